"""From any source to the canonical panel."""

import shlex
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from os import PathLike

import numpy as np
import pandas as pd

from riskprice.clean.files.calendar import year_ends
from riskprice.clean.files.declaration import Declaration
from riskprice.clean.panel import account
from riskprice.clean.panel import rows as select
from riskprice.clean.panel.caps import join_caps
from riskprice.clean.panel.companies import count_companies_once
from riskprice.clean.panel.industries import financial, join_sectors, name_sectors, unscreened_notes
from riskprice.clean.panel.joins import NoMatch
from riskprice.clean.panel.largest import forget_sizes, mark_largest, note_sizes
from riskprice.clean.panel.ledger import Ledger, Mask, NothingLeft
from riskprice.clean.panel.members import join_members, read_members
from riskprice.clean.panel.months import periods_table
from riskprice.clean.panel.prices import is_mid_year, move_floats, unmoved_notes
from riskprice.clean.panel.schema import Caveats, CleanPanel
from riskprice.clean.panel.splits import price_falls, warn_of_splits
from riskprice.clean.panel.statements import (
    count_as_zero,
    derive_fixed_costs,
    derive_state_variable,
)
from riskprice.clean.panel.suspects import find_suspects, suspect_notes
from riskprice.clean.panel.unit_errors import check_units
from riskprice.clean.panel.whole_years import forget_stray_dates, keep_whole_years
from riskprice.clean.statements.layouts import MARKET_FIELDS
from riskprice.clean.statements.reading import Source, locate_source, read_source
from riskprice.clean.statements.side_files import declare_side, read_side
from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings

Sides = dict[str, Ledger]  # the side files, under the names of their settings
Declarations = dict[str, Declaration]  # the source's under "path", and then the side files'

NON_POSITIVE = "firm has a non-positive δ"  # a reason in the log, which `explain` looks for


def declare(settings: SourceSettings) -> Declarations:
    sides = {
        kind: declare_side(kind, file, settings) for kind, file in settings.side_files().items()
    }
    return {"path": Declaration(settings), **sides}


def clean_source(source: Source, settings: SourceSettings) -> CleanPanel:
    """Clean a DataFrame, files, SEC facts, or 'thesis' or 'simulated'."""
    declarations = declare(settings)
    try:
        return _clean(*_read(source, settings, declarations), settings, declarations)
    except InputError as error:
        paths = [source] if isinstance(source, str | PathLike) else source
        if declarations["path"].found and isinstance(paths, list | tuple):
            command = shlex.join(["riskprice", "inspect", *map(str, paths)])
            error.args = (f"{error} `{command}`, with the same settings, shows what was found.",)
        raise


def clean_declared(
    source: Source, settings: SourceSettings, declarations: Declarations
) -> CleanPanel:
    """As `clean_source`. What is detected is entered in the `declarations`, even if it fails."""
    ledger, sides = _read(source, settings, declarations, with_prices=True)
    return _clean(ledger, sides, settings, declarations)


def _clean(
    ledger: Ledger, sides: Sides, settings: SourceSettings, declarations: Declarations
) -> CleanPanel:
    _join(ledger, sides, settings)
    all_statements = ledger.fork()
    _choose_rows(ledger, settings)
    found = find_suspects(ledger)
    sound = _without(ledger, found, settings)
    if dropping := settings.suspects == "drop":
        ledger = sound.fork()
    for reason, rows in found.groupby("reason")["row"]:
        ledger.remark(rows, reason)
    panel = _finish(ledger, sides, settings)

    columns = account.columns_table(ledger, sides)
    suspects = account.suspects_table(ledger, found)
    assumed = (*(s for each in declarations.values() for s in each.assumed()), *ledger.assumptions)
    notes = (
        *Caveats.of(panel).sentences(),
        *ledger.notes,
        *assumed,
        *unmoved_notes(ledger),
        *account.lookalike_notes(ledger, "firm"),
        *account.lookalike_notes(ledger, "sector"),
        *account.column_notes(columns, sides),
        *(unscreened_notes(ledger) if settings.financials == "drop" else ()),
        *suspect_notes(suspects, dropping),
        *account.summary_notes(ledger),
    )
    log, dates = account.log_table(ledger), account.dates_table(ledger)

    def without_suspects() -> pd.DataFrame:
        with suppress(NothingLeft):
            return _finish(sound.fork(), sides, settings)
        return panel.head(0)

    return CleanPanel(
        panel=panel,
        log=log,
        notes=notes,
        columns=columns,
        suspects=suspects,
        dates=dates,
        without_suspects=without_suspects,
        amounts=lambda: account.amounts_table(ledger),
        periods=lambda: periods_table(all_statements),
        assumed=assumed,
    )


def clean_vintages(source: Source, settings: SourceSettings) -> Iterator[tuple[int, pd.DataFrame]]:
    """Each year, with the panel that the rows up to that year give on their own.

    A year is skipped if none of its rows is usable, or if its few rows fail a check that the
    whole source passes.
    """
    whole, all_sides = _read(source, settings, declare(settings))
    years = np.unique(whole["year"][whole.is_kept])
    years = years[(years >= (settings.first_year or 0)) & (years <= (settings.last_year or np.inf))]
    for year in years:
        ledger = whole.fork()
        ledger.is_kept = whole.is_kept & (whole["year"] <= year)
        horizon = np.fmax.reduce(ledger["period_end"][ledger.is_kept], initial=year_ends(year))
        sides = {kind: _known_by(side, year, horizon) for kind, side in all_sides.items()}
        try:
            _join(ledger, sides, settings, vintage=True)
            _choose_rows(ledger, settings)
            if settings.suspects == "drop":
                ledger = _without(ledger, find_suspects(ledger), settings)
            if not (ledger["year"][ledger.is_kept] == year).any():
                continue
            panel = _finish(ledger, sides, settings)
        except InputError as error:
            if year == years[-1] and not isinstance(error, NothingLeft):
                raise
        else:
            yield int(year), panel


def _read(
    source: Source, settings: SourceSettings, declarations: Declarations, with_prices: bool = False
) -> tuple[Ledger, Sides]:
    """Cleaning needs prices only to move public floats, so it may leave that large file unread."""
    ledger = Ledger(read_source(source, settings, declarations["path"]))
    with_prices = with_prices or bool(is_mid_year(ledger).any())
    sides = {}
    for kind, file in settings.side_files().items():
        if kind != "prices" or with_prices:
            sides[kind] = Ledger(read_side(declarations[kind], settings))
        else:
            locate_source(file.path)  # which refuses a misspelt name all the same
    if "market_caps" in sides:
        forget_stray_dates(sides["market_caps"])
    for each in (ledger, *sides.values()):
        each.drop(each.firm.is_blank, "no firm id")
    for side in sides.values():
        if not side.is_kept.any():
            raise InputError(f"{side.name}: no row has a firm id.")
    return ledger, sides


def _known_by(side: Ledger, year: float, horizon: float) -> Ledger:
    later = (side["year"] > year) & ~(side["period_end"] <= horizon) | (side["start"] > horizon)
    known = side.fork()
    known.drop(later, "not yet known")
    return known


def _join(ledger: Ledger, sides: Sides, settings: SourceSettings, vintage: bool = False) -> None:
    """Leave live one row for each company and year, with its market cap and its sector."""
    currency = select.keep_one_currency(ledger, settings.currency)
    caps = sides.get("market_caps")
    if (
        settings.currency
        and not currency
        and (caps is None or caps.label("currency").is_blank.all())
    ):
        raise InputError(
            f"{ledger.name}: no row is in the currency {settings.currency}. "
            "It has no currency column."
        )
    if caps is None:
        select.drop_foreign_caps(ledger, not MARKET_FIELDS.isdisjoint(settings.scale))
    keep_whole_years(ledger, settings)
    select.settle_duplicates(ledger, settings.conflicts)
    _require_rows(ledger)
    if caps is None:
        _date_own_caps(ledger, settings)
    else:
        join_caps(ledger, caps, currency, settings)
    if "sectors" in sides:
        with suppress(NoMatch) if vintage else nullcontext():  # no sector may be known yet
            join_sectors(ledger, sides["sectors"], settings.conflicts)
    count_companies_once(ledger, settings.conflicts)
    name_sectors(ledger)
    if settings.largest:  # by the floats as filed, since some firms' cannot be moved
        note_sizes(ledger)
    if "prices" in sides:
        with suppress(NoMatch, NothingLeft) if vintage else nullcontext():  # none may be known yet
            move_floats(ledger, sides["prices"], settings.conflicts)


def _choose_rows(ledger: Ledger, settings: SourceSettings) -> None:
    """Leave live one unbroken run of usable years for each company."""
    if settings.financials == "drop":
        ledger.drop(financial(ledger), "financial firm")

    if "cfo" in ledger:
        _remark_on_zeros(ledger)
        derive_state_variable(ledger)
    count_as_zero(ledger, "cash")
    if "cfo" not in ledger:
        count_as_zero(ledger, "coupon_rate")
    non_positive = (ledger["state_variable"] <= 0) & ~(ledger["sga"] < 0)
    ledger.drop(ledger.rows_of_firms_with(non_positive), NON_POSITIVE)
    select.drop_unusable(ledger, _faults(ledger), settings)
    select.keep_unbroken_runs(ledger, settings)
    _require_rows(ledger)
    check_units(ledger, {*ledger.records.scaled, *settings.cap_scale})


def _date_own_caps(ledger: Ledger, settings: SourceSettings) -> None:
    """A cap is that of the period's end, unless it has a date or only stands in for one."""
    usual = np.where(ledger.label("market_cap_basis").is_blank, ledger["period_end"], np.nan)
    ledger["cap_date"] = np.where(np.isnan(ledger["cap_date"]), usual, ledger["cap_date"])
    if "price" in ledger and "shares" in ledger:
        warn_of_splits(ledger, price_falls(ledger), "price times shares")
    if settings.cap_date == "december":
        ledger.notes.append(
            "cap_date=december changes nothing: it chooses among the caps of a market_caps file."
        )


def _remark_on_zeros(ledger: Ledger) -> None:
    """Vendors write 0 for a figure that they lack. It may be true, too, so it is kept."""
    for field in ("interest", "cash", "liabilities"):
        zero, has_some = ledger[field] == 0, ledger.rows_of_firms_with(ledger[field] > 0)
        ledger.remark(zero & has_some, f"{field} is zero, unlike in other years, so may be missing")
        ledger.remark(zero & ~has_some, f"{field} is zero in every year, so may be missing")


def _faults(ledger: Ledger) -> dict[str, Mask]:
    raw = "cfo" in ledger
    needed = ("cfo", "cfi", "sga") if raw else ("state_variable", "fixed_costs")
    faults = {f"missing {f}": np.isnan(ledger[f]) for f in (*needed, "liabilities", "market_cap")}
    faults["market_cap is not positive"] = ledger["market_cap"] <= 0
    for field in ("liabilities", "cash", needed[-1]):
        faults[f"negative {field}"] = ledger[field] < 0
    faults["interest without liabilities"] = np.isnan(ledger["coupon_rate"])
    return faults


def _require_rows(ledger: Ledger) -> None:
    if not ledger.is_kept.any():
        raise NothingLeft(
            f"{ledger.name}: no row is left after cleaning: {account.tally_dropped(ledger)}."
        )


def _require_members(ledger: Ledger, problem: str) -> None:
    if (ledger["is_member"][ledger.is_kept] == 0).all():
        raise NothingLeft(f"{ledger.name}: {problem}. {ledger.notes[-1]}")


def _without(ledger: Ledger, suspects: pd.DataFrame, settings: SourceSettings) -> Ledger:
    sound = ledger.fork()
    if len(suspects):
        forget_sizes(sound, suspects)
        for reason, rows in suspects.groupby("reason", sort=False)["row"]:
            sound.drop(rows, reason)
        select.keep_unbroken_runs(sound, settings)
    return sound


def _finish(ledger: Ledger, sides: Sides, settings: SourceSettings) -> pd.DataFrame:
    _require_rows(ledger)
    if "cfo" in ledger:
        derive_fixed_costs(ledger, settings)
    if "members" in sides:
        join_members(ledger, sides["members"])
    else:
        read_members(ledger)
    _require_members(ledger, "no firm is a member in any year")
    if settings.largest:
        mark_largest(ledger, settings.largest)
        _require_members(ledger, f"no firm counts in any year with largest={settings.largest}")
    return account.panel_table(ledger)
