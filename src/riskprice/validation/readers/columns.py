"""What the files have in common: firms' ids, dates, and one value for each."""

from collections.abc import Collection, Iterable, Sequence

import pandas as pd

from riskprice.errors import InputError
from riskprice.panel.ids import match_ids
from riskprice.tables.cells import identifiers
from riskprice.tables.table import Table

IDS = ("ticker", "tic", "symbol", "ric", "firm", "gvkey", "cik", "permno", "id", "company", "name")


def first_of(table: Table, titles: Iterable[str]) -> str | None:
    return next((title for title in titles if title in table.cells), None)


def require(table: Table, **needs: Sequence[str]) -> list[str]:
    """The column that meets each need, which lists the titles that would do."""
    found = {need: first_of(table, titles) for need, titles in needs.items()}
    if missing := [need for need, column in found.items() if column is None]:
        raise InputError(
            f"{table.name}: missing columns: {', '.join(missing)}. "
            f"The file has: {', '.join(table.header[:20])}."
        )
    return [column for column in found.values() if column]


def firm_ids(table: Table, known: Collection[str]) -> pd.Series:
    """The ids in whichever column names most of the `known` firms; '' where there is none."""
    columns = [identifiers(table.cells[title]) for title in IDS if title in table.cells]
    ids = columns[0]
    if len(columns) > 1:
        ids = max(columns, key=lambda each: len(match_ids(known, each.unique())))
    # One firm's rows must not part over case or a stray full stop: take the commonest spelling.
    spellings = ids.value_counts().index.to_series()
    plain = spellings.str.normalize("NFKC").str.upper().str.rstrip(".")
    return ids.map(spellings.groupby(plain).transform("first")).astype("str")


def complete(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that have a firm and a date, with a note on the others."""
    lacking = (rows["firm"] == "") | rows["date"].isna()
    if lacking.all():
        raise InputError(f"{table.name}: no row has a firm, a date and a value.")
    if lacking.any():
        table.notes.append(
            f"{table.name}: {lacking.sum():,} value(s) have no firm or no date and are not used, "
            f"from {table.where()[lacking.idxmax()]} on."
        )
    return rows[~lacking]


def once(table: Table, rows: pd.DataFrame, keys: list[str], advice: str) -> pd.DataFrame:
    """The rows less exact repeats. Two different values under the same `keys` are refused."""
    rows = rows.drop_duplicates()
    if (clash := rows.duplicated(keys)).any():
        row = rows[clash].iloc[0]
        raise InputError(
            f"{table.name}, {table.where()[row.name]}: a second value for {row['firm']} "
            f"at {row['date']:%Y-%m-%d}. {advice}"
        )
    return rows
