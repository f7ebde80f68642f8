"""Each rule for a quarter's year, on a firm whose years end in June."""

import pandas as pd
import pytest

from riskprice.clean.statements.fiscal_years import (
    InterimFlows,
    find_year_end_months,
    place_in_fiscal_years,
)

JUNE = pd.Series({"A": 5})
UNKNOWN = pd.Series(dtype=float)
CALENDAR_YEARS = [2019, 2019, 2020, 2020, 2020]
STARTING_YEARS = [2019, 2019, 2019, 2019, 2020]
ENDING_YEARS = [2020, 2020, 2020, 2020, 2021]
TO_JUNE, TO_DECEMBER = [9, 6, 3, 0, 9], [3, 0, 9, 6, 3]


def quarters(labels=None, months_to_year_end=float("nan")):
    """September 2019 to September 2020."""
    rows = pd.DataFrame({"firm": "A", "end": pd.date_range("2019-09-30", periods=5, freq="QE")})
    return rows.assign(
        months=3,
        months_to_year_end=months_to_year_end,
        year=labels or CALENDAR_YEARS,
        has_year_label=labels is not None,
    )


@pytest.mark.parametrize(
    ("rows", "year_end", "months", "years"),
    [
        pytest.param(quarters(None, TO_JUNE), UNKNOWN, TO_JUNE, ENDING_YEARS, id="numbers"),
        pytest.param(
            quarters(STARTING_YEARS, TO_JUNE), JUNE, TO_JUNE, STARTING_YEARS, id="numbers, labels"
        ),
        pytest.param(quarters(), JUNE, TO_JUNE, ENDING_YEARS, id="the firm's month"),
        pytest.param(
            quarters(CALENDAR_YEARS), JUNE, TO_JUNE, ENDING_YEARS, id="month, calendar labels"
        ),
        pytest.param(quarters(STARTING_YEARS), UNKNOWN, TO_JUNE, STARTING_YEARS, id="labels"),
        pytest.param(quarters(), UNKNOWN, TO_DECEMBER, CALENDAR_YEARS, id="the calendar"),
        pytest.param(quarters(), JUNE - 1, TO_DECEMBER, CALENDAR_YEARS, id="no quarter ends then"),
    ],
)
def test_a_quarter_gets_its_year(rows, year_end, months, years):
    placed = place_in_fiscal_years(rows, year_end)
    assert placed["months_to_year_end"].tolist() == months
    assert placed["year"].tolist() == years


@pytest.mark.parametrize(("cfo", "month"), [([10, 20, 30, 40, 11], 5), ([10, 11, 10, 11, 9], 11)])
def test_running_totals_show_the_years_end_before_annual_dates_do(cfo, month):
    interim = InterimFlows(quarters().assign(cfo=cfo), {"cfo": "cfo"}, may_be_totals=False)
    annual = pd.DataFrame({"firm": ["A"], "end": pd.to_datetime(["2018-12-31"])})
    assert find_year_end_months([interim], [annual]).to_dict() == {"A": month}
