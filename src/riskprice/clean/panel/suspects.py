"""Find suspects: values that look like a slip, such as a wrong unit or a lost digit.

A firm's market cap, δ and liabilities usually move roughly together. Three things are suspect:

- One of the three moves far against both of the others.
- All three jump together, as when one year is in thousands and the rest in millions.
- In all of a firm's years, its market cap over δ is far from that of other firms.

Real booms and busts look the same, so a suspect is only named, unless the user sets
`suspects: drop`. The work is done in logs, where a factor is a distance, here called a gap.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Floats, Ledger, Mask, Positions, is_group_start
from riskprice.wording import count, some

# The fields that are checked, and what messages call them.
FIELD_NAMES = {"market_cap": "market cap", "state_variable": "δ", "liabilities": "liabilities"}
SUSPECT_PREFIX = "suspect"  # starts each reason

# The factors from which something is suspect.
LONE_MOVE = 4.0  # a fivefold slip in a year of ordinary change shows as four or more
JOINT_MOVE = 20.0  # all three figures, from one year to the next
JOINT_LEVEL = JOINT_MOVE / 2  # after such a move: a year's δ, against the firm's usual δ
VALUATION = 12.0  # the thesis's firms are within a factor of six of its median

FEWEST_FIRMS = 3  # with fewer, the panel's median does not say which firm is wrong
CLEARLY_NEARER = 2.0  # the factor by which some years must be nearer to the panel than the others
MOST_OTHERS_PER_ODD_YEAR = 3  # odd years that are rarer than this cannot be the right ones
ROWS_FOR_A_MEDIAN = 50_000  # a larger panel is sampled, for speed
FIRMS_IN_THE_NOTE = 3


@dataclass(frozen=True)
class _Figures:
    """The kept rows, sorted by firm and year. An argument `at` holds positions in these arrays."""

    rows: Positions  # in the ledger
    firm: Positions
    logs: dict[str, Floats]  # of each field; NaN unless it is positive
    changes: dict[str, Floats]  # in the log since the year before; NaN in a firm's first year

    @classmethod
    def of(cls, ledger: Ledger) -> "_Figures":
        rows = ledger.kept_in_order()
        firm = ledger.firm.codes[rows]
        is_first_year = is_group_start(firm)
        logs, changes = {}, {}
        for field in FIELD_NAMES:
            values = ledger[field][rows]
            logs[field] = np.log(np.where(values > 0, values, np.nan))
            changes[field] = np.where(is_first_year, np.nan, np.diff(logs[field], prepend=np.nan))
        return cls(rows, firm, logs, changes)

    @property
    def has_enough_firms(self) -> bool:
        return bool(is_group_start(self.firm).sum() >= FEWEST_FIRMS)

    def years_of_firms_with(self, is_flagged: Mask) -> Positions:
        return np.flatnonzero(np.isin(self.firm, self.firm[is_flagged]))

    def gap_from_firm(self, logs: Floats, at: Positions, is_trusted: Mask | bool = True) -> Floats:
        """Subtract each firm's usual value, which is the median of its trusted years."""
        by_firm = pd.Series(np.where(is_trusted, logs[at], np.nan)).groupby(self.firm[at])
        usual = by_firm.quantile(0.5, interpolation="lower")
        return logs[at] - usual.reindex(self.firm[at]).to_numpy()

    def gap_from_panel(self, logs: Floats, at: Positions) -> Floats:
        """Subtract the median of all firms."""
        stride = len(self.rows) // ROWS_FOR_A_MEDIAN + 1
        return logs[at] - pd.Series(logs[::stride]).median()

    def list_suspects(
        self, at: Positions, gap: Floats, factor: float, field: str, reason: str
    ) -> pd.DataFrame:
        """Make a row of `find_suspects` for each `gap` that amounts to the `factor` or more."""
        is_far = _is_far(gap, factor)
        return pd.DataFrame(
            {
                "row": self.rows[at[is_far]],
                "field": field,
                "factor": np.exp(gap[is_far]),
                "reason": f"{SUSPECT_PREFIX} {reason}",
            }
        )


def find_suspects(ledger: Ledger) -> pd.DataFrame:
    """List the suspects, worst first. The kept rows must be usable, and in unbroken runs of years.

    `row` is a position in the ledger, and `factor` is the value over what the rest suggests::

        row  field        factor  reason
        7    liabilities  1000.0  suspect liabilities: out of line with the firm's other years
    """
    figures = _Figures.of(ledger)
    tables = []
    for field in FIELD_NAMES:
        tables += _find_lone_moves(figures, field)
    tables.append(_find_joint_moves(figures))
    if figures.has_enough_firms:
        tables.append(_find_odd_valuations(figures))
    suspects = pd.concat(tables).astype({"field": "str", "reason": "str"})
    return _sort_worst_first(suspects, ledger)


def _find_lone_moves(figures: _Figures, field: str) -> list[pd.DataFrame]:
    """Find the years in which one field is out of line with both of the others.

    A move shows that something is wrong, but not whether before or after it. So the field's ratios
    to the other two are then compared with the firm's usual ratios. A year that moves, and yet has
    usual ratios, is listed apart as a jump.
    """
    logs, changes = figures.logs, figures.changes
    others = [other for other in FIELD_NAMES if other != field]
    move = _lesser_gap(*(changes[field] - changes[other] for other in others))
    at = figures.years_of_firms_with(_is_far(move, LONE_MOVE))
    if len(at) == 0:
        return []

    ratios = [logs[field] - logs[other] for other in others]
    gap = _lesser_gap(*(figures.gap_from_firm(ratio, at) for ratio in ratios))
    if figures.has_enough_firms:
        panel_gap = _lesser_gap(*(figures.gap_from_panel(ratio, at) for ratio in ratios))
        is_trusted = _flag_trusted_years(figures.firm[at], _is_far(gap, LONE_MOVE), panel_gap)
        if not is_trusted.all():
            gap = _lesser_gap(*(figures.gap_from_firm(ratio, at, is_trusted) for ratio in ratios))

    out_of_line = f"{FIELD_NAMES[field]}: out of line with the firm's other years"
    jumps = f"{FIELD_NAMES[field]}: jumps against the firm's other figures"
    in_line = at[~_is_far(gap, LONE_MOVE)]
    return [
        figures.list_suspects(at, gap, LONE_MOVE, field, out_of_line),
        figures.list_suspects(in_line, move[in_line], LONE_MOVE, field, jumps),
    ]


def _flag_trusted_years(firm: Positions, is_odd: Mask, panel_gap: Floats) -> Mask:
    """Flag the years from which to take a firm's usual ratios. As a rule, that is all of them.

    But if a slip runs through most of a firm's years, the right years are those that look odd.
    They alone are trusted if there are several of them, and they are clearly nearer to the panel.
    """
    distance = pd.Series(np.abs(panel_gap))
    distances = pd.DataFrame({"odd": distance.where(is_odd), "rest": distance.mask(is_odd)})
    by_firm = distances.groupby(firm)
    years, median_distance = by_firm.transform("count"), by_firm.transform("median")
    are_several = years["odd"] > 1
    are_common = MOST_OTHERS_PER_ODD_YEAR * years["odd"] >= years["rest"]
    are_nearer = median_distance["rest"] - median_distance["odd"] >= np.log(CLEARLY_NEARER)
    has_slip_in_most_years = (are_several & are_common & are_nearer).to_numpy()
    return is_odd | ~has_slip_in_most_years


def _find_joint_moves(figures: _Figures) -> pd.DataFrame:
    """Find the years whose figures are all in another unit than the firm's other years."""
    cap_change, flow_change, liabilities_change = figures.changes.values()
    move = _lesser_gap(_lesser_gap(cap_change, flow_change), liabilities_change)
    at = figures.years_of_firms_with(_is_far(move, JOINT_MOVE))
    gap = figures.gap_from_firm(figures.logs["state_variable"], at)
    reason = "unit: all figures out of line with the other years"
    return figures.list_suspects(at, gap, JOINT_LEVEL, "all", reason)


def _find_odd_valuations(figures: _Figures) -> pd.DataFrame:
    """Find the firms whose median of market cap over δ is far from the median firm's."""
    multiple = pd.Series(figures.logs["market_cap"] - figures.logs["state_variable"])
    firm_multiple = multiple.groupby(figures.firm).median()
    gap = (firm_multiple - firm_multiple.median()).reindex(figures.firm).to_numpy()
    reason = "valuation: the firm's market cap over δ is far from the panel's"
    return figures.list_suspects(np.arange(len(gap)), gap, VALUATION, "market_cap", reason)


def _is_far(gap: Floats, factor: float) -> Mask:
    return np.abs(gap) >= np.log(factor)


def _lesser_gap(a: Floats, b: Floats) -> Floats:
    """Take the gap that is nearer to 0, or 0 if their signs differ. A missing gap is ignored.

    So a value is far only if it is far from both of two others, and on the same side of them:
    the gaps 3 and 1 give 1, and the gaps 3 and −1 give 0.
    """
    a = np.where(np.isnan(a), b, a)
    b = np.where(np.isnan(b), a, b)
    return np.clip(0.0, np.minimum(a, b), np.maximum(a, b))


def _sort_worst_first(suspects: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Sort the suspects by size, and keep the worst one for each row and field.

    The jump back from a slip is as large as the slip. It is sorted after the slip, by capping a
    jump's size at that of the firm's worst other suspect in the same field.
    """
    size = np.abs(np.log(suspects["factor"].to_numpy()))
    is_jump = suspects["reason"].str.contains("jumps").to_numpy()
    firm_and_field = [ledger.firm.codes[suspects["row"]], suspects["field"].to_numpy()]
    worst_slip = pd.Series(size).mask(is_jump).groupby(firm_and_field).transform("max")
    size = np.fmin(size, worst_slip.to_numpy())
    year = ledger["year"][suspects["row"]]
    order = np.lexsort((year, is_jump, -size))  # the last key counts most
    return suspects.iloc[order].drop_duplicates(["row", "field"], ignore_index=True)


def suspect_notes(suspects: pd.DataFrame, are_dropped: bool) -> list[str]:
    """Sum up `CleanPanel.suspects` in one note, or in none if there are no suspects."""
    if suspects.empty:
        return []
    worst_by_firm = suspects.drop_duplicates("firm")
    described = [_describe(worst) for _, worst in worst_by_firm.head(FIRMS_IN_THE_NOTE).iterrows()]
    other_firms = worst_by_firm["firm"][FIRMS_IN_THE_NOTE:]
    rows = len(suspects.drop_duplicates(["firm", "year"]))
    outcome = (
        "They are left out." if are_dropped else "They are kept; suspects=drop leaves them out."
    )
    return [
        f"Suspect values in {count(rows, 'row')} of {count(len(worst_by_firm), 'firm')}, worst "
        f"first: {some([*described, *other_firms], FIRMS_IN_THE_NOTE)}. {outcome}"
    ]


def _describe(suspect: pd.Series) -> str:
    """Describe one suspect, as in "AAA 2017 (liabilities 1,000 times usual)"."""
    factor = suspect.factor
    size = f"{factor:,.0f} times" if factor > 1 else f"1/{1 / factor:,.0f} of"
    if "valuation" in suspect.reason:
        return f"{suspect.firm} (market cap over δ is {size} the panel's)"
    figure = FIELD_NAMES.get(suspect.field, "all figures")
    yardstick = "the year before" if "jumps" in suspect.reason else "usual"
    return f"{suspect.firm} {suspect.year} ({figure} {size} {yardstick})"
