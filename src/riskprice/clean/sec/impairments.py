"""Find an impairment (a write-down of assets) that a filer has counted in SG&A.

An impairment costs no cash, so operating cash flow has it added back already. δ adds SG&A to that
cash flow, and would get the impairment a second time if it were left in SG&A.
"""

from math import isnan

from riskprice.clean.sec.filings import ReportedYear, or_zero
from riskprice.clean.sec.income_statement import operating_expenses, research

INTANGIBLES = (
    "ImpairmentOfIntangibleAssetsExcludingGoodwill",
    "ImpairmentOfIntangibleAssetsIndefinitelivedExcludingGoodwill",
)
OTHER_ASSETS = ("AssetImpairmentCharges", "ImpairmentOfLongLivedAssetsHeldForUse")

# The share of SG&A that an impairment must exceed: as a rule, and where the evidence is weaker.
MATERIAL_SHARE = 0.05
GLARING_SHARE = 0.25
# Other expenses that come to less than this share of an impairment cannot be hiding it.
NO_ROOM_SHARE = 0.25
# If SG&A's jump is the only evidence, the impairment must explain most of it: less than this share
# of the jump may remain.
UNEXPLAINED_SHARE = 0.5


def find_impairment_in_sga(year: ReportedYear, sga: float, previous_sga: float) -> float:
    """Return the impairment that `sga` includes, or 0. `previous_sga` is NaN in a first year."""
    impairment = _read_impairment(year, sga, is_first_year=isnan(previous_sga))
    if impairment == 0 or not _is_in_sga(year, impairment, sga, previous_sga):
        return 0.0
    year.remarks.append(f"an impairment of {impairment:,.6g} is taken out of SG&A")
    return impairment


def _read_impairment(year: ReportedYear, sga: float, is_first_year: bool) -> float:
    """Return the first impairment that is large enough to matter and fits into SG&A, or 0."""
    goodwill = or_zero(year.amount("GoodwillImpairmentLoss"))
    intangibles = or_zero(year.amount(*INTANGIBLES))
    usual_share = GLARING_SHARE if is_first_year else MATERIAL_SHARE  # there is no jump to go by
    candidates = (
        (year.amount("GoodwillAndIntangibleAssetImpairment"), usual_share),
        (goodwill + intangibles, usual_share),
        (year.amount(*OTHER_ASSETS), GLARING_SHARE),  # these are often in the cost of sales
    )
    for impairment, least_share in candidates:
        if least_share * sga < impairment < sga:
            return impairment
    return 0.0


def _is_in_sga(year: ReportedYear, impairment: float, sga: float, previous_sga: float) -> bool:
    """Tell whether no other line can hold the impairment, and SG&A jumps less without it."""
    jump = abs(sga - previous_sga)
    jump_without = abs(sga - impairment - previous_sga)
    other_expenses = operating_expenses(year) - sga
    if isnan(other_expenses):
        return impairment > GLARING_SHARE * sga and jump_without < UNEXPLAINED_SHARE * jump
    # Research may be a line of its own, or a part of another.
    room = min(abs(other_expenses), abs(other_expenses - research(year)))
    has_no_room = room < NO_ROOM_SHARE * impairment
    return has_no_room and (isnan(previous_sga) or jump_without < jump)
