"""Clean a source in real time: for each year, from only the rows that were known by then.

The panel that results is that year's vintage. Cleaning with hindsight differs from it: a firm with
a negative δ in 2015 is dropped in all years, although it is in the vintage of 2014.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from riskprice.clean.files.calendar import year_ends
from riskprice.clean.panel.cleaning import (
    choose_rows,
    finish_panel,
    join_side_files,
    without_suspects,
)
from riskprice.clean.panel.ledger import Ledger, NothingLeft
from riskprice.clean.panel.loading import SideFiles, declare, load
from riskprice.clean.panel.panel_tables import period_ends
from riskprice.clean.panel.suspects import find_suspects
from riskprice.clean.statements.source import Source
from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings


def clean_vintages(source: Source, settings: SourceSettings) -> Iterator[tuple[int, pd.DataFrame]]:
    """Yield each year with its vintage, which has the panel's columns and `period_end`.

    A year is skipped if none of its rows is usable, or if its few rows fail a check that the
    whole source passes.
    """
    ledger, sides = load(source, settings, declare(settings))
    years = np.unique(ledger["year"][ledger.is_kept])
    years = years[(years >= (settings.first_year or 0)) & (years <= (settings.last_year or np.inf))]
    for year in years:
        try:
            panel = _clean_vintage(ledger, sides, settings, year)
        except NothingLeft:
            continue
        except InputError:
            if year == years[-1]:  # the last vintage is the whole source, so the fault is real
                raise
            continue
        if panel is not None:
            yield int(year), panel


def _clean_vintage(
    all_years: Ledger, all_sides: SideFiles, settings: SourceSettings, year: float
) -> pd.DataFrame | None:
    """Clean the rows up to `year`. Return None if no row of that year itself is usable."""
    ledger = all_years.fork()
    ledger.is_kept = all_years.is_kept & (all_years["year"] <= year)
    # A fiscal year may end after its calendar year does. Its market cap must then be known too.
    last_day = np.fmax.reduce(ledger["period_end"][ledger.is_kept], initial=year_ends(year))
    sides = {name: _without_later_rows(side, year, last_day) for name, side in all_sides.items()}

    join_side_files(ledger, sides, settings, is_vintage=True)
    choose_rows(ledger, settings)
    if settings.suspects == "drop":
        ledger = without_suspects(ledger, find_suspects(ledger), settings)
    if year not in ledger["year"][ledger.is_kept]:
        return None
    return finish_panel(ledger, sides, settings).assign(period_end=period_ends(ledger))


def _without_later_rows(side: Ledger, year: float, last_day: float) -> Ledger:
    """Fork a side file, and drop there the rows that were not known on the `last_day`."""
    is_dated_in_time = side["period_end"] <= last_day  # false for a row without a date
    is_of_later_year = (side["year"] > year) & ~is_dated_in_time
    starts_later = side["start"] > last_day  # a spell as a member of the index
    known = side.fork()
    known.drop(is_of_later_year | starts_later, "not yet known")
    return known
