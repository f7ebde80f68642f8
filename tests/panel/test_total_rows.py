"""Rows that sum up other rows are dropped or named, and real firms of such names stay."""

import pandas as pd
import pytest

from riskprice.clean import simulated_statements
from riskprice.clean.panel.schema import AMOUNTS

ROWS = simulated_statements().query("year > 2009").reset_index(drop=True)
FIGURES = ["cfo", "cfi", "sga", "interest", "liabilities", "cash", "market_cap"]
FLOWS = FIGURES[:4]


def summarise(rows, label, statistic, fields=FIGURES):
    return rows.groupby("year", as_index=False)[list(fields)].agg(statistic).assign(firm=label)


def subtotals(rows):
    return [summarise(each, f"{name} Total", "sum") for name, each in rows.groupby("sector")]


def assert_same_firms(found, right):
    columns = ["firm", "year", *AMOUNTS]
    pd.testing.assert_frame_equal(found.panel[columns], right.panel[columns])


@pytest.mark.parametrize(
    "summaries",
    [
        {"Total": "sum"},
        {"All": "mean"},
        {"Total:": "sum", "AVG": "mean", "Median": "median"},
        {"Max": "max", "Min": "min"},
        {"Total général": "sum"},
        {"Yhteensä": "sum"},  # which is known by its figures alone
    ],
    ids=" ".join,
)
@pytest.mark.parametrize("real_name", ["SIM11", "SUM"])
def test_each_years_summaries_are_no_firms(clean, summaries, real_name):
    rows = ROWS.replace({"firm": {"SIM11": real_name}})
    added = pd.concat(summarise(rows, *each).round(1) for each in summaries.items())
    cleaned = clean(pd.concat([rows, added]))
    assert_same_firms(cleaned, clean(rows))
    assert real_name in set(cleaned.panel["firm"])
    reasons = cleaned.log.loc[cleaned.log["firm"].isin(summaries), "reason"]
    assert reasons.tolist() == ["sums up other firms"] * len(added)


def test_a_finished_panels_total_is_no_firm(clean, panel):
    total = summarise(panel, "Grand Total", "sum", AMOUNTS)
    assert_same_firms(clean(pd.concat([panel, total])), clean(panel))


def test_sectors_subtotals_are_no_firms(clean):
    added = [*subtotals(ROWS), summarise(ROWS, "Grand Total", "sum")]
    assert_same_firms(clean(pd.concat([ROWS, *added])), clean(ROWS))


def test_a_total_that_no_longer_adds_up_is_named(clean):
    half = ROWS[ROWS["firm"] < "SIM14"]
    cleaned = clean(pd.concat([half, summarise(ROWS, "Total", "sum")]))
    assert any("count as firms" in note and "'Total'" in note for note in cleaned.notes)


@pytest.mark.parametrize("name", ["SUM", "ALL", "Total System Services"])
def test_a_real_firm_of_such_a_name_stays_without_a_note(clean, name):
    rows = ROWS.replace({"firm": {"SIM11": name}})
    zeros = pd.DataFrame({"firm": name, "year": range(1990, 2010), **dict.fromkeys(FIGURES, 0.0)})
    cleaned = clean(pd.concat([rows, zeros]), first_year=2010)
    assert name in set(cleaned.panel["firm"])
    assert not any("count as firms" in note for note in cleaned.notes)


def test_a_giant_with_two_listings_is_not_the_total_of_the_rest(clean):
    rows = ROWS[ROWS["firm"] < "SIM06"]
    giant = rows.query("firm == 'SIM01'").assign(**rows[FIGURES] * 10_000).dropna()
    listings = [giant.assign(firm=name) for name in ("BIG.A", "BIG.B")]
    assert {"BIG.A", "BIG.B"} <= set(clean(pd.concat([rows, *listings])).panel["firm"])


def test_summit_materials_may_lack_a_wide_tables_first_year(clean, tmp_path):
    rows = ROWS.replace({"firm": {"SIM11": "SUM"}}).query("firm != 'SUM' or year > 2011")
    wide = rows.pivot(index="firm", columns="year", values="market_cap")
    wide.to_csv(tmp_path / "market_cap.csv")
    joined = clean(rows.drop(columns="market_cap"), market_caps=str(tmp_path / "market_cap.csv"))
    assert_same_firms(joined, clean(rows))
    assert "SUM" in set(joined.panel["firm"])


@pytest.mark.parametrize("newest_first", [False, True])
def test_nameless_totals_do_not_join_the_firm_above(clean, newest_first):
    rows = ROWS.query("firm != 'SIM26' or 2011 < year < 2017")
    rows = rows.sort_values(["firm", "year"], ascending=[True, not newest_first])
    totals = summarise(rows, "", "sum").sort_values("year", ascending=not newest_first)
    in_blocks = rows.assign(firm=rows["firm"].mask(rows["firm"].duplicated(), ""))
    assert_same_firms(clean(pd.concat([in_blocks, totals])), clean(rows))


@pytest.mark.parametrize(
    ("label", "statistic"), [("Total", "sum"), ("Average", "mean"), ("", "sum")]
)
def test_a_subtotal_of_quarters_is_not_the_annual_statement(clean, label, statistic):
    shares = {"Q1": 0.22, "Q2": 0.27, "Q3": 0.23, "Q4": 0.28}
    quarters = pd.concat(
        ROWS.assign(quarter=quarter, **ROWS[FLOWS] * share) for quarter, share in shares.items()
    )
    yearly = quarters.groupby(["firm", "year"], as_index=False)[FIGURES].agg(statistic)
    cleaned = clean(pd.concat([quarters, yearly.assign(quarter=label)]))
    assert_same_firms(cleaned, clean(ROWS))
    assert (cleaned.log["reason"] == "sums up the year's other rows").sum() == len(ROWS)
