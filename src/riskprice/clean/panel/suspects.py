"""Values that look like slips of a unit or a digit. Real booms and busts look the same."""

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Floats, Ledger, Mask, Positions, is_group_start
from riskprice.wording import count, some

FIELDS = ("market_cap", "state_variable", "liabilities")
NAMES = {"market_cap": "market cap", "state_variable": "δ", "liabilities": "liabilities"}

# Factors. A fivefold slip in a year of ordinary change shows as four or more.
MOVE = 4.0
MOVE_TOGETHER = 20.0
VALUATION = 12.0  # the thesis's firms are within a factor of six of its median
NEARER = 2.0
FEWEST_FIRMS = 3

PREFIX = "suspect"


def find_suspects(ledger: Ledger) -> pd.DataFrame:
    """`row, field, factor, reason`, worst first. Live rows must be usable and in unbroken runs."""
    rows = ledger.kept_in_order()
    firm = ledger.firm.codes[rows]
    values = np.array([ledger[field][rows] for field in FIELDS])
    logs = np.log(np.where(values > 0, values, np.nan))
    steps = np.where(is_group_start(firm), np.nan, np.diff(logs, prepend=np.nan))
    sample = slice(None, None, len(rows) // 50_000 + 1)  # enough for the panel's medians
    found = []

    def flag(at: Positions, size: Floats, limit: float, field: str, reason: str) -> Positions:
        far = np.abs(size) >= np.log(limit)
        found.append((rows[at[far]], np.exp(size[far]), field, f"{PREFIX} {reason}"))
        return at[far]

    def from_usual(series: Floats, at: Positions, sound: Mask | bool = True) -> Floats:
        by_firm = pd.Series(np.where(sound, series[at], np.nan)).groupby(firm[at])
        usual = by_firm.quantile(0.5, interpolation="lower")
        return series[at] - usual.reindex(firm[at]).to_numpy()

    def firms_moving(move: Floats, limit: float) -> Positions:
        return np.flatnonzero(np.isin(firm, firm[np.abs(move) >= np.log(limit)]))

    # A move says that something is wrong; the firm's other years say on which side of it.
    for own, field in enumerate(FIELDS):
        name, others = NAMES[field], [other for other in range(len(FIELDS)) if other != own]
        move = _lesser(*(steps[own] - steps[other] for other in others))
        if not len(at := firms_moving(move, MOVE)):
            continue
        ratios = [logs[own] - logs[other] for other in others]
        level = _lesser(*(from_usual(ratio, at) for ratio in ratios))
        if is_group_start(firm).sum() >= FEWEST_FIRMS:
            off = _lesser(*(ratio[at] - pd.Series(ratio[sample]).median() for ratio in ratios))
            sound = _sound_years(firm[at], np.abs(level) >= np.log(MOVE), np.abs(off))
            if not sound.all():
                level = _lesser(*(from_usual(ratio, at, sound) for ratio in ratios))
        odd = flag(at, level, MOVE, field, f"{name}: out of line with the firm's other years")
        at = np.setdiff1d(at, odd)
        flag(at, move[at], MOVE, field, f"{name}: jumps against the firm's other figures")

    together = _lesser(_lesser(steps[0], steps[1]), steps[2])
    at = firms_moving(together, MOVE_TOGETHER)
    level = from_usual(logs[1], at)
    flag(at, level, MOVE_TOGETHER / 2, "all", "unit: all figures out of line with the other years")

    multiple = pd.Series(logs[0] - logs[1]).groupby(firm).median()
    if len(multiple) >= FEWEST_FIRMS:
        gap = (multiple - multiple.median()).reindex(firm).to_numpy()
        reason = "valuation: the firm's market cap over δ is far from the panel's"
        flag(np.arange(len(rows)), gap, VALUATION, "market_cap", reason)

    table = pd.concat(
        pd.DataFrame({"row": at, "field": field, "factor": factor, "reason": reason})
        for at, factor, field, reason in found
    )
    return _worst_first(table.astype({"field": "str", "reason": "str"}), ledger)


def _sound_years(firm: Positions, odd: Mask, off_panel: Floats) -> Mask:
    """The years that say what is usual for a firm: all, unless a slip runs through most of them.

    Then a good share of its years are odd, and those are clearly nearer to other firms'.
    """
    sides = pd.DataFrame({"odd": off_panel, "rest": off_panel}).where(np.c_[odd, ~odd])
    by_firm = sides.groupby(firm)
    off, years = by_firm.transform("median"), by_firm.transform("count")
    many = (years["odd"] > 1) & (3 * years["odd"] >= years["rest"])
    slipped = many & (off["rest"] - off["odd"] >= np.log(NEARER))
    return odd | ~slipped.to_numpy()


def _lesser(a: Floats, b: Floats) -> Floats:
    """How far something is from both of two others: the lesser gap, or 0 if it lies between."""
    a, b = np.where(np.isnan(a), b, a), np.where(np.isnan(b), a, b)
    return np.clip(0.0, np.minimum(a, b), np.maximum(a, b))


def _worst_first(table: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """The jump back from an odd year is as large as the slip, but is put after it."""
    size = np.abs(np.log(table["factor"].to_numpy()))
    keys = pd.DataFrame({"firm": ledger.firm.codes[table["row"]], "field": table["field"].array})
    jump = table["reason"].str.contains("jumps").to_numpy()
    slip = pd.Series(size).mask(jump).groupby([keys["firm"], keys["field"]]).transform("max")
    size = np.fmin(size, slip.to_numpy())
    order = np.lexsort((ledger["year"][table["row"]], jump, -size))
    return table.iloc[order].drop_duplicates(["row", "field"], ignore_index=True)


def suspect_notes(suspects: pd.DataFrame, dropped: bool) -> list[str]:
    """One note, from a clean panel's table of suspects."""
    if suspects.empty:
        return []

    def described(worst: pd.Series) -> str:
        size = f"{worst.factor:,.0f} times" if worst.factor > 1 else f"1/{1 / worst.factor:,.0f} of"
        if "valuation" in worst.reason:
            return f"{worst.firm} (market cap over δ is {size} the panel's)"
        against = "the year before" if "jumps" in worst.reason else "usual"
        return (
            f"{worst.firm} {worst.year} ({NAMES.get(worst.field, 'all figures')} {size} {against})"
        )

    firms = suspects.drop_duplicates("firm")
    named = [described(worst) for _, worst in firms.head(3).iterrows()]
    fate = "They are left out." if dropped else "They are kept; suspects=drop leaves them out."
    years = len(suspects.drop_duplicates(["firm", "year"]))
    return [
        f"Suspect values in {count(years, 'row')} of {count(len(firms), 'firm')}, worst first: "
        f"{some([*named, *firms['firm'][3:]], 3)}. {fate}"
    ]
