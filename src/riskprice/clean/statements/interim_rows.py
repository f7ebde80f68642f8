"""Find a statement's interim rows: those that cover a quarter or a half, and not a whole year.

A row is interim if a column says so, as with Q1 or H2. Failing that, it is interim if its firm's
dates are mostly three or six months apart.
"""

from dataclasses import dataclass

import pandas as pd

from riskprice.clean.files.calendar import HALF, QUARTER, YEAR, ending_months
from riskprice.clean.files.declaration import Declaration
from riskprice.clean.statements.flow_patterns import FIRM_YEAR, Flows, cost_columns
from riskprice.clean.statements.layouts import Layout
from riskprice.clean.statements.period_columns import PART_OF_A_YEAR, RUNNING_TOTAL, TRAILING
from riskprice.clean.statements.statement import usable_rows

# Months between interim rows. Where only a year's last row is read, any divisor of a year will do.
USUAL_SPACINGS = (QUARTER, HALF)
ALL_SPACINGS = (1, 2, QUARTER, 4, HALF)
FEWEST_SHORT_GAPS = 3  # between a firm's dates; a change of year's end makes only one or two
FEWEST_YEARS_OF_TOTALS = 2  # totals for one year are a vendor's latest figures, and not a history
# A 10-Q has a quarter of the year's flows, or half of them on average if it gives running totals.
WELL_BELOW_A_YEAR = 0.7


@dataclass(frozen=True)
class InterimRows:
    rows: pd.DataFrame  # each with its length in `months`
    marked_as_totals: bool = False  # the file says that they are trailing or year-to-date totals


def find_interim_rows(
    rows: pd.DataFrame,
    flows: Flows,
    layout: Layout,
    declaration: Declaration,
    has_unmet_field: bool,
) -> InterimRows:
    """Find a statement's quarterly and half-yearly rows.

    Two steps come first, which change `drop_reason` in `rows`. Trailing and year-to-date totals,
    which were dropped on reading, are restored if they are needed. And 10-Qs are dropped if the
    10-Ks hold whole years.

    `has_unmet_field` says that some field of this statement is in no usable row of the source, as
    when its only cash flows are in a sheet named TTM.
    """
    quarters = declaration.given.quarters
    wants_totals = quarters == "last" or (quarters == "auto" and has_unmet_field)
    uses_totals = wants_totals and _totals_can_serve_as_years(rows)
    if uses_totals:
        _use_totals_in_place_of_quarters(rows)
        declaration.detect("quarters", "last", "the file says that its rows are totals")
    _prefer_annual_reports(rows, flows, declaration)
    if rows["months"].isna().all() and rows["end"].isna().all():
        return InterimRows(rows.iloc[:0])

    usable = usable_rows(rows)
    spacings = ALL_SPACINGS if quarters == "last" or uses_totals else USUAL_SPACINGS
    is_quarterly_layout = bool(layout.year_to_date)
    months = find_lengths(usable, is_quarterly_layout, spacings).dropna()
    return InterimRows(usable.loc[months.index].assign(months=months), uses_totals)


def find_lengths(rows: pd.DataFrame, trust_numbers: bool, spacings: tuple[int, ...]) -> pd.Series:
    """Find the months that each interim row covers, with NaN for a whole year.

    A row that does not give its length may get one of the `spacings`, from its firm's dates.

    An annual file may give the quarter in which each firm's year ends. So Q4 or the like makes a
    row a quarter only if some firm's numbers vary, or with `trust_numbers`.
    """
    months = rows["months"].copy()
    is_numbered = rows["months_to_year_end"].notna() & (months == QUARTER)
    if is_numbered.any() and not trust_numbers and not _numbers_vary(rows, is_numbered):
        months = months.mask(is_numbered)
    if (months == QUARTER).any():  # a file that marks its quarters needs no guess from dates
        return months
    unmarked = rows[rows["months"].isna() & rows["end"].notna()]
    if not unmarked.duplicated(FIRM_YEAR).any():
        return months
    for spacing in spacings:
        spaced = unmarked.index[_are_spaced(unmarked, spacing)]
        months[spaced] = spacing
        unmarked = unmarked.drop(spaced)
    return months


def annual_reports_hold_years(rows: pd.DataFrame, flows: Flows) -> bool:
    """Tell whether a 10-K's row has the year's flows. Some vendors put the fourth quarter there."""
    columns = cost_columns(flows) or list(flows)
    sizes = rows[columns].abs().groupby([rows["form"], rows["firm"]]).median()
    if not {"annual", "interim"} <= set(sizes.index.get_level_values("form")):
        return False
    ratios = sizes.loc["interim"] / sizes.loc["annual"]
    return bool(ratios.stack().median() < WELL_BELOW_A_YEAR)


def _totals_can_serve_as_years(rows: pd.DataFrame) -> bool:
    """Tell whether the trailing or year-to-date totals span years, and no annual rows exist."""
    totals = rows[_is_dated_total(rows)]
    if totals.empty:
        return False
    if totals.groupby("firm")["year"].nunique().median() < FEWEST_YEARS_OF_TOTALS:
        return False
    lengths = find_lengths(usable_rows(rows), trust_numbers=False, spacings=USUAL_SPACINGS)
    return bool(lengths.notna().all())


def _use_totals_in_place_of_quarters(rows: pd.DataFrame) -> None:
    rows.loc[usable_rows(rows).index, "drop_reason"] = PART_OF_A_YEAR
    rows.loc[_is_dated_total(rows), "drop_reason"] = ""


def _is_dated_total(rows: pd.DataFrame) -> pd.Series:
    return rows["drop_reason"].isin([TRAILING, RUNNING_TOTAL]) & rows["year"].notna()


def _prefer_annual_reports(rows: pd.DataFrame, flows: Flows, declaration: Declaration) -> None:
    """Drop the 10-Qs and treat each 10-K as a year, if its row holds the whole year."""
    quarters = declaration.given.quarters
    is_interim_report = (rows["form"] == "interim") & (rows["drop_reason"] == "")
    if not flows or quarters == "sum" or not is_interim_report.any():
        return
    if quarters == "last" or annual_reports_hold_years(usable_rows(rows), flows):
        rows.loc[is_interim_report, "drop_reason"] = PART_OF_A_YEAR
        rows.loc[rows["form"] == "annual", ["months", "months_to_year_end"]] = float("nan")
        declaration.detect("quarters", "last", "a 10-K's row holds the whole year")


def _numbers_vary(rows: pd.DataFrame, is_numbered: pd.Series) -> bool:
    """Tell whether some firm has two different quarters, or a quarter beside an annual row."""
    marked = rows[is_numbered | (rows["form"] == "annual")]
    distinct = marked.groupby("firm")["months_to_year_end"].nunique(dropna=False)
    return bool((distinct > 1).any())


def _are_spaced(rows: pd.DataFrame, spacing: int) -> pd.Series:
    """Mark the rows of firms whose dates are mostly `spacing` months apart.

    A file or sheet in which the firm's dates are mostly further apart is left out first, so that
    its annual statements can stand beside its quarterly ones.
    """
    firm_and_file = rows.groupby(["firm", "source"]).ngroup()
    matching, longer = _count_gaps(rows, firm_and_file, spacing)
    candidates = rows[longer <= matching]

    matching, longer = _count_gaps(candidates, candidates["firm"], spacing)
    is_spaced = (matching >= FEWEST_SHORT_GAPS) & (matching > longer)
    if is_spaced.sum() > len(candidates) / 2:  # then so are the firms with too few rows to tell
        is_spaced = matching >= longer
    return is_spaced.reindex(rows.index, fill_value=False)


def _count_gaps(rows: pd.DataFrame, group: pd.Series, spacing: int) -> tuple[pd.Series, pd.Series]:
    """Count, for each row, the gaps between its group's dates that match `spacing` or are longer.

    A longer gap counts only if it is a quarter, a half or a year.
    """
    months = pd.Series(ending_months(rows["end"]), rows.index)
    gaps = months.sort_values().groupby(group).diff().reindex(rows.index)
    is_matching = gaps == spacing
    is_longer = gaps.isin([QUARTER, HALF, YEAR]) & (gaps > spacing)
    return is_matching.groupby(group).transform("sum"), is_longer.groupby(group).transform("sum")
