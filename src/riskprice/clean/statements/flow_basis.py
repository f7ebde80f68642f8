"""Whether a year's flows are the sum of its interim rows, or stand whole in the last of them.

Rows are quarters or halves, with `left`, the months from their end to that of their `year`.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto

import pandas as pd

from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.table import normal
from riskprice.clean.records import RAW_PREFIX
from riskprice.clean.statements.layouts import Layout
from riskprice.clean.statements.period_columns import HALF, QUARTER
from riskprice.errors import InputError
from riskprice.wording import some

Flows = dict[str, str]  # the field of each column of flows

FIRM_YEAR = ["firm", "year"]
COSTS = ("sga", "interest", "fixed_costs")  # they have little season, unlike cash flows

# An interim row as a share of its year's last, by the months that are left. Each range lies about
# the share that an even flow has, and they overlap only in the first quarter.
RUNNING_SHARES = {9: (0.1, 0.35), 6: (0.35, 0.62), 3: (0.62, 0.87)}
QUARTER_OF_THE_YEAR = (0.1, 0.35)
LIKE_THE_LAST = (0.5, 2.0)
# The least of a year's costs over the greatest: a quarter if the last row holds the year.
UNEVEN, EVEN = 0.3, 0.6
OVER_THE_LAST = 1.3  # costs above this share show that the last row is not the whole year
STEEP_RISE = 0.7  # growth alone seldom leaves a first quarter below this share of the fourth
# Words in a name or a title that speak against summing. A firm may have them too.
LONGER_PERIOD = re.compile(
    r"(?<![a-z])([tl]tm|[tl]12m|ytd|trailing|rolling|cumulative|year.to.date|(12|twelve).?months)"
    r"|([tl]tm|ytd)$",
    re.IGNORECASE,
)


class Pattern(Enum):
    RUNNING = auto()  # totals for the year to date
    WHOLE_LAST = auto()  # three quarters, and then the year
    LEVEL = auto()  # quarters, halves, or twelve months in each row
    UNCLEAR = auto()


@dataclass(frozen=True)
class Basis:
    summed: frozenset[str]  # the columns to sum; the others are taken from the last row
    assumption: str = ""  # for the user, if neither the file nor the declaration says so


def patterns(rows: pd.DataFrame, flows: Flows) -> dict[str, Pattern]:
    """How each flow typically moves through the year, for those that have enough figures."""
    found = {}
    for column, shares in _shares(rows, flows).items():
        if all(RUNNING_SHARES[left][0] < s < RUNNING_SHARES[left][1] for left, s in shares.items()):
            found[column] = Pattern.RUNNING
        elif shares.between(*LIKE_THE_LAST).all():
            found[column] = Pattern.LEVEL
        elif shares.between(*QUARTER_OF_THE_YEAR).all():
            found[column] = Pattern.WHOLE_LAST
        else:
            found[column] = Pattern.UNCLEAR
    return found


def choose_basis(
    name: str, rows: pd.DataFrame, flows: Flows, layout: Layout, declaration: Declaration
) -> Basis:
    """The declared basis, or else the one that the figures show. Refuse if they show none."""
    given = declaration.given
    quarters = given.quarters if given.quarters != "auto" else layout.quarters
    if not flows or quarters == "last":
        _refuse_small_last_rows(name, rows, flows)
        return Basis(frozenset())
    if given.year_to_date is not None:
        return Basis(frozenset(c for c, field in flows.items() if field not in given.year_to_date))
    if quarters == "sum":
        declaration.detect("quarters", "sum")
        return Basis(
            frozenset(flows) - {RAW_PREFIX + normal(title) for title in layout.year_to_date}
        )
    detect = _basis_of_halves if (rows["months"] == HALF).all() else _basis_of_quarters
    basis = detect(name, rows, flows, declaration)
    if doubt := _against_summing(rows, basis.summed):
        raise _unclear(declaration, f"{name}: the rows are less than a year apart, but {doubt}.")
    return basis


def unlike_the_rest(rows: pd.DataFrame, flows: Flows, basis: Basis) -> pd.Series:
    """Rows of the few firms whose costs, in two years or more, belie a basis that was detected."""
    years = rows[rows["months"] == QUARTER].groupby(FIRM_YEAR)
    verdicts = {}
    for column in (column for column, field in flows.items() if field in COSTS):
        evenness = (years[column].min() / years[column].max()).where(years[column].count() == 4)
        by_firm = evenness.where(evenness <= 1, 1 / evenness).groupby("firm")
        typical = by_firm.median().where(by_firm.count() > 1).dropna()
        verdicts[column] = typical < UNEVEN if column in basis.summed else typical > EVEN
    odd = pd.DataFrame(verdicts).astype(float).min(axis=1) == 1
    return rows["firm"].isin(odd.index[odd] if 2 * odd.sum() < len(odd) else [])


def _basis_of_quarters(
    name: str, rows: pd.DataFrame, flows: Flows, declaration: Declaration
) -> Basis:
    found = patterns(rows, flows)
    shown = set(found.values())
    running = [column for column in found if found[column] == Pattern.RUNNING]
    level = [column for column in found if found[column] == Pattern.LEVEL]
    if running and any(map(_rises_steeply, _shares(rows, level).values())):
        shown.add(Pattern.UNCLEAR)
    names = some(dict.fromkeys(flows[column] for column in running), 6)
    if running and shown <= {Pattern.RUNNING, Pattern.WHOLE_LAST}:
        return Basis(
            frozenset(),
            f"The flows ({names}) rise through each year like totals for the year to date, so each "
            "year is read from its last quarter. If each row holds three months, set quarters=sum.",
        )
    if running and shown == {Pattern.RUNNING, Pattern.LEVEL}:
        return Basis(
            frozenset(flows).difference(running),
            f"Some flows ({names}) rise through each year like totals for the year to date, so "
            "their fourth quarter is taken, and the others are summed. The setting year_to_date "
            "lists the flows to treat so.",
        )
    has_costs = any(flows[column] in COSTS for column in found)
    uneven = Pattern.LEVEL not in shown and (has_costs or shown == {Pattern.WHOLE_LAST})
    if running or uneven:
        odd = some(dict.fromkeys(flows[c] for c in found if found[c] != Pattern.RUNNING), 6)
        problem = f"the quarters of {odd} are neither of like size nor plainly running totals"
        raise _unclear(declaration, f"{name}: {problem}.")
    return Basis(
        frozenset(flows),
        "Quarterly statements are summed into years, as if each row held three months. If a row "
        "holds the year to date, trailing twelve months or the last annual figure, set "
        "quarters=last; the setting year_to_date serves a mix.",
    )


def _basis_of_halves(
    name: str, rows: pd.DataFrame, flows: Flows, declaration: Declaration
) -> Basis:
    """One half may be twice the other by season, so only costs, or all flows, are evidence."""
    found = patterns(rows, flows)
    telling = {found[column] for column in found if flows[column] in COSTS} or set(found.values())
    if telling == {Pattern.RUNNING}:
        return Basis(
            frozenset(),
            "Each year's second row is about twice its first, so it is read as the whole year. If "
            "each row holds six months, set quarters=sum.",
        )
    if rows["numbered"].all() and telling <= {Pattern.LEVEL}:
        return Basis(
            frozenset(flows),
            "Half-yearly statements are summed into years. If the second holds the whole year, "
            "set quarters=last.",
        )
    first = rows["place"].iloc[0]
    raise _unclear(declaration, f"{name}: the rows are six months apart, as from {first} on.")


def _unclear(declaration: Declaration, problem: str) -> InputError:
    choices = (
        "A year's flows may be the sum of its rows, or stand whole in its last row; for a mix, "
        "list the running totals in year_to_date."
    )
    return declaration.ask("quarters", f"{problem} {choices}", "sum", "last")


def _against_summing(rows: pd.DataFrame, summed: frozenset[str]) -> str:
    """What the file says that makes it doubtful to sum these columns; '' if nothing does."""
    if not summed:
        return ""
    if (rows["form"] == "annual").all():
        return "each is marked as a year"
    for column in sorted(summed):
        if word := LONGER_PERIOD.search(column):
            return f"the title of {column.removeprefix(RAW_PREFIX)} says '{word[0]}'"
    words = []
    for source in rows["source"].unique():
        origin, _, caption = source.partition("\n")
        words.append(LONGER_PERIOD.search(f"{origin.rpartition('/')[2]}\n{caption}"))
    if all(words) and (word := words[0]):
        return f"their name or heading says '{word[0]}'"
    return ""


def _rises_steeply(shares: pd.Series) -> bool:
    """Whether a flow may be a running total with a strong first quarter."""
    through_the_year = [*shares, 1.0]
    return through_the_year[0] < STEEP_RISE and through_the_year == sorted(through_the_year)


def _refuse_small_last_rows(name: str, rows: pd.DataFrame, flows: Flows) -> None:
    costs = [column for column, field in flows.items() if field in COSTS]
    shares = _shares(rows, costs)
    if costs and all(cost in shares and shares[cost].max() > OVER_THE_LAST for cost in costs):
        raise InputError(
            f"{name}: with quarters=last, a year's last row must hold the whole year, but its "
            "costs are mostly below an earlier row's. Number the quarters by each firm's fiscal "
            "year, or leave out their numbers."
        )


def _shares(rows: pd.DataFrame, columns: Iterable[str]) -> dict[str, pd.Series]:
    """For each flow, by the months left, its median share of that in its year's last row.

    A flow is left out unless every interim period has one.
    """
    flows = rows[list(columns)]
    last = flows.where(rows["months_to_year_end"] == 0, axis=0).groupby(
        [rows[key] for key in FIRM_YEAR]
    )
    last = last.transform("max")
    shares = (flows / last.where(last != 0)).groupby(rows["months_to_year_end"]).median()
    periods = [HALF] if (rows["months"] == HALF).all() else list(RUNNING_SHARES)
    return dict(shares.reindex(periods).dropna(axis=1))
