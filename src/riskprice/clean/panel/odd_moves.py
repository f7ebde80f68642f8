"""Find the market caps, δ and liabilities that look like a slip, such as a wrong unit.

A firm's market cap, δ and liabilities usually move roughly together. Three things are suspect:

- One of the three moves far against both of the others.
- All three jump together, as when one year is in thousands and the rest in millions.
- In all of a firm's years, its market cap over δ is far from that of other firms.

The work is done in logs, where a factor is a distance, here called a gap.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Floats, Ledger, Mask, Positions, is_group_start
from riskprice.clean.panel.suspect_kinds import Kind, list_suspects

FIELDS = ("market_cap", "state_variable", "liabilities")

# The factors from which something is suspect.
LONE_MOVE = 4.0  # a fivefold slip in a year of ordinary change shows as four or more
JOINT_MOVE = 20.0  # all three figures, from one year to the next
JOINT_LEVEL = JOINT_MOVE / 2  # after such a move: a year's δ, against the firm's usual δ
VALUATION = 12.0  # the thesis's firms are within a factor of six of its median

FEWEST_FIRMS = 3  # with fewer, the panel's median does not say which firm is wrong
CLEARLY_NEARER = 2.0  # the factor by which some years must be nearer to the panel than the others
MOST_OTHERS_PER_ODD_YEAR = 3  # odd years that are rarer than this cannot be the right ones
ROWS_FOR_A_MEDIAN = 50_000  # a larger panel is sampled, for speed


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
        for field in FIELDS:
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

    def list_far(
        self, at: Positions, gap: Floats, factor: float, kind: Kind, field: str
    ) -> pd.DataFrame:
        """List a suspect for each `gap` that amounts to the `factor` or more."""
        is_far = _is_far(gap, factor)
        return list_suspects(self.rows[at[is_far]], kind, field, np.exp(gap[is_far]))


def find_odd_moves(ledger: Ledger) -> list[pd.DataFrame]:
    figures = _Figures.of(ledger)
    tables = []
    for field in FIELDS:
        tables += _find_lone_moves(figures, field)
    tables.append(_find_joint_moves(figures))
    if figures.has_enough_firms:
        tables.append(_find_odd_valuations(figures))
    return tables


def _find_lone_moves(figures: _Figures, field: str) -> list[pd.DataFrame]:
    """Find the years in which one field is out of line with both of the others.

    A move shows that something is wrong, but not whether before or after it. So the field's ratios
    to the other two are then compared with the firm's usual ratios. A year that moves, and yet has
    usual ratios, is listed apart as a jump.
    """
    logs, changes = figures.logs, figures.changes
    others = [other for other in FIELDS if other != field]
    move = lesser_gap(*(changes[field] - changes[other] for other in others))
    at = figures.years_of_firms_with(_is_far(move, LONE_MOVE))
    if len(at) == 0:
        return []

    ratios = [logs[field] - logs[other] for other in others]
    gap = lesser_gap(*(figures.gap_from_firm(ratio, at) for ratio in ratios))
    if figures.has_enough_firms:
        panel_gap = lesser_gap(*(figures.gap_from_panel(ratio, at) for ratio in ratios))
        is_trusted = _flag_trusted_years(figures.firm[at], _is_far(gap, LONE_MOVE), panel_gap)
        if not is_trusted.all():
            gap = lesser_gap(*(figures.gap_from_firm(ratio, at, is_trusted) for ratio in ratios))

    in_line = at[~_is_far(gap, LONE_MOVE)]
    return [
        figures.list_far(at, gap, LONE_MOVE, Kind.OUT_OF_LINE, field),
        figures.list_far(in_line, move[in_line], LONE_MOVE, Kind.JUMP, field),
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
    move = lesser_gap(lesser_gap(cap_change, flow_change), liabilities_change)
    at = figures.years_of_firms_with(_is_far(move, JOINT_MOVE))
    gap = figures.gap_from_firm(figures.logs["state_variable"], at)
    return figures.list_far(at, gap, JOINT_LEVEL, Kind.UNIT, "all")


def _find_odd_valuations(figures: _Figures) -> pd.DataFrame:
    """Find the firms whose median of market cap over δ is far from the median firm's."""
    multiple = pd.Series(figures.logs["market_cap"] - figures.logs["state_variable"])
    firm_multiple = multiple.groupby(figures.firm).median()
    gap = (firm_multiple - firm_multiple.median()).reindex(figures.firm).to_numpy()
    return figures.list_far(np.arange(len(gap)), gap, VALUATION, Kind.VALUATION, "market_cap")


def _is_far(gap: Floats, factor: float) -> Mask:
    return np.abs(gap) >= np.log(factor)


def lesser_gap(a: Floats, b: Floats) -> Floats:
    """Take the gap that is nearer to 0, or 0 if their signs differ. A missing gap is ignored.

    So a value is far only if it is far from both of two others, and on the same side of them:
    the gaps 3 and 1 give 1, and the gaps 3 and −1 give 0.
    """
    a = np.where(np.isnan(a), b, a)
    b = np.where(np.isnan(b), a, b)
    return np.clip(0.0, np.minimum(a, b), np.maximum(a, b))
