"""Tell the user of the suspects: in one note for all slips, and in one for each other kind."""

import pandas as pd

from riskprice.clean.panel.ledger import Ledger
from riskprice.clean.panel.suspect_kinds import Kind, name_field
from riskprice.messages import Urgent
from riskprice.wording import all_years, count, some

FIRMS_IN_A_NOTE = 3
# Suspects put the index itself in doubt if the panel has few firms, or they are many of its rows.
FEW_FIRMS = 30
MANY_ROWS = 0.05

# The kinds that have a note to themselves, and what it says of their rows.
FINDINGS = {
    Kind.FROZEN: "the market cap or the share price is unchanged for years",
    Kind.LONG_PERIOD: "a period ends well over a year after the one before, yet counts as a year",
    Kind.FALLBACK: "an item jumps as it is made of other columns than in the firm's other years",
}


def suspect_notes(ledger: Ledger, suspects: pd.DataFrame, are_dropped: bool) -> list[str]:
    """Sum up the table of `find_suspects`."""
    rows = suspects["row"].to_numpy()
    suspects = suspects.assign(firm=ledger.firm.text(rows), year=ledger["year"][rows].astype(int))
    outcome = (
        "They are left out." if are_dropped else "They are kept; suspects=drop leaves them out."
    )
    firms = len(ledger.firm.distinct(ledger.is_kept))

    def write(found: pd.DataFrame, finding: str) -> str:
        note = f"Suspect values in {_count(found)}, {finding}. {outcome}"
        is_weighty = firms <= FEW_FIRMS or len(found) >= MANY_ROWS * ledger.is_kept.sum()
        return Urgent(note) if is_weighty and not are_dropped else note

    notes = []
    slips = suspects[~suspects["kind"].isin(FINDINGS)]
    if len(slips):
        notes.append(write(slips, f"worst first: {_name_slips(slips)}"))
    for kind, finding in FINDINGS.items():
        found = suspects[suspects["kind"] == kind]
        if len(found):
            notes.append(write(found, f"where {finding}: {_name_years(found)}"))
    return notes


def _count(suspects: pd.DataFrame) -> str:
    rows, firms = suspects["row"].nunique(), suspects["firm"].nunique()
    return f"{count(rows, 'row')} of {count(firms, 'firm')}"


def _name_slips(slips: pd.DataFrame) -> str:
    worst_by_firm = slips.drop_duplicates("firm")
    described = [_describe(worst) for _, worst in worst_by_firm.head(FIRMS_IN_A_NOTE).iterrows()]
    other_firms = worst_by_firm["firm"][FIRMS_IN_A_NOTE:]
    return some([*described, *other_firms], FIRMS_IN_A_NOTE)


def _describe(slip: pd.Series) -> str:
    """Describe one slip, as in "AAA 2017 (liabilities 1,000 times usual)"."""
    factor = slip.factor
    size = f"{factor:,.0f} times" if factor > 1 else f"1/{1 / factor:,.0f} of"
    if slip.kind is Kind.VALUATION:
        return f"{slip.firm} (market cap over δ is {size} the panel's)"
    yardsticks = {Kind.JUMP: "the year before", Kind.DIGIT: "the nearest years"}
    yardstick = yardsticks.get(slip.kind, "usual")
    return f"{slip.firm} {slip.year} ({name_field(slip.field)} {size} {yardstick})"


def _name_years(suspects: pd.DataFrame) -> str:
    """Name the first firms with their years, as in "AAA 2016 (18 months); BBB 2019 (15 months)"."""
    firms = suspects["firm"].unique().tolist()
    described = []
    for firm in firms[:FIRMS_IN_A_NOTE]:
        own = suspects[suspects["firm"] == firm]
        details = ", ".join(own["detail"].unique())
        described.append(f"{firm} {all_years(own['year'])} ({details})")
    return some([*described, *firms[FIRMS_IN_A_NOTE:]], FIRMS_IN_A_NOTE, "; ")
