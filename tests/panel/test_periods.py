import pandas as pd
import pytest

from riskprice import InputError


def extra(rows, position, end):
    """The rows, and a short period of one of the firms."""
    stub = rows.iloc[[position]].assign(period_end=pd.Timestamp(end), cfo=100.0)
    return pd.concat([rows, stub], ignore_index=True)


@pytest.mark.parametrize(
    "end", ["2018-03-31", "2018-09-30", "2013-06-30", "2013-11-30", "2017-03-31"]
)
def test_a_stub_or_trailing_row_is_not_a_year(clean, dated, end):
    rows = dated("12-31")
    cleaned = clean(extra(rows, 0, end), conflicts="last")
    pd.testing.assert_frame_equal(cleaned.panel, clean(rows).panel)
    assert cleaned.log["reason"].iloc[-1].startswith("stub or trailing")


def test_a_change_of_year_end_leaves_out_the_transition(clean, dated):
    rows = dated("06-30").head(8)
    rows.loc[4:, "period_end"] += pd.offsets.YearEnd()
    cleaned = clean(extra(rows, 0, "2013-12-31"))
    assert cleaned.panel["year"].tolist() == list(range(2010, 2018))
    assert cleaned.dates["period_end"].dt.month.tolist() == [6] * 4 + [12] * 4


def test_years_of_52_weeks_are_whole(clean, dated):
    ends = pd.date_range("2010-12-25", periods=8, freq="364D")
    assert len(clean(dated("12-31").head(8).assign(period_end=ends)).panel) == 8


def test_half_years_are_not_taken_for_years(clean, dated):
    with pytest.raises(InputError, match=r"row 1 .*quarters=sum") as refusal:
        clean(pd.concat([dated("06-30"), dated("12-31").assign(cfo=1.0)]))
    assert "conflicts=last" not in str(refusal.value)


def test_several_undated_rows_a_year_get_no_advice_to_keep_the_last(clean, statements):
    quarters = pd.concat([statements.assign(cfo=statements["cfo"] / n) for n in (3, 4, 5, 6)])
    with pytest.raises(InputError, match="several rows") as refusal:
        clean(quarters)
    assert "conflicts=" not in str(refusal.value)


def test_the_day_of_a_download_is_not_a_period_end(clean, statements, said):
    cleaned = clean(statements.assign(date="2018-03-05"))
    assert len(cleaned.panel) == 24
    assert cleaned.dates["period_end"].isna().all()
    assert said(cleaned, "21 of 24 rows")


@pytest.mark.parametrize("zeros", [["cfo", "cfi"], ["cfo", "cfi", "sga", "interest"]])
def test_a_year_of_zeros_is_a_missing_one(clean, statements, zeros):
    expected = clean(statements.drop(index=1)).panel
    statements.loc[1, zeros] = 0
    pd.testing.assert_frame_equal(clean(statements).panel, expected)


def test_years_outside_the_range_do_not_count_against_a_firm(clean, statements):
    expected = clean(statements[statements["year"].between(2011, 2016)]).panel
    statements.loc[[0, 15], "cfo"] = -1e6
    clashing = pd.concat([statements, statements.head(1).assign(cash=1)])
    cleaned = clean(clashing, first_year=2011, last_year=2016)
    pd.testing.assert_frame_equal(cleaned.panel, expected)
    assert {"before first_year", "after last_year"} < set(cleaned.log["reason"])
    with pytest.raises(InputError, match=r"no row is left.*before first_year"):
        clean(statements, first_year=2030)
