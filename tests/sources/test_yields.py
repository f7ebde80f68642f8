import pandas as pd
import pytest

import riskprice
from riskprice.clean.markets.yields import tenor_note, yields
from riskprice.settings.specification import Specification


def read(rate, **settings):
    return yields(Specification.parse({"rate": rate, **settings}))


@pytest.mark.parametrize(
    ("name", "column", "maturity"),
    [
        ("DGS10.csv", None, "ten_year"),
        ("DGS30.csv", None, "thirty_year"),
        ("yield-curve-rates-1990-2024.csv", None, "ten_year"),
        ("yield-curve-rates-1990-2024.csv", "30 Yr", "thirty_year"),
    ],
)
def test_real_files_give_the_year_end_yields(real_data, reference, name, column, maturity):
    expected = pd.read_csv(reference("year_end_yields_percent.csv"), index_col="year")[maturity]
    assert read(maturity).to_dict() == pytest.approx((expected / 100).to_dict())
    found = read(real_data(f"rates/{name}"), rate_column=column)
    years = found.index.intersection(expected.index)
    assert len(years) > 25
    assert found[years].tolist() == pytest.approx((expected[years] / 100).tolist())


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        ("DATE,DGS10\n2020-12-29,.\n2020-12-30,0.93\n2020-12-31,.\n2021-01-04,1.1\n", {}),
        ("Date,1 Mo,10 Yr\n12/31/20,0.08,0.93\n12/30/20,0.06,0.95\n", {}),
        ("year,rate\n2020,0.93%\n", {}),
        ("year,rate\n2020,0.93\n", {"rate_unit": "percent"}),
        ("year,rate\n2020,0.0093\n", {"rate_unit": "fraction"}),
    ],
)
def test_a_yield_below_one_percent(tmp_path, content, settings):
    (path := tmp_path / "y.csv").write_text(content)
    assert read(path, **settings).to_dict() == pytest.approx({2020: 0.0093})


def test_an_unclear_unit_is_asked_for(tmp_path):
    (path := tmp_path / "y.csv").write_text("year,rate\n2020,0.93\n")
    with pytest.raises(riskprice.InputError, match=r"y\.csv.*rate_unit"):
        read(path)


@pytest.mark.parametrize(("last", "message"), [("", "year-end"), ("-0.2", "positive")])
def test_a_year_without_a_usable_yield_is_named(panel, tmp_path, last, message):
    rows = "".join(f"{year},3.5\n" for year in range(1998, 2017))
    (path := tmp_path / "y.csv").write_text(f"year,rate\n{rows}2017,{last}\n")
    with pytest.raises(riskprice.InputError, match=rf"rate.*y\.csv.*{message}.*2017"):
        riskprice.estimate(panel, rate=path)


TENORS = "TENOR,Tenor,DECIMALS,TIME_PERIOD,OBS_VALUE\n" + "".join(
    f"{code},{words},2,{month},{value}\n"
    for code, words, value in (("3M", "3 months", 1.5), ("10Y", "10 years", 3.5))
    for month in ("2020-11", "2020-12", "2021-01")
)


@pytest.mark.parametrize(("column", "right"), [(None, 0.035), ("3M", 0.015), ("10 years", 0.035)])
def test_several_tenors_in_one_column(tmp_path, column, right):
    (path := tmp_path / "y.csv").write_text(TENORS)
    assert read(path, rate_column=column).to_dict() == pytest.approx({2020: right})


@pytest.mark.parametrize("column", [None, "30Y", "OBS_VALUE"])
def test_a_tenor_is_asked_for_if_ten_years_is_not_among_them(tmp_path, column):
    (path := tmp_path / "y.csv").write_text(TENORS.replace("10", "5"))
    with pytest.raises(riskprice.InputError, match=r"3M, 5Y.*rate_column"):
        read(path, rate_column=column)


@pytest.mark.parametrize(
    ("header", "cells", "settings", "tenor"),
    [
        ("tenor,value", "3M,", {}, "3-month"),
        ("DGS2", "", {}, "2-year"),
        ("DGS2", "", {"rate_column": "DGS2"}, None),
        ("DGS30", "", {}, None),
        ("rate", "", {}, None),
    ],
)
def test_a_short_yield_taken_for_want_of_another_gets_a_note(
    tmp_path, header, cells, settings, tenor
):
    rows = "".join(f"{year},{cells}3.5\n" for year in range(1998, 2018))
    (path := tmp_path / "y.csv").write_text(f"year,{header}\n{rows}")
    note = tenor_note(Specification.parse({"rate": path, **settings}))
    if tenor:
        assert tenor in note and "y.csv" in note
    else:
        assert not note


def test_the_note_on_a_short_yield_reaches_the_user(panel, tmp_path):
    rows = "".join(f"{year},3.5\n" for year in range(1998, 2018))
    (path := tmp_path / "y.csv").write_text(f"year,DGS2\n{rows}")
    assert sum("2-year" in note for note in riskprice.estimate(panel, rate=path).notes) == 1


def test_norways_file(real_data):
    rows = pd.read_csv(path := real_data("rates/IR_norway.csv"))
    december = rows[rows["TIME_PERIOD"].str.endswith("-12")]
    assert len(december) > 10
    assert read(path).tolist() == pytest.approx((december["OBS_VALUE"] / 100).tolist())
    with pytest.raises(riskprice.InputError, match="3M"):
        read(path, rate_column="10Y")


@pytest.mark.parametrize("header", ["Stichtag;Rendite", ";Rendite"])
def test_any_column_of_dates(tmp_path, header):
    (path := tmp_path / "y.csv").write_text(f"{header}\n29.12.2020;2,5\n30.12.2020;2,6\n")
    assert read(path).to_dict() == pytest.approx({2020: 0.026})


@pytest.mark.parametrize(("last", "years"), [("2021-12-06", [2020]), ("2021-12-30", [2020, 2021])])
def test_a_daily_series_that_stops_early_has_no_year_end(tmp_path, last, years):
    days = pd.bdate_range("2020-12-01", last)
    pd.DataFrame({"date": days, "DGS10": 1.5}).to_csv(path := tmp_path / "y.csv", index=False)
    assert read(path).index.tolist() == years
