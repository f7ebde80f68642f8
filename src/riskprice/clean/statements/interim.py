"""Which rows are quarters or halves, and where each stands in its firm's year."""

import numpy as np
import pandas as pd

from riskprice.clean.files.calendar import ending_months
from riskprice.clean.statements.flow_basis import COSTS, FIRM_YEAR, Flows, Pattern, patterns
from riskprice.clean.statements.period_columns import HALF, QUARTER, YEAR

FEWEST_STEPS = 3  # between a firm's dates; a change of year's end makes one or two short ones
DECEMBER = 11
# A 10-Q has a quarter of the year's flows, or half of them on average if it gives running totals.
WELL_BELOW_A_YEAR = 0.7


def interim_months(live: pd.DataFrame, numbers_count: bool, steps: tuple[int, ...]) -> pd.Series:
    """The months in each row that is part of a year, by its label or else by the `steps` between
    dates; NaN for a whole year.

    An annual file may give the quarter in which each firm's year ends. So unless `numbers_count`
    in any case, some firm must have two different ones, or annual rows beside them.
    """
    months = live["months"].copy()
    numbered = live["months_to_year_end"].notna() & (months == QUARTER)
    if numbered.any() and not numbers_count:
        marked = live[numbered | (live["form"] == "annual")]
        if not (marked.groupby("firm")["months_to_year_end"].nunique(dropna=False) > 1).any():
            months = months.mask(numbered)
    unmarked = live[live["months"].isna() & live["end"].notna()]
    if (months == QUARTER).any() or not unmarked.duplicated(FIRM_YEAR).any():
        return months
    for step in steps:
        spaced = unmarked.index[_are_spaced(unmarked, step)]
        months[spaced], unmarked = step, unmarked.drop(spaced)
    return months


def annual_forms_hold_years(live: pd.DataFrame, flows: Flows) -> bool:
    """Whether a 10-K's row has the year's flows. Some vendors put the fourth quarter's there."""
    columns = [column for column, field in flows.items() if field in COSTS] or list(flows)
    sizes = live[columns].abs().groupby([live["form"], live["firm"]]).median()
    if not {"annual", "interim"} <= set(sizes.index.get_level_values("form")):
        return False
    return bool((sizes.loc["interim"] / sizes.loc["annual"]).stack().median() < WELL_BELOW_A_YEAR)


def closing_months(rows: pd.DataFrame, flows: Flows, cumulative: bool) -> pd.Series:
    """By firm, the month (0 to 11) in which its year ends, where these interim rows show it.

    Their numbers show it. So do flows that start afresh after one month: those that look like
    running totals, or any if they are declared to be `cumulative`.
    """
    month = pd.Series(ending_months(rows["end"]), rows.index)
    numbered = ((month + rows["months_to_year_end"]) % YEAR).groupby(rows["firm"]).last().dropna()
    bare = rows[rows["months_to_year_end"].isna() & rows["end"].notna()]
    if bare.empty or not flows:
        return numbered
    restarts = _restarts(bare, flows)
    found = patterns(place_in_years(bare, restarts), flows)
    if (bare["months"] == HALF).all():  # one half may be twice the other by season
        found = {c: found[c] for c in found if flows[c] in COSTS} or found
    shown = set(found.values())
    if Pattern.RUNNING in shown or (cumulative and Pattern.LEVEL not in shown):
        return numbered.combine_first(restarts)
    return numbered


def place_in_years(rows: pd.DataFrame, closing: pd.Series) -> pd.DataFrame:
    """The rows with `left`, the months until their year ends, and the `year` that this is.

    A row without a number counts to its firm's `closing` month; or else within its year's label,
    or else within the calendar year.
    """
    month, firm = pd.Series(ending_months(rows["end"]), rows.index), rows["firm"]
    by_closing = (firm.map(closing).astype(float) - month) % YEAR
    by_calendar = (DECEMBER - month % YEAR) // rows["months"] * rows["months"]
    has_labels = rows["has_year_label"].any()
    by_label = (_last_months(rows, month) - month) % YEAR if has_labels else by_calendar
    unnumbered = by_closing.fillna(by_label.where(rows["has_year_label"], by_calendar))
    left = rows["months_to_year_end"].fillna(
        unnumbered.where(unnumbered % rows["months"] == 0, by_calendar)
    )

    # A label may be a calendar year, so an unnumbered year takes that of its last row.
    year_end = month + left
    last_label = rows["year"].where(rows["has_year_label"] & (left == 0))
    year = last_label.groupby([firm, year_end]).transform("max").fillna(year_end // YEAR)
    keeps_label = rows["has_year_label"] & (rows["months_to_year_end"].notna() | by_closing.isna())
    year = rows["year"].where(keeps_label, year)
    return rows.assign(
        months_to_year_end=left, year=year, numbered=rows["months_to_year_end"].notna()
    )


def _are_spaced(rows: pd.DataFrame, step: int) -> pd.Series:
    """Which rows belong to a firm whose dates are mostly `step` months apart.

    Rows from a `source` in which the firm's dates are mostly a year apart are not among them.
    """
    short, yearly = _count_steps(rows, rows.groupby(["firm", "source"]).ngroup(), step)
    rest = rows[yearly <= short]
    short, yearly = _count_steps(rest, rest["firm"], step)
    spaced = (short >= FEWEST_STEPS) & (short > yearly)
    if spaced.sum() > len(rest) / 2:  # then so are those with too few rows to tell
        spaced = short >= yearly
    return spaced.reindex(rows.index, fill_value=False)


def _count_steps(rows: pd.DataFrame, group: pd.Series, step: int) -> tuple[pd.Series, pd.Series]:
    """For each row, how many of its group's dates are `step` months apart, and how many more."""
    months = pd.Series(ending_months(rows["end"]), rows.index)
    gaps = months.sort_values().groupby(group).diff().reindex(rows.index)
    longer = gaps.isin([months for months in (QUARTER, HALF, YEAR) if months > step])
    return (gaps == step).groupby(group).transform("sum"), longer.groupby(group).transform("sum")


def _last_months(rows: pd.DataFrame, month: pd.Series) -> pd.Series:
    """The month in which each row's labelled year ends: in a broken year, the firm's usual one."""
    years = month.groupby([rows[key] for key in FIRM_YEAR])
    last = years.transform("max")
    whole = last.where(years.transform("nunique") * rows["months"] >= YEAR)
    return whole.fillna(whole.groupby(rows["firm"]).transform("last")).fillna(last)


def _restarts(rows: pd.DataFrame, flows: Flows) -> pd.Series:
    """By firm, the month after which its flows fall most."""
    ordered = rows.sort_values("end")
    sizes = ordered[list(flows)].abs()
    kept = (sizes / sizes.groupby(ordered["firm"]).shift()).clip(upper=1).mean(axis=1)
    before = np.mod(ending_months(ordered["end"]) - ordered["months"], YEAR).rename("month")
    falls = kept.groupby([ordered["firm"], before]).median().dropna().sort_values(kind="stable")
    return falls.reset_index("month").groupby("firm")["month"].first()
