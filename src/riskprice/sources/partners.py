"""Joining a source's statements, and what becomes of a row that finds no partner."""

import pandas as pd

from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings
from riskprice.sources.fields import RAW
from riskprice.sources.layouts import AMOUNTS
from riskprice.tables.joining import join
from riskprice.tables.table import some

MARKET = {"market_cap", "price", "shares"}
# A row that finds no table with these is kept, as it is where their cells are empty.
OPTIONAL = {"interest", "coupon_rate", "cash", "shares"}


def join_statements(
    name: str,
    parts: list[pd.DataFrame],
    has: list[set[str]],
    settings: SourceSettings,
    notes: list[str],
) -> pd.DataFrame:
    """One row for each firm and period, from `parts` that each have the fields of `has`."""
    live, aside = [], []
    for rows, fields in zip(parts, has, strict=True):
        keyed = (rows["dropped"] == "") & (rows["entity"] != "")
        keyed &= rows["year"].notna() | (not fields and rows["year"].isna().all())
        if fields and fields <= MARKET:
            _refuse_series(name, rows[keyed])
        live.append(rows[keyed])
        aside.append(rows[~keyed])
    rows, found, differ = join(name, live, [i for i, fields in enumerate(has) if fields <= MARKET])

    optional = OPTIONAL | (MARKET if settings.market_caps else set())
    rows["remark"] = ""
    for field in reversed([field for field in AMOUNTS if any(field in fields for fields in has)]):
        lacks = ~found[[i for i, fields in enumerate(has) if field in fields]].any(axis=1)
        if field not in optional:
            rows.loc[lacks, "dropped"] = f"no partner in the table with {field}"
        elif field not in MARKET:
            rows.loc[lacks, "remark"] = f"no partner in the table with {field}"
    if (rows["dropped"] != "").all():
        firsts = (f"{r['entity']} ({r['place']})" for rows in live for _, r in rows[:1].iterrows())
        raise InputError(
            f"{name}: its tables hold different fields, but no firm and period is in all of them. "
            f"They begin with {some(firsts, 4, '; ')}. Give them the same ids and periods."
        )
    if "currency" in differ:
        rows.loc[differ["currency"], "dropped"] = "its tables are in different currencies"
    for column in (c for c in differ if c.startswith(RAW) and differ[c].any()):
        notes.append(
            f"{name}: two tables have the column {column.removeprefix(RAW)}, and differ in "
            f"{differ[column].sum():,} row(s). The first is used: "
            f"{rows['place'][differ[column].idxmax()]}."
        )
    return pd.concat([rows, *aside], ignore_index=True)


def _refuse_series(name: str, rows: pd.DataFrame) -> None:
    if rows.drop_duplicates(["entity", "year", "end"]).duplicated(["entity", "year"]).mean() > 0.4:
        raise InputError(
            f"{name}, {rows['place'].iloc[0]}: this table has several prices or market caps a "
            "year. Name its file with the setting market_caps, which picks the right one."
        )
