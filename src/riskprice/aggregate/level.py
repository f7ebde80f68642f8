"""Whether a sample is long and wide enough for the level of its index to be trusted."""

import pandas as pd

from riskprice.aggregate.series import counted_rows
from riskprice.wording import all_years, count

# On the thesis's panel, windows of five to seven years put the debiased level up to 64% too high.
YEARS_FOR_LEVEL = 10
# With fewer, the posterior cannot measure how growth departs from the model, and corrects nothing.
FIRMS_FOR_LEVEL = 30


def doubt_level(solved: pd.DataFrame) -> str:
    """Say in a sentence why the level of the index cannot be trusted; blank if it can.

    It can if there are `FIRMS_FOR_LEVEL` firms, and half of them have `YEARS_FOR_LEVEL` years. In
    real time, each year is judged by what was known then. Callers print this sentence in place of
    the advice to use the debiased index for the level.
    """
    if "as_of" not in solved:
        return _doubt_sample(solved)

    doubts = {year: _doubt_sample(vintage) for year, vintage in solved.groupby("as_of")}
    doubted_years = [year for year, doubt in doubts.items() if doubt]
    if not doubted_years or max(doubts) in doubted_years:
        return doubts[max(doubts)]
    return (
        f"In real time, the histories are too short or the firms too few to trust the level in "
        f"{all_years(doubted_years)}: it needs {FIRMS_FOR_LEVEL} firms and {YEARS_FOR_LEVEL} years."
    )


def _doubt_sample(rows: pd.DataFrame) -> str:
    # A firm's σ rests on all its years, even those that are unsolved or in which it is no member.
    years = rows["firm"].value_counts().loc[counted_rows(rows)["firm"].unique()]
    usual_years = years.quantile(0.5, interpolation="higher")
    faults, has, needs = [], [], []
    if len(years) < FIRMS_FOR_LEVEL:
        faults.append("firms are too few")
        has.append(count(len(years), "firm"))
        needs.append(f"{FIRMS_FOR_LEVEL} firms")
    if usual_years < YEARS_FOR_LEVEL:
        faults.append("histories are too short")
        has.append(f"a median of {usual_years:.0f} years")
        needs.append(f"{YEARS_FOR_LEVEL} years")
    if not faults:
        return ""
    return (
        f"The {' and the '.join(faults)} to trust the level, even debiased: it rests on "
        f"{' with '.join(has)}, and needs {' and '.join(needs)}."
    )
