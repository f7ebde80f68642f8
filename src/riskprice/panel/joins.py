"""Market caps and sectors from files of their own."""

from itertools import product

import pandas as pd

from riskprice.errors import InputError
from riskprice.locations import locate
from riskprice.panel.rows import settle_duplicates
from riskprice.settings.source import SourceSettings
from riskprice.sources.layouts import Layout
from riskprice.sources.records import IDS, Records, to_records
from riskprice.tables.reading import read_table

KEYS = {
    "firm": ["firm", "gvkey", "ticker", "tic", "symbol", "id", "cik"],
    "ticker": ["ticker", "tic", "symbol"],
    "cik": ["cik"],
    "year": ["year", "fiscal_year", "fyear"],
    "period_end": ["period_end", "date", "datadate"],
}
MARKET_CAPS = {"market_cap": ["market_cap", "market_value", "mkvalt", "csho * prcc_f"]}
SECTORS = {
    "sector": ["sector"],
    "industry": ["industry"],
    "gics_sector": ["gsector"],
    "sic": ["sic", "sic_code"],
}


def join_side_files(records: Records, settings: SourceSettings) -> None:
    if settings.market_caps:
        _join(records, _read(settings.market_caps, MARKET_CAPS, settings), list(MARKET_CAPS))
        records.rows["market_cap_basis"] = ""
    if settings.sectors:
        _join(records, _read(settings.sectors, SECTORS, settings), list(SECTORS))


def _read(name: str, fields: dict[str, list[str]], settings: SourceSettings) -> Records:
    own: dict[str, str] = {str(field): title for field, title in settings.columns.items()}
    columns = {f: [own[f], *usual] if f in own else usual for f, usual in (KEYS | fields).items()}
    layout = Layout.parse({"columns": columns, "scale": settings.scale})
    table = read_table(locate(name), layout.titles(), settings.model_copy(update={"sheet": None}))
    needs = [["firm"], list(fields), *([["year", "period_end"]] if fields is MARKET_CAPS else [])]
    if missing := [
        need[0] for need in needs if not any(layout.usable(f, table.cells.columns) for f in need)
    ]:
        raise InputError(
            f"{table.name}: missing columns: {', '.join(missing)}. "
            f"The file has: {', '.join(table.header)}."
        )
    side = to_records(table, layout, settings)
    side.drop(side.rows["firm"] == "", "no firm id")
    if side.live.empty:
        raise InputError(f"{side.name}: no row has a firm id.")
    keys = ["firm", "year"] if side.rows["year"].notna().any() else ["firm"]
    settle_duplicates(side, keys, settings.conflicts)
    for reason, places in side.rows.drop(side.live.index).groupby("dropped")["place"]:
        side.notes.append(
            f"{side.name}: {len(places)} row(s) not used, from {places.iloc[0]} on: {reason}."
        )
    return side


def _join(records: Records, side: Records, fields: list[str]) -> None:
    """Join on whichever ids match best, and on the year if the side file has one."""
    ours, theirs = records.live, side.live
    ids = {(a, b): _key(ours[a]).isin(_key(theirs[b]).dropna()).sum() for a, b in product(IDS, IDS)}
    our_id, their_id = max(ids, key=lambda pair: ids[pair])

    def index(rows: pd.DataFrame, column: str) -> pd.MultiIndex:
        yearly = theirs["year"].notna().any()
        return pd.MultiIndex.from_arrays(
            [_key(rows[column]), rows["year"] if yearly else [0] * len(rows)]
        )

    theirs = theirs[theirs[their_id] != ""]
    left, right = index(ours, our_id), index(theirs, their_id)
    if right.has_duplicates:
        twice = theirs[right.duplicated(keep=False)]
        raise InputError(
            f"{side.name}: {' and '.join(twice['place'].iloc[:2])} both have the id "
            f"{twice[their_id].iloc[0]}. Remove one."
        )
    matched, used = left.isin(right), right.isin(left)
    if not matched.any():
        raise InputError(
            f"{side.name}: no row matches {records.name}. Its first firm is "
            f"{theirs['firm'].iloc[0]!r}, and the other's is {ours['firm'].iloc[0]!r}; check "
            "that ids and years are of the same kind."
        )
    found = theirs[fields].set_axis(right).reindex(left).set_axis(ours.index)
    for field in fields:
        values = found[field]
        if field != "market_cap":  # a label that the side file lacks keeps its old value
            values = values.replace("", None).fillna(ours[field])
        records.rows.loc[ours.index, field] = values

    records.notes += side.notes
    for rows, source, target in ((ours[~matched], records, side), (theirs[~used], side, records)):
        if len(rows):
            records.notes.append(
                f"{len(rows)} row(s) of {source.name} are unmatched in {target.name}, such as "
                f"{rows['firm'].iloc[0]} ({rows['place'].iloc[0]})."
            )


def _key(ids: pd.Series) -> pd.Series:
    """An id without case or leading zeros, which spreadsheets lose."""
    return ids.str.upper().str.replace(r"^0+(\d+)$", r"\1", regex=True).replace("", None)
