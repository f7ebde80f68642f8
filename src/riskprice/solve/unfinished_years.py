"""Find a last year for which most of the market has not reported yet.

In December, only the firms whose fiscal year ends by September have reported that year. They may be
many, but they are not the market, and a few of them carry most of the weight. Such a year is solved
like any other. It is marked `unfinished`, and is left out of the index's peak, low and mean.
"""

import pandas as pd

from riskprice.messages import Routine
from riskprice.wording import all_years

# The share of the market's value that must have reported. In December, those whose fiscal year ends
# early, as Apple's and Microsoft's do, may be half of it already.
LEAST_SHARE_REPORTED = 2 / 3
# A few firms may have reported the next fiscal year already, so the last but one is checked too.
LAST_YEARS_CHECKED = 2


def find_unfinished_years(panel: pd.DataFrame) -> dict[int, float]:
    """Map each unfinished year to the share of the market's value that has reported it.

    All the panel's firms count, so the answer is the same under any filters. Of vintages, only the
    latest counts, since it shows how far the source goes.
    """
    if "as_of" in panel:
        panel = panel[panel["as_of"] == panel["as_of"].max()]
    if panel.empty:
        return {}
    last = int(panel["year"].max())
    panel = panel.loc[panel["year"] >= last - LAST_YEARS_CHECKED, ["firm", "year", "market_cap"]]
    for first_unfinished in range(last - LAST_YEARS_CHECKED + 1, last + 1):
        before = panel[panel["year"] == first_unfinished - 1]
        if before.empty:
            continue
        years = range(first_unfinished, last + 1)
        shares = {year: _share_reported(panel[panel["year"] == year], before) for year in years}
        if all(share < LEAST_SHARE_REPORTED for share in shares.values()):
            return shares
    return {}


def _share_reported(rows: pd.DataFrame, before: pd.DataFrame) -> float:
    """Value a year's firms as a share of those `before`.

    They count at their earlier market caps, so that a crash does not look like missing reports.
    A new firm counts at its own.
    """
    earlier_caps = before.set_index("firm")["market_cap"]
    reported = rows["firm"].map(earlier_caps).fillna(rows["market_cap"])
    return float(reported.sum() / earlier_caps.sum())


def unfinished_note(panel: pd.DataFrame) -> str:
    shares = {year: share for year, share in find_unfinished_years(panel).items() if share > 0}
    if not shares:
        return ""
    first = min(shares)
    return Routine(
        f"The firms that have reported {first} make up only {shares[first]:.0%} of the market's "
        f"value in the year before. The index's peak, low, mean and last value leave out "
        f"{all_years(shares)} as unfinished."
    )
