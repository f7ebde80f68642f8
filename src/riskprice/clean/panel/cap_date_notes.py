"""Tell the user where a market cap from a side file may be of another time than they expect.

`market_caps` has chosen the caps by now. This module only adds notes and remarks.
"""

import numpy as np
import pandas as pd

from riskprice.clean.files.calendar import compustat_years, ending_years, year_ends
from riskprice.clean.panel.ledger import Ledger
from riskprice.wording import some

# In days.
FAR_FROM_PERIOD_END = 45  # half a quarter
FAR_FROM_YEAR_END = 35  # a month, and a few days without trading


def note_cap_dates(ledger: Ledger, side: Ledger, picks: pd.DataFrame, cap_date: str) -> None:
    """Add the notes and remarks that the chosen caps call for.

    `picks` has a statement's `row` and `period_end`, and its cap's `day`; either date may be NaN.
    `is_frequent` says that the file has several caps a year for that security.
    """
    if cap_date == "period_end":
        _note_caps_far_from_period_end(ledger, side, picks)
    else:
        _note_caps_far_from_december(ledger, side, picks)
    _note_caps_that_may_be_a_year_off(ledger, side, picks)


def _note_caps_far_from_period_end(ledger: Ledger, side: Ledger, picks: pd.DataFrame) -> None:
    is_far = (picks["day"] - picks["period_end"]).abs() > FAR_FROM_PERIOD_END
    remark = f"market cap dated over {FAR_FROM_PERIOD_END} days from the period's end"
    ledger.remark(picks["row"][is_far], remark)
    if (picks["is_frequent"] & picks["period_end"].isna()).any():
        ledger.notes.append(
            f"{side.name} has several caps a year. Where {ledger.name} gives no period end, "
            "the calendar year's last is used."
        )


def _note_caps_far_from_december(ledger: Ledger, side: Ledger, picks: pd.DataFrame) -> None:
    yearly = picks[picks["day"].notna() & ~picks["is_frequent"]]
    days = yearly["day"].to_numpy()
    is_far = year_ends(ending_years(days)) - days > FAR_FROM_YEAR_END
    if is_far.any():
        firms = ledger.firm.distinct(yearly["row"][is_far])
        ledger.notes.append(
            f"cap_date=december changes nothing for {some(firms)}: "
            f"{side.name} has one cap a year, from another month."
        )


def _note_caps_that_may_be_a_year_off(ledger: Ledger, side: Ledger, picks: pd.DataFrame) -> None:
    """Warn of a join on the year where the two files may count years differently."""
    statements_have_fyear = ledger.records.year_basis == "fiscal"
    caps_have_fyear = side.records.year_basis == "fiscal"
    statement_is_dated, cap_is_dated = picks["period_end"].notna(), picks["day"].notna()

    only_one_is_dated = statement_is_dated != cap_is_dated
    days = picks["period_end"].fillna(picks["day"]).to_numpy()
    is_january_to_may = compustat_years(days) < ending_years(days)
    undated_has_fyear = np.where(statement_is_dated, caps_have_fyear, statements_have_fyear)
    is_doubtful = only_one_is_dated & is_january_to_may & ~undated_has_fyear & ~picks["is_frequent"]
    neither_is_dated = ~statement_is_dated & ~cap_is_dated

    if is_doubtful.any():
        firms = ledger.firm.distinct(picks["row"][is_doubtful])
        ledger.notes.append(
            f"{side.name} is joined on the year, since only one side has dates. Periods of "
            f"{some(firms)} end in January to May, which "
            "Compustat's fyear and many firms count to the year before, so their caps may be a "
            "year off. Give both files a date."
        )
    elif statements_have_fyear != caps_have_fyear and neither_is_dated.any():
        file_with_fyear = ledger.name if statements_have_fyear else side.name
        ledger.notes.append(
            f"{side.name} is joined on the year, but only {file_with_fyear} "
            "has Compustat's fyear, which counts a period that ends in January to May to the year "
            "before. Such firms' caps may be a year off. Give both files a date."
        )
