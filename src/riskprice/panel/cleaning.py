"""From any source to the canonical panel."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

import pandas as pd

from riskprice.errors import InputError
from riskprice.locations import locate
from riskprice.panel import rows as select
from riskprice.panel.joins import join_side_files
from riskprice.panel.schema import (
    AMOUNTS,
    CAVEATS,
    COLUMNS,
    NO_SECTOR,
    SUSPECT_COLUMNS,
    Caveats,
    CleanPanel,
)
from riskprice.panel.statements import derive_fixed_costs, derive_state_variable
from riskprice.settings.source import SourceSettings
from riskprice.sources.records import Records, read_records
from riskprice.sources.sec.files import is_sec_source
from riskprice.sources.sec.reader import read_company_facts
from riskprice.sources.sectors import is_financial, sector_names
from riskprice.sources.simulated import simulate_panel
from riskprice.sources.thesis import thesis_panel

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame

# The median of market cap / (δ + cash) is about 4. A slip of a thousand lands outside these.
PLAUSIBLE_MULTIPLE = (0.02, 400)


def clean_source(source: Source, settings: SourceSettings) -> CleanPanel:
    """Clean a DataFrame, a file, a folder of SEC facts, or 'thesis' or 'simulated'."""
    return _clean(_read(source, settings), settings)


def clean_vintages(source: Source, settings: SourceSettings) -> Iterator[tuple[int, pd.DataFrame]]:
    """Each year, with the panel that the rows up to that year give on their own."""
    records = _read(source, settings)
    for year in sorted(records.live["year"].dropna().unique()):
        known = replace(records, rows=records.rows[records.rows["year"] <= year], notes=[])
        with suppress(InputError):
            yield int(year), _clean(known, settings).panel


def _clean(records: Records, settings: SourceSettings) -> CleanPanel:
    raw = "cfo" in records.rows
    records.drop(records.rows["firm"] == "", "no firm id")
    records.drop(records.rows["year"].isna(), "no year")
    select.keep_one_currency(records, settings.currency)
    select.settle_duplicates(records, ["firm", "year"], settings.conflicts)
    _require_rows(records)
    join_side_files(records, settings)
    _name_sectors(records)
    for column in ("firm", "sector"):
        select.note_lookalikes(records, column)
    if settings.financials == "drop":
        records.drop_firms(is_financial(records.rows), "financial firm")

    if raw:
        derive_state_variable(records)
    records.remark(records.rows["cash"].isna(), "missing cash counted as zero")
    if not raw:
        records.remark(records.rows["coupon_rate"].isna(), "missing coupon rate counted as zero")
    records.rows = records.rows.fillna({"cash": 0.0} | ({} if raw else {"coupon_rate": 0.0}))
    records.drop_firms(records.rows["state_variable"] <= 0, "firm has a non-positive δ")
    select.drop_unusable(records, _faults(records.live, raw), settings)
    select.keep_unbroken_runs(records, settings)
    _require_rows(records)
    _check_units(records, raw)
    if raw:
        derive_fixed_costs(records, settings)
    return _finish(records)


def _read(source: Source, settings: SourceSettings) -> Records:
    if isinstance(source, pd.DataFrame):
        return read_records(source, settings)
    if source == "simulated":
        return read_records(simulate_panel(settings.seed), settings)
    path = thesis_panel() if source == "thesis" else locate(os.fspath(source))
    return (read_company_facts if is_sec_source(path) else read_records)(path, settings)


def _name_sectors(records: Records) -> None:
    """Name each row's sector. A blank takes the firm's sector in its nearest other year."""
    rows = records.rows.sort_values("year", kind="stable")
    named = sector_names(rows).replace("", None)
    for fill in ("ffill", "bfill"):
        named = named.groupby(rows["firm"]).transform(fill)
    records.rows["sector"] = named.fillna(NO_SECTOR)


def _faults(live: pd.DataFrame, raw: bool) -> dict[str, pd.Series]:
    needed = ("cfo", "cfi", "sga") if raw else ("state_variable", "fixed_costs")
    faults = {f"missing {f}": live[f].isna() for f in (*needed, "liabilities", "market_cap")}
    faults["market_cap is not positive"] = live["market_cap"] <= 0
    for field in ("liabilities", "cash", *(() if raw else ("fixed_costs",))):
        faults[f"negative {field}"] = live[field] < 0
    faults["interest without liabilities"] = live["coupon_rate"].isna()
    return faults


def _require_rows(records: Records) -> None:
    if records.live.empty:
        raise InputError(
            f"{records.name}: no row is left after cleaning: {_tally(records.rows, 'dropped')}."
        )


def _check_units(records: Records, raw: bool) -> None:
    live = records.live
    multiple = (live["market_cap"] / (live["state_variable"] + live["cash"])).median()
    low, high = PLAUSIBLE_MULTIPLE
    if "market_cap" not in records.scaled and not low < multiple < high:
        factor = min(
            (1e3**power for power in (-3, -2, -1, 1, 2, 3)), key=lambda f: _off(f * multiple)
        )
        raise InputError(
            f"{records.name}: market caps seem to be in another unit than the statements: the "
            f"median is {multiple:.3g} times δ plus cash, where about 4 is usual. Set "
            f"scale.market_cap={factor:g} to convert them, or scale.market_cap=1 if they are right."
        )
    coupon = live["coupon_rate"].median()
    if coupon > 0.5 and not {"coupon_rate", "interest", "liabilities"} & records.scaled:
        fix = "scale.interest or scale.liabilities" if raw else "scale.coupon_rate=0.01"
        raise InputError(
            f"{records.name}: the median coupon rate is {coupon:.3g}, or {coupon:.0%} a year. "
            f"It must be a fraction, not in percent: set {fix}."
        )


def _off(multiple: float) -> float:
    return max(multiple / 4, 4 / multiple)


def _finish(records: Records) -> CleanPanel:
    rows, live = records.rows, records.live
    # The source's order of firms is kept, since `coupon: first_firm` depends on it.
    live = live.assign(order=pd.factorize(live["firm"])[0]).sort_values(["order", "year"])
    live = live.assign(
        year=live["year"].astype("int64"), name=live["name"].mask(live["name"] == "", live["firm"])
    )
    caveats = [column for column in CAVEATS if (live[column] != "").any()]
    panel = live[[*COLUMNS, *caveats]].astype(dict.fromkeys(AMOUNTS, float)).reset_index(drop=True)

    kept = rows["dropped"] == ""
    log = rows[["firm", "year", "place"]].assign(
        year=rows["year"].astype("Int64"),
        action=kept.map({True: "kept", False: "dropped"}),
        reason=rows["remark"].where(kept, rows["dropped"]),
    )
    notes = [*Caveats.of(panel).sentences(), *records.notes]
    if not kept.all():
        notes.append(f"Dropped {(~kept).sum():,} of {len(rows):,} rows: {_tally(rows, 'dropped')}.")
    if (live["remark"] != "").any():
        notes.append(f"Kept with a remark: {_tally(live, 'remark')}.")
    columns = pd.DataFrame(columns=["field", "column", "passed_over"])
    dates = live[["firm", "year", "ticker", "period_end"]].assign(cap_date=live["period_end"])
    suspects = pd.DataFrame(columns=list(SUSPECT_COLUMNS))
    return CleanPanel(
        panel, log, tuple(notes), columns, suspects, dates.reset_index(drop=True), panel.copy
    )


def _tally(rows: pd.DataFrame, column: str) -> str:
    """Each reason with its count of rows and a few of the firms or places."""
    marked = rows.loc[rows[column] != "", ["firm", "place", column]]
    if column == "remark":
        marked = marked.assign(remark=marked["remark"].str.split("; ")).explode("remark")
    parts = []
    for reason, group in marked.groupby(column, sort=False):
        who = group["firm"].mask(group["firm"] == "", group["place"]).unique()
        shown = ", ".join(who[:4]) + (f" and {len(who) - 4} more" if len(who) > 4 else "")
        parts.append(f"{reason} ({len(group):,} row{'s' * (len(group) > 1)}: {shown})")
    return "; ".join(parts)
