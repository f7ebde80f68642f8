"""Each threshold that decides how a file is read, with an input on either side of it."""

import re
from pathlib import Path

import pandas as pd
import pytest

from riskprice import InputError
from riskprice.clean.files.dates import is_day_count
from riskprice.clean.files.encodings import detect_encoding
from riskprice.clean.ids import match_ids
from riskprice.clean.markets.returns import read_returns
from riskprice.clean.markets.series import read_yearly
from riskprice.clean.markets.yields import yields
from riskprice.clean.statements.flow_basis import Basis, flag_firms_on_another_basis
from riskprice.clean.statements.flow_patterns import Pattern, find_patterns
from riskprice.clean.statements.interim_rows import annual_reports_hold_years, find_lengths
from riskprice.clean.statements.joining import is_market_series
from riskprice.clean.statements.sectors import sector_names
from riskprice.clean.statements.statement import Statement
from riskprice.settings.files import SeriesFile
from riskprice.settings.specification import Specification
from riskprice.settings.validation import RatesFile

COSTS = {"=sga": "sga"}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def quarters(costs, firm="A"):
    """Two years of a firm's quarters with these costs."""
    years = [2020] * 4 + [2021] * 4
    return pd.DataFrame(
        {
            "firm": firm,
            "year": years,
            "months": 3,
            "months_to_year_end": [9, 6, 3, 0] * 2,
            "=sga": costs * 2,
        }
    )


@pytest.mark.parametrize(
    ("costs", "pattern"),
    [
        ([11, 36, 63, 100], Pattern.RUNNING),
        ([34, 61, 86, 100], Pattern.RUNNING),
        ([9, 50, 75, 100], Pattern.UNCLEAR),
        ([36, 50, 75, 100], Pattern.UNCLEAR),
        ([25, 34, 75, 100], Pattern.UNCLEAR),
        ([25, 63, 75, 100], Pattern.UNCLEAR),
        ([25, 50, 61, 100], Pattern.UNCLEAR),
        ([25, 50, 88, 100], Pattern.UNCLEAR),
        ([11, 25, 34, 100], Pattern.WHOLE_LAST),
        ([9, 25, 25, 100], Pattern.UNCLEAR),
        ([25, 25, 36, 100], Pattern.UNCLEAR),
        ([51, 199, 100, 100], Pattern.LEVEL),
        ([49, 100, 100, 100], Pattern.UNCLEAR),
        ([201, 100, 100, 100], Pattern.UNCLEAR),
    ],
)
def test_how_a_flow_moves_through_the_year(costs, pattern):
    assert find_patterns(quarters(costs), COSTS) == {"=sga": pattern}


@pytest.mark.parametrize(
    ("usual", "least", "is_odd"),
    [(100, 29, True), (100, 31, False), (25, 61, True), (25, 59, False)],
)
def test_a_firm_whose_costs_belie_the_basis(usual, least, is_odd):
    firsts = {"A": least, "B": usual, "C": usual}
    rows = pd.concat(quarters([first, 100, 100, 100], firm) for firm, first in firsts.items())
    basis = Basis(frozenset(COSTS if usual == 100 else ()))
    odd = flag_firms_on_another_basis(rows.reset_index(drop=True), COSTS, basis)
    assert odd.tolist() == [is_odd] * 8 + [False] * 16


@pytest.mark.parametrize(("interim", "holds_the_year"), [(69, True), (71, False)])
def test_a_10k_holds_the_year_if_it_is_well_above_the_10qs(interim, holds_the_year):
    rows = quarters([interim] * 3 + [100]).assign(form=(["interim"] * 3 + ["annual"]) * 2)
    assert annual_reports_hold_years(rows, COSTS) == holds_the_year


@pytest.mark.parametrize(("count", "are_quarters"), [(3, False), (4, True)])
def test_a_few_short_steps_are_no_quarters(count, are_quarters):
    ends = [*pd.date_range("2020", periods=count, freq="QE")]
    ends += [*pd.date_range("2010", periods=9, freq="YE")]
    rows = pd.DataFrame({"firm": ["A"] * count + ["B"] * 9, "end": ends, "form": "", "source": ""})
    rows = rows.assign(
        year=rows["end"].dt.year, months=float("nan"), months_to_year_end=float("nan")
    )
    assert find_lengths(rows, False, (3, 6)).count() == (count if are_quarters else 0)


@pytest.mark.parametrize(("years", "several"), [(6, False), (5, True)])
def test_a_table_of_caps_is_a_series_if_many_share_a_year(years, several):
    rows = pd.DataFrame({"firm": "A", "year": [n % years for n in range(10)], "end": range(10)})
    assert (
        is_market_series(Statement(rows.assign(drop_reason=""), {"market_cap"}, [], [])) == several
    )


@pytest.mark.parametrize(
    ("step", "last", "has_the_year"),
    [
        ("D", "2020-12-22", False),
        ("D", "2020-12-23", True),
        ("7D", "2020-12-22", False),
        ("14D", "2020-12-10", True),
        ("MS", "2020-11-01", False),
        ("MS", "2020-12-01", True),
        ("QS", "2020-07-01", False),
        ("QS", "2020-10-01", True),
        ("YS", "2020-01-01", True),
    ],
)
def test_how_far_a_series_must_reach(step, last, has_the_year):
    days = pd.date_range(end=last, periods=8, freq=step)
    pd.DataFrame({"date": days, "value": 2}).to_csv("s.csv", index=False)
    assert (2020 in read_yearly(SeriesFile(path="s.csv"), "rate").values) == has_the_year


def test_a_series_is_parsed_again_only_once_its_file_has_changed():
    def write(value):
        pd.DataFrame({"year": range(2011, 2021), "value": value}).to_csv("s.csv", index=False)

    write(2)
    first = read_yearly(SeriesFile(path="s.csv"), "rate")
    assert read_yearly(SeriesFile(path="s.csv"), "rate") is first
    assert read_yearly(SeriesFile(path="s.csv", unit="percent"), "rate").values[2020] == 0.02
    write(3)
    assert read_yearly(SeriesFile(path="s.csv"), "rate").values[2020] == 3


def test_a_column_of_words_names_series_only_if_dates_repeat():
    rows = pd.DataFrame({"year": range(2011, 2021), "value": 2, "status": "final"})
    pd.concat([rows, rows[:2].assign(status="first")]).to_csv("s.csv", index=False)
    assert len(read_yearly(SeriesFile(path="s.csv"), "rate").values) == 10
    pd.concat([rows, rows[:3].assign(status="first")]).to_csv("s.csv", index=False)
    with pytest.raises(InputError, match=r"s\.csv.*series.*'status'"):
        read_yearly(SeriesFile(path="s.csv"), "rate")


def test_a_treasury_yield_that_looks_like_a_fraction():
    spec = Specification.parse({"rate": "y.csv"})
    Path("y.csv").write_text("year,DGS10\n2018,0.1\n2019,0.1\n2020,0.21\n")
    assert yields(spec)[2020] == pytest.approx(0.0021)
    Path("y.csv").write_text("year,DGS10\n2018,0.1\n2019,0.1\n2020,0.19\n")
    with pytest.raises(InputError, match=r"y\.csv.*fractions"):
        yields(spec)


def returns(**firms):
    months = pd.period_range("2020-01", periods=24, freq="M", name="date")
    pd.DataFrame(firms, months).to_csv("r.csv")
    return read_returns(RatesFile(path="r.csv", unit="fraction"))


def test_returns_that_are_gross_or_in_another_unit():
    assert len(returns(A=0.74, B=0.74)[0]) == 48
    with pytest.raises(InputError, match=r"r\.csv.*gross"):
        returns(A=0.76, B=0.76)
    assert not returns(A=0.01, B=0.01, C=0.29)[1]
    assert re.search(r"r\.csv(?=.*\bC\b).*unit", returns(A=0.01, B=0.01, C=0.31)[1][0])


@pytest.mark.parametrize(("others", "named"), [(["52"], "55"), ([], "Utilities")])
def test_numbers_are_gics_codes_only_if_nearly_all_are(others, named):
    codes = pd.Index(["55", "10", "15", *others])
    assert sector_names(codes, codes)[0] == named


@pytest.mark.parametrize(("ours", "linked"), [(["BA.L", "X"], False), (["BA.L", "X", "Y.L"], True)])
def test_a_foreign_suffix_is_ignored_only_if_most_ids_have_it(ours, linked):
    assert ("BA.L" in match_ids(ours, ["BA"])) == linked


def test_a_number_in_a_header_is_a_date_if_it_ends_a_month_or_is_declared():
    assert is_day_count(44196, "auto")  # 31 December 2020 in Excel
    assert not is_day_count(44195, "auto")
    assert is_day_count(44195, "excel")
    assert not is_day_count(44196.5, "excel")


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf16_without_a_mark_may_have_some_other_script(encoding):
    (path := Path("x.csv")).write_text("firm,year,cfo\nЯ,2020,1\n", encoding=encoding)
    assert detect_encoding(path) == (encoding, True)


def test_a_research_cost_above_sga_was_never_in_it(read):
    titles = ["tic", "fyear", "oancf", "ivncf", "xint", "lt", "che", "mkvalt", "xsga", "xrd"]
    rows = pd.DataFrame([["A", 2020 + n, *[1] * 6, 5, cost] for n, cost in enumerate([4, 6])])
    assert read(rows.set_axis(titles, axis=1)).rows["sga"].tolist() == [1, 5]


def test_a_declared_pattern_gives_way_to_ids_in_files_of_several_firms(read, statements):
    statements.to_csv("all_x.csv", index=False)
    assert read("all_x.csv", firm_from="FIRM_x").rows["firm"].nunique() == 3
    statements[:8].to_csv("one_x.csv", index=False)
    assert set(read("one_x.csv", firm_from="FIRM_x").rows["firm"]) == {"one"}


def test_an_ids_merged_cell_holds_for_the_items_below_it(read, figures, statements):
    long = statements.drop(columns=["name", "sector"]).melt(["firm", "year"])
    wide = long.pivot(index=["firm", "variable"], columns="year", values="value").reset_index()
    wide["firm"] = wide["firm"].mask(wide["firm"].duplicated(), "")
    assert figures(read(wide)) == figures(statements)


def test_a_spell_that_ends_in_9999_is_still_open(side):
    spells = pd.DataFrame({"firm": ["A", "B"], "start": "2001-01-01", "end": ["9999-12-31", "now"]})
    assert side(spells, "members").rows["end"].isna().tolist() == [True, True]
