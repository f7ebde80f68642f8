"""Decide which flows are summed over a year's quarters or halves, and which are read from the last.

Quarters of 25, 25, 25, 25 must be summed, but running totals of 25, 50, 75, 100 must not. That
choice is a statement's *basis*. The settings `quarters` and `year_to_date` make it, or else the
layout, or else the pattern of the figures. If that is unclear, the user is asked.
"""

import re
from dataclasses import dataclass

import pandas as pd

from riskprice.clean.files.calendar import HALF, QUARTER, YEAR
from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.table import normal
from riskprice.clean.records import RAW_PREFIX
from riskprice.clean.statements.flow_patterns import (
    COSTS,
    FIRM_YEAR,
    Flows,
    Pattern,
    cost_columns,
    find_patterns,
    patterns_of_halves,
    shares_of_last_row,
)
from riskprice.clean.statements.layouts import Layout
from riskprice.errors import InputError
from riskprice.wording import some

# A year's smallest quarterly cost over its largest is near 1 for single quarters, and near 1/4 if
# the last row holds the whole year. Between these two limits a firm could have either.
UNEVEN, EVEN = 0.3, 0.6
# If an earlier row's costs are over this multiple of the last row's, the last is not a whole year.
OVER_THE_LAST = 1.3
STEEP_RISE = 0.7  # growth alone seldom leaves a first quarter below this share of the fourth
# Words in a name or a title that speak against summing. They prove nothing: a firm may have them.
LONGER_PERIOD = re.compile(
    r"(?<![a-z])([tl]tm|[tl]12m|ytd|trailing|rolling|cumulative|year.to.date|(12|twelve).?months)"
    r"|([tl]tm|ytd)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Basis:
    """The columns of flows that are summed. The others are read from each year's last row."""

    summed: frozenset[str] = frozenset()
    assumption: str = ""  # a note for the user, if the basis was only inferred from the figures


def choose_basis(
    name: str, rows: pd.DataFrame, flows: Flows, layout: Layout, declaration: Declaration
) -> Basis:
    """Take the basis from the settings or the layout, or else infer it from the figures."""
    given = declaration.given
    quarters = given.quarters if given.quarters != "auto" else layout.quarters
    if not flows:
        return Basis()
    declaration.applied |= {"quarters", "year_to_date"}
    if quarters == "last":
        _refuse_small_last_rows(name, rows, flows)
        return Basis()
    if given.year_to_date is not None:
        summed = (column for column, field in flows.items() if field not in given.year_to_date)
        return Basis(frozenset(summed))
    if quarters == "sum":
        declaration.detect("quarters", "sum")
        running_totals = {RAW_PREFIX + normal(title) for title in layout.year_to_date}
        return Basis(frozenset(flows) - running_totals)

    if (rows["months"] == HALF).all():
        basis = _infer_basis_of_halves(name, rows, flows, declaration)
    else:
        basis = _infer_basis_of_quarters(name, rows, flows, declaration)
    objection = _find_objection_to_summing(rows, basis.summed)
    if objection:
        problem = f"{name}: the rows are less than a year apart, but {objection}."
        raise _ask_for_basis(declaration, problem)
    return basis


def flag_firms_on_another_basis(rows: pd.DataFrame, flows: Flows, basis: Basis) -> pd.Series:
    """Flag firms whose quarters look like running totals where others' do not, or the reverse.

    Returns a mask of their rows. Every cost that a firm has for two complete years must go against
    the basis. If half of the firms or more would be flagged, they are no exceptions, and none is.
    """
    quarters = rows[rows["months"] == QUARTER]
    goes_against_basis = {}
    for column in cost_columns(flows):
        evenness = _measure_evenness(quarters, column)
        is_summed = column in basis.summed
        goes_against_basis[column] = evenness < UNEVEN if is_summed else evenness > EVEN
    # A cost that a firm lacks is NA, which `all` skips.
    is_flagged = pd.DataFrame(goes_against_basis, dtype="boolean").all(axis=1)
    if is_flagged.sum() >= len(is_flagged) / 2:
        return pd.Series(False, rows.index)
    return rows["firm"].isin(is_flagged.index[is_flagged])


def _measure_evenness(quarters: pd.DataFrame, column: str) -> pd.Series:
    """Give each firm's median ratio of a year's smallest quarter to its largest."""
    by_year = quarters.groupby(FIRM_YEAR)[column]
    is_complete = by_year.count() == YEAR // QUARTER
    ratio = (by_year.min() / by_year.max()).where(is_complete)
    ratio = ratio.where(ratio <= 1, 1 / ratio)  # costs may be written as negative numbers
    by_firm = ratio.groupby("firm")
    return by_firm.median().where(by_firm.count() > 1).dropna()


def _infer_basis_of_quarters(
    name: str, rows: pd.DataFrame, flows: Flows, declaration: Declaration
) -> Basis:
    patterns = find_patterns(rows, flows)
    seen = set(patterns.values())
    running = [column for column in patterns if patterns[column] == Pattern.RUNNING]
    level = [column for column in patterns if patterns[column] == Pattern.LEVEL]
    if running and any(map(_rises_steeply, shares_of_last_row(rows, level).values())):
        seen.add(Pattern.UNCLEAR)

    names = _list_fields(running, flows)
    if running and seen <= {Pattern.RUNNING, Pattern.WHOLE_LAST}:
        return Basis(
            frozenset(),
            f"The flows ({names}) rise through each year like totals for the year to date, so each "
            "year is read from its last quarter. If each row holds three months, set quarters=sum.",
        )
    if seen == {Pattern.RUNNING, Pattern.LEVEL}:
        return Basis(
            frozenset(flows).difference(running),
            f"Some flows ({names}) rise through each year like totals for the year to date, so "
            "their fourth quarter is taken, and the others are summed. The setting year_to_date "
            "lists the flows to treat so.",
        )

    # Season alone may make a cash flow uneven, but not a cost.
    has_costs = any(flows[column] in COSTS for column in patterns)
    has_uneven_costs = has_costs and Pattern.LEVEL not in seen
    if running or has_uneven_costs or seen == {Pattern.WHOLE_LAST}:
        others = _list_fields([column for column in patterns if column not in running], flows)
        problem = f"the quarters of {others} are neither of like size nor plainly running totals"
        raise _ask_for_basis(declaration, f"{name}: {problem}.")
    return Basis(
        frozenset(flows),
        "Quarterly statements are summed into years, as if each row held three months. If a row "
        "holds the year to date, trailing twelve months or the last annual figure, set "
        "quarters=last; the setting year_to_date serves a mix.",
    )


def _infer_basis_of_halves(
    name: str, rows: pd.DataFrame, flows: Flows, declaration: Declaration
) -> Basis:
    seen = patterns_of_halves(find_patterns(rows, flows), flows)
    if seen == {Pattern.RUNNING}:
        return Basis(
            frozenset(),
            "Each year's second row is about twice its first, so it is read as the whole year. If "
            "each row holds six months, set quarters=sum.",
        )
    if rows["is_numbered"].all() and seen <= {Pattern.LEVEL}:
        return Basis(
            frozenset(flows),
            "Half-yearly statements are summed into years. If the second holds the whole year, "
            "set quarters=last.",
        )
    first = rows["place"].iloc[0]
    raise _ask_for_basis(declaration, f"{name}: the rows are six months apart, as from {first} on.")


def _rises_steeply(shares: pd.Series) -> bool:
    """Tell whether a flow that passes for level may be a running total with a strong start."""
    through_the_year = [*shares, 1.0]
    return through_the_year[0] < STEEP_RISE and through_the_year == sorted(through_the_year)


def _find_objection_to_summing(rows: pd.DataFrame, summed: frozenset[str]) -> str:
    """Say what in the file's words speaks against summing these columns, or '' if nothing does."""
    if not summed:
        return ""
    if (rows["form"] == "annual").all():
        return "each is marked as a year"
    for column in sorted(summed):
        word = LONGER_PERIOD.search(column)
        if word:
            return f"the title of {column.removeprefix(RAW_PREFIX)} says '{word[0]}'"
    words = [_find_longer_period_in_name(source) for source in rows["source"].unique()]
    return f"their name or heading says '{words[0]}'" if all(words) else ""


def _find_longer_period_in_name(source: str) -> str:
    """Search the name of a file or sheet, without its folders, and the heading above its table."""
    origin, _, caption = source.partition("\n")
    name = origin.rpartition("/")[2]
    word = LONGER_PERIOD.search(f"{name}\n{caption}")
    return word[0] if word else ""


def _refuse_small_last_rows(name: str, rows: pd.DataFrame, flows: Flows) -> None:
    costs = cost_columns(flows)
    shares = shares_of_last_row(rows, costs)
    if costs and all(cost in shares and shares[cost].max() > OVER_THE_LAST for cost in costs):
        raise InputError(
            f"{name}: with quarters=last, a year's last row must hold the whole year, but its "
            "costs are mostly below an earlier row's. Number the quarters by each firm's fiscal "
            "year, or leave out their numbers."
        )


def _ask_for_basis(declaration: Declaration, problem: str) -> InputError:
    choices = (
        "A year's flows may be the sum of its rows, or stand whole in its last row; for a mix, "
        "list the running totals in year_to_date."
    )
    return declaration.ask("quarters", f"{problem} {choices}", "sum", "last")


def _list_fields(columns: list[str], flows: Flows) -> str:
    return some(dict.fromkeys(flows[column] for column in columns), 6)
