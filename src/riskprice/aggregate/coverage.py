"""How much of the market the kept firms hold, and which large firms are left out."""

import pandas as pd

from riskprice.aggregate.series import member_rows, well_covered
from riskprice.clean import FINANCIAL_FIRM
from riskprice.screen.histories import select_as_of_years
from riskprice.screen.verdicts import KEPT
from riskprice.wording import join_with_and

FIRMS_NAMED = 5
# No one misses a bank, which the model is not for, or the twin of a firm that is counted.
INTENDED_REASONS = (FINANCIAL_FIRM, "duplicate")


def measure_cap_share(solved: pd.DataFrame, panel: pd.DataFrame) -> pd.Series:
    """Compute the kept firms' share of the cleaned panel's market cap, by year.

    Only members count, on both sides. In real time, `panel` holds the vintages.
    """
    kept, cleaned = (
        select_as_of_years(member_rows(rows)).groupby("year")["market_cap"].sum()
        for rows in (solved, panel)
    )
    return kept / cleaned


def list_left_out(
    source_firms: pd.DataFrame, panel: pd.DataFrame, firms: pd.DataFrame
) -> pd.DataFrame:
    """List the firms that cleaning or the filters drop, largest first, with the step and reason.

    `source_firms` has every firm of the source, and `firms` has those of the cleaned `panel`, with
    their verdicts. Of those that the filters drop, only members are listed, since no other would
    have counted.
    """
    would_count = firms["firm"].isin(member_rows(panel)["firm"].unique())
    filtered = firms.loc[would_count & (firms["verdict"] != KEPT)]
    by_filters = source_firms.merge(filtered[["firm", "verdict"]])
    by_filters = by_filters.assign(step="filters", reason=by_filters["verdict"])
    by_cleaning = source_firms[source_firms["reason"] != ""].assign(step="cleaning")
    table = pd.concat([by_cleaning, by_filters])[["firm", "name", "market_cap", "step", "reason"]]
    return table.sort_values(["market_cap", "firm"], ascending=[False, True], ignore_index=True)


def select_largest_missed(left_out: pd.DataFrame, most: int) -> pd.DataFrame:
    """Keep the largest of the firms left out that a reader would expect in the index."""
    is_missed = ~left_out["reason"].isin(INTENDED_REASONS) & left_out["market_cap"].notna()
    return left_out[is_missed].head(most)


def describe_coverage(market: pd.DataFrame, left_out: pd.DataFrame) -> str:
    """Say how much of the market cap is kept, and name the largest firms left out, if any are."""
    largest = select_largest_missed(left_out, FIRMS_NAMED)
    if largest.empty:
        return ""
    has_number_as_id = largest["firm"].str.isdigit()
    names = largest["name"].where(has_number_as_id, largest["firm"])
    listed = join_with_and(names + " (" + largest["reason"] + ")")
    which = "firm left out is" if len(largest) == 1 else "firms left out are"
    aside = "Financial firms aside, the" if FINANCIAL_FIRM in set(left_out["reason"]) else "The"
    return (
        f"The kept firms hold {well_covered(market)['cap_share'].mean():.0%} of the cleaned "
        f"panel’s market cap in an average year. {aside} largest {which} {listed}."
    )
