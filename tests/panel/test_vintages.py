"""Cleaning in real time: a year's vintage depends on no later row."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from riskprice import InputError
from riskprice.clean.panel.vintages import clean_vintages
from riskprice.settings.source import SourceSettings

# Each would change earlier years of a panel that is cleaned with hindsight.
FAULTS = [
    ("cfo", -1e6),
    ("cfi", -9e4),
    ("sga", np.nan),
    ("sga", -5.0),
    ("market_cap", 1e8),
    ("sector", "Financials"),
    ("currency", "JPY"),
    ("cash", -1.0),
]


def vintages(source, **chosen):
    found = clean_vintages(source, SourceSettings.parse(chosen))
    return {year: panel.drop(columns="period_end") for year, panel in found}


@settings(max_examples=6, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(st.integers(0, 15), st.sampled_from(FAULTS)), min_size=1, max_size=4),
    st.integers(2011, 2014),
    st.sampled_from(["keep", "drop"]),
)
def test_later_rows_change_no_vintage(clean, statements, faults, year, suspects):
    rows = statements.assign(currency="USD")
    for row, (column, value) in faults:
        rows.loc[row, column] = value
    twin = statements.iloc[19:].assign(firm="CCC.B", market_cap=9e4)
    rows = pd.concat([rows, twin])
    alone = clean(rows[rows["year"] <= year], suspects=suspects).panel
    pd.testing.assert_frame_equal(vintages(rows, suspects=suspects)[year], alone)


def test_later_rows_of_side_files_change_no_vintage(clean, dated):
    rows = dated("09-30").drop(columns="market_cap")
    days = pd.date_range("2010-01-01", "2017-12-31", freq="QE")
    caps = pd.DataFrame([(f, d) for f in ("NA", "BBB") for d in days], columns=["firm", "date"])
    caps["market_cap"] = 2e4 + caps.index
    sectors = pd.DataFrame({"firm": ["NA", "BBB", "NA"], "year": [2010, 2014, 2015]})
    sectors["sector"] = ["Energy", "Retail", "Financials"]
    members = pd.DataFrame({"ticker": ["NA", "BBB"], "start_date": ["2009-01-01", "2014-01-01"]})
    found = vintages(rows, market_caps=caps, sectors=sectors, members=members)
    alone = clean(
        rows[rows["period_end"] < "2014"],
        market_caps=caps[caps["date"] < "2014"],
        sectors=sectors.head(1),
        members=members.head(1),
    )
    pd.testing.assert_frame_equal(found[2013], alone.panel)
    assert set(found[2013]["firm"]) == {"NA", "BBB"}
    assert set(found[2017]["firm"]) == {"BBB"}


def test_a_year_without_usable_rows_is_skipped(statements):
    statements.loc[statements["year"].isin([2010, 2017]), "market_cap"] = None
    assert list(vintages(statements)) == list(range(2011, 2017))
    assert list(vintages(statements, first_year=2013, last_year=2014)) == [2013, 2014]


def test_years_before_any_sector_is_known_have_a_vintage(statements):
    sectors = pd.DataFrame({"firm": ["NA"], "year": [2011], "sector": ["Energy"]})
    found = vintages(statements, sectors=sectors, last_year=2011)
    assert [panel["sector"][0] for panel in found.values()] == ["Oil & Gas", "Energy"]


def test_a_fault_of_the_whole_source_is_not_skipped(statements):
    with pytest.raises(InputError, match=r"unit.*scale.market_cap"):
        vintages(statements.assign(market_cap=statements["market_cap"] * 1e3))
