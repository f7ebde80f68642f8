"""Find the single firm that most moves each series, of the market and of each sector.

The series are the index and the coefficient of variation (CV), which measures dispersion.
"""

import numpy as np
import pandas as pd

from riskprice.aggregate.cells import Cells
from riskprice.aggregate.influence import (
    FIRMS_NAMED,
    LARGE_EFFECT,
    index_without_each_firm,
    measure_effect,
    sum_other_rows,
)
from riskprice.aggregate.series import counted_rows
from riskprice.models.firm import Array
from riskprice.screen.histories import select_as_of_years
from riskprice.wording import format_number

MARKET = ""  # in the column `sector`
COLUMNS = {
    "sector": "str",
    "statistic": "str",
    "year": "Int64",
    "firm": "str",
    "value": "float64",
    "value_without": "float64",
}


def find_series_influence(firm_years: pd.DataFrame, method: str) -> pd.DataFrame:
    """Find the firm whose absence would most change each value of each series.

    A series has a row for each of the market's well-covered years, and one with a blank `year` for
    its mean over them. `statistic` is "mbar" or "cv".
    """
    needed = ["as_of", "firm", "year", "sector", "market_cap", "mbar", "unfinished"]
    rows = counted_rows(firm_years).filter(needed)
    market = Cells(rows)
    covered_years = market.keys.loc[market.is_well_covered, "year"]
    groups = {MARKET: rows}
    if rows["sector"].nunique() > 1:  # a lone sector would only repeat the market
        groups |= dict(list(rows.groupby("sector")))

    found = []
    for sector, group in groups.items():
        cells = market if sector == MARKET else Cells(group)
        mbar = group["mbar"].to_numpy()
        series = {
            "mbar": (cells.index(mbar, method), index_without_each_firm(cells, mbar, method)),
            "cv": (cells.dispersion(mbar), _dispersion_without_each_firm(cells, group)),
        }
        is_covered = cells.keys["year"].isin(covered_years).to_numpy()
        for statistic, (values, without) in series.items():
            strongest = _list_strongest_firms(cells, values, without, is_covered)
            found += [(sector, statistic, *row) for row in strongest]
    table = pd.DataFrame(found, columns=list(COLUMNS)).astype(COLUMNS)
    return table.assign(effect=measure_effect(table["value"], table["value_without"]))


def _list_strongest_firms(
    cells: Cells, values: Array, without: Array, is_covered: np.ndarray
) -> list[tuple[int | None, str, float, float]]:
    """List `year, firm, value, value_without` for each year, and then for the mean over years."""
    # Nothing is left to compare in a year whose index rests on one firm, or whose CV on two.
    is_used = is_covered & np.isfinite(values) & np.isfinite(without).all(axis=0)
    if not is_used.any():
        return []
    years = [*cells.keys.loc[is_used, "year"], None]
    values = np.append(values[is_used], values[is_used].mean())
    without = np.column_stack([without[:, is_used], without[:, is_used].mean(axis=1)])
    strongest = np.abs(measure_effect(values, without)).argmax(axis=0)
    without_strongest = without[strongest, np.arange(len(years))]
    return list(zip(years, cells.firms[strongest], values, without_strongest, strict=True))


def _dispersion_without_each_firm(cells: Cells, rows: pd.DataFrame) -> Array:
    """Compute the CV as a matrix of the firm that is left out × year."""
    rows = select_as_of_years(rows)
    place = cells.firms.get_indexer(rows["firm"]), cells.keys["year"].searchsorted(rows["year"])
    is_present, mbar = np.zeros((2, len(cells.firms), len(cells.keys)))
    is_present[place], mbar[place] = 1, rows["mbar"]
    others, total, squares = map(sum_other_rows, (is_present, mbar, mbar**2))
    with np.errstate(divide="ignore", invalid="ignore"):
        variance = np.maximum(squares - total**2 / others, 0) / (others - 1)
        return np.where(others > 1, np.sqrt(variance) / (total / others), np.nan)


def sector_index_note(influence: pd.DataFrame) -> str:
    """Name the sectors whose index one firm moves much; blank if there are none.

    A sector's level matters most, so its mean is quoted if that moves, and otherwise a year.
    """
    large = _select_large(influence, "mbar")
    large = large[large["sector"] != MARKET]
    means_first = large.sort_values("year", key=pd.notna, kind="stable")
    return _write_note("a sector’s index", means_first.drop_duplicates("sector"), ".3f")


def market_dispersion_note(influence: pd.DataFrame) -> str:
    """Name the firms that alone move the market's CV much, each in its strongest year."""
    large = _select_large(influence, "cv").dropna(subset="year")
    return _write_note(
        "dispersion", large[large["sector"] == MARKET].drop_duplicates("firm"), ".2f"
    )


def sector_dispersion_note(influence: pd.DataFrame) -> str:
    """Name the sectors whose CV one firm moves much, each in the year in which it does most."""
    large = _select_large(influence, "cv").dropna(subset="year")
    large = large[large["sector"] != MARKET]
    return _write_note("a sector’s dispersion", large.drop_duplicates("sector"), ".2f")


def find_firm_behind_dispersion_peak(influence: pd.DataFrame) -> pd.Series | None:
    """Find the row of the market's highest CV, if one firm raises that much."""
    is_market_cv = (influence["sector"] == MARKET) & (influence["statistic"] == "cv")
    years = influence[is_market_cv].dropna(subset="year")
    if years.empty:
        return None
    peak = years.loc[years["value"].idxmax()]
    return peak if peak["effect"] > LARGE_EFFECT else None


def _select_large(influence: pd.DataFrame, statistic: str) -> pd.DataFrame:
    """Keep the large effects on one statistic, largest first."""
    is_large = (influence["statistic"] == statistic) & (influence["effect"].abs() > LARGE_EFFECT)
    return influence[is_large].sort_values("effect", key=abs, ascending=False, kind="stable")


def _write_note(subject: str, rows: pd.DataFrame, form: str) -> str:
    if rows.empty:
        return ""
    cases = []
    for row in rows.itertuples():
        value, without = format_number(row.value, form), format_number(row.value_without, form)
        stands = f"averages {value}" if pd.isna(row.year) else f"is {value} in {row.year}"
        cases.append(f"{row.sector or 'it'} {stands} with {row.firm} and {without} without")
    more = f"; and {len(cases) - FIRMS_NAMED} more" if len(cases) > FIRMS_NAMED else ""
    named = "; ".join(cases[:FIRMS_NAMED])
    return f"One firm alone can move {subject} by over {LARGE_EFFECT:.0%}: {named}{more}."
