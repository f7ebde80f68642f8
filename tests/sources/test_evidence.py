"""What a file says of its dates, blocks, units, currencies and items is honoured or refused."""

import json
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskprice import InputError
from riskprice.clean.files.calendar import compustat_years, ending_months, ending_years
from riskprice.clean.files.dates import period_year
from riskprice.clean.files.declaration import Declaration
from riskprice.clean.statements.source import read_source
from riskprice.settings.source import SourceSettings

AMOUNTS = ["cfo", "cfi", "sga", "interest", "liabilities", "cash", "market_cap"]
ORIGINS = {"excel": "1899-12-30", "sas": "1960-01-01", "r": "1970-01-01"}


@pytest.fixture
def saved(tmp_path):
    def save(text, name="A.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@given(st.integers(1950, 2100), st.integers(1, 12), st.integers(-6, 7))
def test_a_52_week_year_counts_as_the_month_whose_end_is_near(year, month, offset):
    day = pd.Timestamp(year, month, 1) + pd.offsets.MonthEnd() + pd.Timedelta(days=offset)
    days = pd.Series([day])
    assert ending_years(days)[0] == period_year(day.date()) == year
    assert compustat_years(days)[0] == (year if month >= 6 else year - 1)
    assert ending_months(days)[0] == 12 * year + month - 1


def counted(statements, origin, day):
    days = pd.to_datetime(statements["year"].astype(str) + day) - pd.Timestamp(ORIGINS[origin])
    return statements.drop(columns="year").assign(date=days.dt.days)


def test_excels_day_counts_would_be_in_the_future_from_any_other_origin(read, statements):
    rows = read(counted(statements, "excel", "-09-27")).rows
    assert rows["year"].tolist() == statements["year"].tolist()


def test_day_counts_beside_years_are_left_unread_and_the_user_is_told(clean, statements):
    found = clean(counted(statements, "sas", "-12-31").assign(year=statements["year"]))
    assert found.panel["year"].tolist() == statements["year"].tolist()
    assert "date_origin=r" in found.assumed[0]


def test_other_day_counts_need_their_origin(read, statements):
    rows = counted(statements, "r", "-09-27")
    with pytest.raises(InputError, match=r"2010-09-27 to r.*date_origin=sas or date_origin=r"):
        read(rows)
    assert read(rows, date_origin="r").rows["year"].tolist() == statements["year"].tolist()
    early = statements.assign(year=statements["year"] - 28)  # some have only four digits
    assert read(counted(early, "sas", "-09-27"), date_origin="sas").rows["year"].min() == 1982


@pytest.mark.parametrize("typo", [20017, 42015])
def test_a_long_number_among_years_is_no_date(read, statements, typo):
    with pytest.raises(InputError, match=f"row 24, column 'year'.*'{typo}'"):
        read(statements.assign(year=[*statements["year"][:-1], typo]))


@pytest.mark.parametrize("form", ["{0}-{2:02}", "{0}/{1}", "FY{0}–{2:02}", "FY {3:02}-{2:02}"])
@pytest.mark.parametrize("shift", [0, -12])
def test_a_span_is_the_year_in_which_it_ends(read, figures, statements, form, shift):
    rows = statements.assign(year=statements["year"] + shift)
    spans = rows.assign(year=[form.format(y - 1, y, y % 100, (y - 1) % 100) for y in rows["year"]])
    across = spans.melt(["firm", "year"], AMOUNTS).pivot(
        index=["firm", "variable"], columns="year", values="value"
    )
    assert figures(read(spans)) == figures(read(across)) == figures(rows)


def test_decembers_are_no_spans(read, statements):
    rows = read(statements.assign(year=statements["year"].astype(str) + "-12")).rows
    assert rows["year"].tolist() == statements["year"].tolist()


FIRST = (
    "Item,2019,2020,2021\nsga,1,2,3\ninterest,1,1,1\nliabilities,9,9,9\ncash,1,1,1\nmcap,9,9,9\n"
)


@pytest.mark.parametrize(
    ("between", "years"),
    [
        ("\nCash flows,2018,2019,2020\n", [2019, 2020]),
        ("Item,2020,2021,2022\n", [2020, 2021]),
        ("Cash flows,2018-12-31,2019-12-31,2020-12-31\n", [2019, 2020]),
        ("\nItem,2019,2020,2021\n", [2019, 2020, 2021]),
        ("Year ended,2020-01-31,2021-01-30,2022-01-29\n", [2019, 2020, 2021]),
        ("\nRestated,2021-03-01,2022-03-01,2023-03-01\n", [2019, 2020, 2021]),
        ("Staff,2018,2019,2020\n", [2019, 2020, 2021]),
        ("\nStaff,2050,1990,2003\n", [2019, 2020, 2021]),
    ],
)
def test_only_a_blocks_own_header_moves_its_dates(read, saved, between, years):
    kept = read(saved(f"{FIRST}{between}cfo,10,20,30\ncfi,-1,-1,-1\n")).kept_rows
    assert sorted(kept["year"]) == years
    first = 2019 if len(years) == 3 else 2018 if years[0] == 2019 else 2020
    assert kept["cfo"].tolist() == [10 * (year - first + 1) for year in kept["year"]]


@pytest.mark.parametrize("label", ["Cash flows", ""])
def test_many_years_in_a_row_head_a_block_without_a_gap(read, saved, label):
    first = "".join(f"{item},1,1,1,1\n" for item in AMOUNTS[1:])
    text = f"Item,2018,2019,2020,2021\n{first}{label},2021,2020,2019,2018\ncfo,4,3,2,1\n"
    assert read(saved(text)).kept_rows.sort_values("year")["cfo"].tolist() == [1, 2, 3, 4]


def test_a_block_for_each_firm_is_told_how_to_reshape(read, saved):
    block = f"{FIRST}cfi,1,1,1\ncfo,1,2,"
    with pytest.raises(InputError, match=r"A\.csv.*block"):
        read(saved(f"A\n{block}3\n\nB\n{block}4\n"))


def test_a_short_block_above_a_long_one(read, saved):
    years, ones = ",".join(map(str, range(2012, 2022))), ",1" * 10
    kept = read(saved(f"{FIRST}\nItem,{years}\ncfo{ones}\ncfi{ones}\n")).kept_rows
    assert kept["sga"].tolist() == [1, 2, 3]


def test_a_short_row_is_refused_only_if_it_is_read(read, saved):
    assert len(read(saved(f"{FIRST}x,1\ny,1,2,3,4\ncfo,1,2,3\ncfi,1,2,3\n")).kept_rows) == 3
    with pytest.raises(InputError, match=r"A\.csv, line 7.*3 cells.*4"):
        read(saved(f"{FIRST}cfo,1,2\ncfi,1,2,3\n"))


@pytest.mark.parametrize(
    ("name", "taken"),
    [
        ("Cash", ""),
        ("cash 2020", ""),
        ("eikon_cash", "eikon"),
        ("Cash Dividends", None),
        ("Cash Taxes", None),
        ("Restricted cash", None),
    ],
)
def test_a_name_that_only_starts_or_ends_like_an_item(clean, statements, tmp_path, name, taken):
    statements.drop(columns="cash").to_csv(tmp_path / "rest.csv", index=False)
    statements.pivot(index="firm", columns="year", values="cash").to_csv(tmp_path / f"{name}.csv")
    if taken is None:
        with pytest.raises(InputError, match=f"statements: cash.*Not read.*{name}"):
            clean(tmp_path)
        return
    found = clean(tmp_path)
    assert sorted(found.panel["cash"]) == sorted(statements["cash"])
    assert [taken in note for note in found.assumed] == ([True] if taken else [])


@pytest.mark.parametrize("where", ["column", "row", "title", "corner", "beside each item"])
def test_a_firm_in_another_unit_is_converted(read, figures, statements, tmp_path, where):
    for firm, rows in statements.groupby("firm"):
        unit, factor = ("USD '000", 1000) if firm == "BBB" else ("USD millions", 1)
        rows = rows.set_index("year")[AMOUNTS] * factor
        texts = {
            "column": rows.assign(Unit=unit).to_csv(),
            "row": f"{rows.T.to_csv()}Units,{unit}\n",
            "title": f"Over 1 billion\nIn {unit}, except shares in lakhs\n{rows.T.to_csv()}",
            "corner": rows.T.rename_axis(f"In {'$k' if firm == 'BBB' else 'USD mn'}").to_csv(),
            "beside each item": rows.T.assign(Unit=unit).to_csv(),
        }
        (tmp_path / f"{firm}.csv").write_text(texts[where])
    assert figures(read(tmp_path)) == figures(statements)


def test_an_item_in_another_unit_is_converted_unless_the_user_scales_it(read, figures, statements):
    rows = statements.assign(cash=statements["cash"] * 1000).melt(["firm", "year"], AMOUNTS)
    rows["unit"] = rows["variable"].map({"cash": "k"}).fillna("m")
    assert figures(read(rows)) == figures(read(rows, scale={"cash": 0.001})) == figures(statements)


def test_a_unit_in_a_columns_title(read, figures, statements):
    titles = {field: f"{field} ({'$000' if field == 'cash' else 'millions'})" for field in AMOUNTS}
    rows = statements.assign(cash=statements["cash"] * 1000).rename(columns=titles)
    assert figures(read(rows, columns=titles)) == figures(statements)


@pytest.mark.parametrize(
    ("heading", "units", "said"),
    [
        ("", ["3", "6"], "'3'.*'6'"),
        ("", ["Thousands", ""], "some.*thousands"),
        ("Cash in thousands; the rest in millions\n", ["", ""], "millions.*thousands"),
    ],
)
def test_units_that_are_unclear_are_said_to_be_assumed(saved, statements, heading, units, said):
    rows = statements.assign(Denomination=[units[0]] * 8 + [units[1]] * 16)
    declaration = Declaration(settings := SourceSettings())
    read_source(saved(heading + rows.to_csv(index=False)), settings, declaration)
    (assumption,) = declaration.assumed()
    assert re.search(rf"A\.csv.*{said}.*scale", assumption)


@pytest.mark.parametrize(("other", "said"), [("MIL", "'MIL'.*known"), ("EUR m", "currenc")])
def test_units_that_cannot_be_converted_are_refused(read, statements, other, said):
    rows = statements.assign(unit=[other] * 8 + ["USD m"] * 16)
    with pytest.raises(InputError, match=f"{said}.*keep.COLUMN=VALUE"):
        read(rows)
    assert len(read(rows, keep={"unit": "USD m"}).kept_rows) == 16
    assert len(read(rows.assign(unit=rows["firm"])).kept_rows) == 24


def test_a_row_of_currencies_above_a_column_for_each_firm(side, saved):
    text = "Name,A,B\nCurrency,USD,EUR\n2019,5,6\n2020,7,8\n"
    rows = side(saved(text, "market_cap.csv"), "market_caps").rows
    assert dict(zip(rows["firm"], rows["currency"], strict=True)) == {"A": "USD", "B": "EUR"}


def test_a_side_files_currency_is_that_of_its_prices(side, statements):
    caps = statements[["firm", "year", "market_cap"]].assign(currency="USD", price_currency="HKD")
    assert set(side(caps, "market_caps").rows["currency"]) == {"HKD"}


def test_caps_in_another_currency_and_the_advice_on_them(clean, statements):
    rows = statements.assign(reportedCurrency="GBP", currency="GBp")
    with pytest.raises(InputError, match=r"scale.market_cap.*cap_currency=reportedCurrency"):
        clean(rows)
    assert len(clean(rows, columns={"cap_currency": "reportedCurrency"}).panel) == 24
    rows.loc[:7, "currency"] = "GBP"
    assert set(clean(rows).panel["firm"]) == {"NA"}
    assert set(clean(rows, scale={"market_cap": 0.5}).panel["firm"]) == {"BBB", "CCC"}


def test_a_close_beside_an_adjusted_one_is_plain(side, statements):
    prices = statements[["firm", "year"]].assign(Close=5, Dividends=0)
    assert "dividends" in side(prices, "market_caps").notes[0]
    assert not side(prices.assign(**{"Adj Close": 4}), "market_caps").notes


def test_a_zero_that_may_be_missing_gets_a_remark(clean, statements):
    statements.loc[[0, *range(8, 16)], "cash"] = 0
    reasons = clean(statements).log["reason"]
    assert re.search("cash.*zero.*other years", reasons[0])
    assert re.search("cash.*zero.*every year", reasons[8])
    assert (reasons != "").sum() == 9


def test_ids_that_differ_in_case_are_two_firms_if_their_years_meet(read, statements):
    assert read(statements.replace("CCC", "bbb")).rows["firm"].nunique() == 3
    assert read(statements.assign(firm=["na", *statements["firm"][1:]])).rows["firm"].nunique() == 3


def test_an_id_that_lost_its_leading_zeros_is_the_same_firm(read, statements):
    rows = statements[:8].assign(firm=["700", *["00700"] * 7])
    assert set(read(rows).rows["firm"]) == {"00700"}


def test_nested_json_is_told_how_to_reshape(read, saved):
    nested = {"Financials": {"Cash_Flow": {"2020": {"cfo": 1}, "2021": {"cfo": 2}}}}
    with pytest.raises(InputError, match=r"A\.json.*CSV") as refusal:
        read(path := saved(json.dumps(nested), "A.json"))
    assert len(str(refusal.value).replace(str(path), "")) < 200


def test_wrds_codes_before_their_labels(read, figures, statements):
    codes = ["oancf", "ivncf", "xsga", "xint", "lt", "che", "mkvalt"]
    titles = {field: f"({code}) A label" for field, code in zip(AMOUNTS, codes, strict=True)}
    assert figures(read(statements.rename(columns=titles))) == figures(statements)


@pytest.mark.parametrize(("repeated", "firm"), [(9, "id"), (10, "company")])
def test_an_id_that_is_unique_while_names_repeat_numbers_the_rows(read, statements, repeated, firm):
    names = [f"F{max(row - repeated, 0)}" for row in range(24)]  # 9 or 10 of 24 are repeats
    rows = statements.drop(columns=["firm", "name"]).assign(id=range(0, 48, 2), company=names)
    assert read(rows).columns[0][:2] == ("firm", firm)


@pytest.mark.parametrize(("restated", "is_one_firm"), [(2, True), (3, False)])
def test_a_file_without_ids_may_restate_a_few_years(read, statements, restated, is_one_firm):
    rows = pd.concat([statements[:8], statements[:restated]]).drop(columns=["firm", "name"])
    if is_one_firm:
        assert read(rows).rows["firm"].nunique() == 1
    else:
        with pytest.raises(InputError, match=r"missing.*columns\.firm"):
            read(rows)


def test_names_beside_items_are_firms_only_if_the_items_repeat(read, figures, statements, saved):
    def across(rows):
        wide = rows.melt(["firm", "year"], AMOUNTS).pivot(
            index=["firm", "variable"], columns="year", values="value"
        )
        return wide.rename_axis(["Wer", "Was"]).reset_index()

    assert figures(read(across(statements[:16]))) == figures(statements[:16])
    described = across(statements[:8]).assign(Wer=list("abcdefg"))
    described = pd.concat([described, described[:2].assign(Wer="again")])
    assert set(read(saved(described.to_csv(index=False))).rows["firm"]) == {"A"}


@pytest.mark.parametrize(
    ("columns", "right"),
    [
        ({"MthCap": 7, "PRC": 1}, 7),
        ({"DlyCap": 7}, 7),
        *(({price: -2}, 6) for price in ("PRC", "ALTPRC", "MthPrc", "DlyPrc")),
    ],
)
def test_crsps_names_for_a_cap(side, columns, right):
    date = "DlyCalDt" if "Dly" in next(iter(columns)) else "MthCalDt"
    rows = pd.DataFrame({"PERMNO": [1], date: "2020-12-31", "SHROUT": 3, **columns})
    assert side(rows, "market_caps").rows["market_cap"].tolist() == [right]


@pytest.mark.parametrize(
    "formula", ["A + B", "Price * Shares", "Shares * Price", "abs(Kurs) * N", "N * X", "X * Shares"]
)
def test_a_unit_applies_once_to_each_term_of_a_market_cap(clean, statements, formula):
    caps = statements["market_cap"]
    table = statements.drop(columns="market_cap").assign(
        A=0.6 * caps, B=0.4 * caps, Shares=caps / 5, N=caps / 5, unit="millions"
    )
    in_thousands = table["firm"] == "CCC"
    table.loc[in_thousands, table.select_dtypes(float).columns] *= 1000
    table.loc[in_thousands, "unit"] = "thousands"
    cleaned = clean(table.assign(Price=5.0, Kurs=-5.0, X=5.0), columns={"market_cap": formula})
    right = clean(statements).panel["market_cap"]
    assert cleaned.panel["market_cap"].tolist() == pytest.approx(right.tolist())
