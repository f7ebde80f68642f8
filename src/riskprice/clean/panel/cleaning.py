"""The steps of cleaning, in order: from any source to the panel.

1. `load` reads the source and its side files, each into a `Ledger`.
2. `join_side_files` leaves one row for each company and year, with a market cap and a sector.
3. `choose_rows` derives δ, and leaves one unbroken run of usable years for each company.
4. `find_suspects` lists the values that look like slips, and `without_suspects` drops them.
5. `finish_panel` derives fixed costs, marks the members of the index, and makes the table.

δ is the model's state variable: a firm's cash flow before fixed charges.

`_clean` runs steps 2 to 5. They change the ledger in place, and give a reason for each row that
they drop. `vintages.py` runs the same steps once for each year, on the rows known by then. Such a
year's panel is a vintage.
"""

import shlex
import subprocess
import sys
from contextlib import nullcontext, suppress
from os import PathLike

import pandas as pd

from riskprice.clean.panel.cleaning_log import log_table, summarise_log, tally_dropped
from riskprice.clean.panel.columns_read import column_notes, columns_table
from riskprice.clean.panel.companies import count_companies_once
from riskprice.clean.panel.currencies import drop_foreign_caps, keep_one_currency
from riskprice.clean.panel.duplicates import settle_duplicates
from riskprice.clean.panel.faults import (
    find_faults,
    find_non_positive_flows,
    lookalike_notes,
    remark_on_zeros,
)
from riskprice.clean.panel.financial_firms import find_financial_firms, unscreened_notes
from riskprice.clean.panel.firm_months import periods_table
from riskprice.clean.panel.fixed_costs import derive_fixed_costs
from riskprice.clean.panel.gaps import drop_unusable, keep_unbroken_runs
from riskprice.clean.panel.industries import join_sectors, name_sectors
from riskprice.clean.panel.joins import NoMatch
from riskprice.clean.panel.largest import mark_largest, save_caps_for_ranking, unrank_suspect_caps
from riskprice.clean.panel.ledger import Ledger, NothingLeft
from riskprice.clean.panel.loading import Declarations, SideFiles, declare, load
from riskprice.clean.panel.long_periods import scale_long_periods
from riskprice.clean.panel.market_caps import date_own_caps, join_caps
from riskprice.clean.panel.members import join_members, read_members
from riskprice.clean.panel.panel_tables import (
    amounts_table,
    dates_table,
    panel_table,
    suspects_table,
)
from riskprice.clean.panel.public_floats import move_floats, unmoved_notes
from riskprice.clean.panel.schema import FINANCIAL_FIRM, Caveats, CleanPanel
from riskprice.clean.panel.source_firms import (
    add_sizes_and_reasons,
    name_filers,
    source_firms_table,
)
from riskprice.clean.panel.state_variable import count_missing_as_zero, derive_state_variable
from riskprice.clean.panel.suspect_notes import suspect_notes
from riskprice.clean.panel.suspects import find_suspects
from riskprice.clean.panel.unit_errors import check_units
from riskprice.clean.panel.whole_years import keep_whole_years
from riskprice.clean.panel.yahoo_prices import gather_yahoo_prices
from riskprice.clean.records import MID_YEAR
from riskprice.clean.statements.layouts import MARKET_FIELDS
from riskprice.clean.statements.source import Source
from riskprice.errors import InputError
from riskprice.messages import Urgent
from riskprice.settings.source import SourceSettings

NON_POSITIVE = "firm has a non-positive δ"  # a reason in the log, which `explain` looks for


def clean_source(source: Source, settings: SourceSettings) -> CleanPanel:
    """Clean a DataFrame, files, SEC facts, or 'thesis' or 'simulated'."""
    if settings.downloads_prices:
        return _clean_with_yahoo_prices(source, settings)
    declarations = declare(settings)
    try:
        ledger, sides = load(source, settings, declarations)
        return _clean(ledger, sides, settings, declarations)
    except InputError as error:
        if declarations["path"].detected:
            _suggest_inspect(error, source)
        raise


def download_yahoo_prices(source: Source, settings: SourceSettings) -> pd.DataFrame:
    """Get Yahoo's closes for the source's firms, as a table of `firm, date, price`."""
    return gather_yahoo_prices(clean_source(source, settings.with_prices(None)))


def _clean_with_yahoo_prices(source: Source, settings: SourceSettings) -> CleanPanel:
    """Clean with Yahoo's prices. They are downloaded only if there are public floats to move."""
    unpriced = clean_source(source, settings.with_prices(None))
    bases = set(unpriced.panel.get("market_cap_basis", ()))
    if not any(MID_YEAR in basis for basis in bases):
        return unpriced
    return clean_source(source, settings.with_prices(gather_yahoo_prices(unpriced)))


def clean_declared(
    source: Source, settings: SourceSettings, declarations: Declarations
) -> CleanPanel:
    """Clean a source for `riskprice inspect`, which needs the `declarations` even if this fails."""
    ledger, sides = load(source, settings, declarations, always_read_prices=True)
    return _clean(ledger, sides, settings, declarations)


def _clean(
    ledger: Ledger, sides: SideFiles, settings: SourceSettings, declarations: Declarations
) -> CleanPanel:
    join_side_files(ledger, sides, settings)
    all_statements = ledger.fork()  # the monthly index needs the firms that are dropped, too
    choose_rows(ledger, settings)

    suspects = find_suspects(ledger)
    unsuspected = without_suspects(ledger, suspects, settings)
    if settings.suspects == "drop":
        ledger = unsuspected.fork()
    for reason, rows in suspects.groupby("reason")["row"]:
        ledger.remark(rows, reason)

    panel = finish_panel(ledger, sides, settings)

    def finish_without_suspects() -> pd.DataFrame:
        try:
            return finish_panel(unsuspected.fork(), sides, settings)
        except NothingLeft:
            return panel.head(0)

    columns = columns_table(ledger, sides)
    assumed_in_reading = [note for file in declarations.values() for note in file.assumed()]
    source_firms = add_sizes_and_reasons(source_firms_table(ledger), all_statements, ledger)
    assumed = tuple(name_filers([*assumed_in_reading, *ledger.assumptions], source_firms))
    notes = (
        *map(Urgent, Caveats.of(panel).sentences()),
        *ledger.notes,
        *map(Urgent, assumed),
        *unmoved_notes(ledger),
        *lookalike_notes(ledger, "firm"),
        *lookalike_notes(ledger, "sector"),
        *column_notes(columns, sides),
        *(unscreened_notes(ledger) if settings.financials == "drop" else ()),
        *suspect_notes(ledger, suspects, are_dropped=settings.suspects == "drop"),
        *summarise_log(ledger),
    )
    return CleanPanel(
        panel=panel,
        log=log_table(ledger),
        notes=tuple(name_filers(notes, source_firms)),
        source_firms=source_firms,
        columns=columns,
        suspects=suspects_table(ledger, suspects),
        dates=dates_table(ledger),
        without_suspects=finish_without_suspects,
        amounts=lambda: amounts_table(ledger),
        periods=lambda: periods_table(all_statements),
        assumed=assumed,
    )


def join_side_files(
    ledger: Ledger, sides: SideFiles, settings: SourceSettings, is_vintage: bool = False
) -> None:
    """Keep one row for each company and year, and give it a market cap and a sector.

    In an early vintage no sector or price may be known yet, which is then no error.
    """
    caps = sides.get("market_caps")
    currency = _choose_currency(ledger, caps, settings)
    keep_whole_years(ledger, settings)
    settle_duplicates(ledger, settings.conflicts)
    scale_long_periods(ledger)
    _require_rows(ledger)

    if caps is None:
        date_own_caps(ledger, settings)
    else:
        join_caps(ledger, caps, currency, settings)
    if "sectors" in sides:
        with suppress(NoMatch) if is_vintage else nullcontext():
            join_sectors(ledger, sides["sectors"], settings.conflicts)
    count_companies_once(ledger, settings.conflicts)
    name_sectors(ledger)

    # Public floats are ranked before they are moved, since a firm without prices stays at mid-year.
    if settings.largest:
        save_caps_for_ranking(ledger)
    if "prices" in sides:
        with suppress(NoMatch, NothingLeft) if is_vintage else nullcontext():
            move_floats(ledger, sides["prices"], settings.conflicts)


def choose_rows(ledger: Ledger, settings: SourceSettings) -> None:
    """Derive δ, and keep one unbroken run of usable years for each company."""
    if settings.financials == "drop":
        ledger.drop(find_financial_firms(ledger), FINANCIAL_FIRM)

    if "cfo" in ledger:  # raw statements
        remark_on_zeros(ledger)
        derive_state_variable(ledger)
        count_missing_as_zero(ledger, "cash")
    else:  # a finished panel, which gives δ, the coupon rate and fixed costs
        count_missing_as_zero(ledger, "cash")
        count_missing_as_zero(ledger, "coupon_rate")

    ledger.drop(ledger.rows_of_firms_with(find_non_positive_flows(ledger)), NON_POSITIVE)
    drop_unusable(ledger, find_faults(ledger), settings)
    keep_unbroken_runs(ledger, settings)
    _require_rows(ledger)
    check_units(ledger, scaled={*ledger.records.scaled, *settings.cap_scale})


def without_suspects(ledger: Ledger, suspects: pd.DataFrame, settings: SourceSettings) -> Ledger:
    """Fork the ledger, drop the suspects there, and choose each firm's unbroken run anew."""
    fork = ledger.fork()
    if len(suspects):
        unrank_suspect_caps(fork, suspects)
        for reason, rows in suspects.groupby("reason", sort=False)["row"]:
            fork.drop(rows, reason)
        keep_unbroken_runs(fork, settings)
    return fork


def finish_panel(ledger: Ledger, sides: SideFiles, settings: SourceSettings) -> pd.DataFrame:
    """Derive fixed costs, mark the rows that count in the aggregates, and return the panel."""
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
    return panel_table(ledger)


def _choose_currency(ledger: Ledger, caps: Ledger | None, settings: SourceSettings) -> str | None:
    """Keep the rows of one currency, and return it. Return None if the source states none."""
    currency = keep_one_currency(ledger, settings.currency)
    caps_state_currency = caps is not None and not caps.label("currency").is_blank.all()
    if settings.currency and not currency and not caps_state_currency:
        raise InputError(
            f"{ledger.name}: no row is in the currency {settings.currency}. "
            "It has no currency column."
        )
    if caps is None:
        caps_are_converted = not MARKET_FIELDS.isdisjoint(settings.scale)
        drop_foreign_caps(ledger, caps_are_converted)
    return currency


def _require_rows(ledger: Ledger) -> None:
    if not ledger.is_kept.any():
        (reasons,) = name_filers([tally_dropped(ledger)], source_firms_table(ledger))
        raise NothingLeft(f"{ledger.name}: no row is left after cleaning: {reasons}.")


def _require_members(ledger: Ledger, problem: str) -> None:
    """Refuse a panel without members. The latest note says how the members were chosen."""
    if (ledger["is_member"][ledger.is_kept] == 0).all():
        raise NothingLeft(f"{ledger.name}: {problem}. {ledger.notes[-1]}")


def _suggest_inspect(error: InputError, source: Source) -> None:
    """Add to the error's message the command that inspects the source, if that is in files."""
    paths = [source] if isinstance(source, str | PathLike) else source
    if isinstance(paths, list | tuple):
        # Windows' Command Prompt knows only double quotes.
        join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
        command = join(["riskprice", "inspect", *map(str, paths)])
        error.args = (f"{error} `{command}`, with the same settings, shows what was found.",)
