"""The impairments that some filers count in SG&A."""

from math import isnan

from riskprice.clean.sec.filings import Period, or_zero
from riskprice.clean.sec.income_statement import operating_expenses, research

INTANGIBLES = (
    "ImpairmentOfIntangibleAssetsExcludingGoodwill",
    "ImpairmentOfIntangibleAssetsIndefinitelivedExcludingGoodwill",
)
MATERIAL = 0.05  # an impairment's share of SG&A
GLARING = 0.25  # the share asked for where the evidence is weaker


def impairment_within(year: Period, total: float, before: float) -> float:
    """Operating cash flow already adds an impairment back, so δ must not get it again in SG&A.

    It is taken to be in SG&A if the income statement has no room for it on a line of its own,
    and SG&A is nearer to last year's without it.
    """
    parts = or_zero(year("GoodwillImpairmentLoss")) + or_zero(year(*INTANGIBLES))
    # Other assets are often written down in the cost of sales, and a first year has no yardstick.
    small = GLARING if isnan(before) else MATERIAL
    amounts = (
        (year("GoodwillAndIntangibleAssetImpairment"), small),
        (parts, small),
        (year("AssetImpairmentCharges", "ImpairmentOfLongLivedAssetsHeldForUse"), GLARING),
    )
    amount = next((each for each, least in amounts if least * total < each < total), 0.0)
    if not amount:
        return 0.0
    other_lines = operating_expenses(year) - total
    jump, left = abs(total - before), abs(total - amount - before)
    if isnan(other_lines):
        within = amount > GLARING * total and left < jump / 2
    else:
        # Research may be a line of its own, or a part of another.
        no_room = min(abs(other_lines), abs(other_lines - research(year))) < amount / 4
        within = no_room and (isnan(before) or left < jump)
    if within:
        year.remarks.append(f"an impairment of {amount:,.6g} is taken out of SG&A")
    return amount if within else 0.0
