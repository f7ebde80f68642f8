"""What is joined, summed, logged or refused when a source is more than one plain table."""

import json
import re
import zipfile

import pandas as pd
import pytest

from riskprice import InputError
from riskprice.clean.files import archives, grid

FLOWS = ["firm", "year", "cfo", "cfi", "sga", "interest"]
STOCKS = ["firm", "year", "liabilities", "cash", "market_cap"]


@pytest.fixture
def folder(tmp_path):
    def fill(**tables):
        for name, table in tables.items():
            table.to_csv(tmp_path / f"{name}.csv", index=False)
        return tmp_path

    return fill


def dropped(records):
    rows = records.rows[records.rows["drop_reason"] != ""]
    return rows.groupby("drop_reason").size().to_dict()


def test_a_row_without_a_partner_is_logged(clean, statements, folder):
    log = clean(folder(flows=statements[FLOWS], stocks=statements[STOCKS].iloc[1:])).log
    assert len(log) == 24
    first = log.iloc[0]
    assert (first["place"], first["action"]) == ("flows.csv, line 2", "dropped")
    assert first["reason"].startswith("no partner")


def test_partners_agree_on_the_month_and_the_currency(read, statements, folder):
    ends = statements["year"].astype(str)
    flows = statements[FLOWS].assign(date=ends + "-09-30", currency="USD")
    stocks = statements[STOCKS].assign(date=ends + "-10-02", currency="USD")
    stocks.loc[0, "date"], stocks.loc[1, "currency"] = "2010-03-31", "EUR"
    found = read(folder(flows=flows, stocks=stocks))
    assert len(found.kept_rows) == 22
    assert dropped(found)["its tables are in different currencies"] == 1


def test_a_conflict_survives_the_join(clean, statements, folder):
    flows = pd.concat([statements[FLOWS], statements[FLOWS].head(1).assign(cfo=1)])
    with pytest.raises(InputError, match=r"conflict.*flows.csv, line 26"):
        clean(folder(flows=flows, stocks=statements[STOCKS]))


def test_tables_with_no_firm_in_common_are_refused(read, statements, folder):
    stocks = statements[STOCKS].assign(firm=statements["firm"] + "1")
    with pytest.raises(InputError, match=r"NA \(flows.csv, line 2.*NA1 \(stocks.csv.*firm_from"):
        read(folder(flows=statements[FLOWS], stocks=stocks))


def test_tables_join_on_the_id_that_all_have(read, figures, statements, folder):
    flows = statements[FLOWS].assign(ticker=statements["firm"], firm=statements["firm"] + "-1")
    stocks = statements[STOCKS].rename(columns={"firm": "ticker"})
    assert figures(read(folder(flows=flows, stocks=stocks))) == figures(statements)


def test_a_rival_in_another_statement_is_passed_over(read, figures, statements, folder):
    stocks = statements[STOCKS].rename(columns={"liabilities": "Total Liabilities"})
    found = read(folder(flows=statements[FLOWS].assign(Liabilities=1), stocks=stocks))
    assert figures(found) == figures(statements)
    assert ("liabilities", "Total Liabilities", "Liabilities") in found.columns


def test_a_profile_gives_its_sector_but_not_todays_market_cap(read, figures, statements, folder):
    profile = pd.DataFrame({"symbol": ["NA"], "sector": ["Energy"], "marketCap": [5]})
    found = read(folder(profile=profile, years=statements.drop(columns="sector")))
    assert figures(found) == figures(statements)
    assert found.rows["sector"].value_counts().to_dict() == {"": 16, "Energy": 8}


def test_a_series_of_caps_must_be_a_side_file(clean, statements, folder):
    months = [statements["year"].astype(str) + day for day in ("-06-30", "-09-30", "-12-31")]
    caps = pd.concat([statements[["firm", "market_cap"]].assign(date=each) for each in months])
    source = folder(caps=caps, years=statements.drop(columns="market_cap"))
    with pytest.raises(InputError, match=r"caps\.csv.*market_caps="):
        clean(source)
    assert len(clean(source, market_caps=source / "caps.csv").log) == 24


def test_a_file_for_each_year(read, side, figures, statements, folder):
    years = {f"screen_FY{y}": rows.drop(columns="year") for y, rows in statements.groupby("year")}
    found = read(source := folder(**years))
    assert figures(found) == figures(statements)
    assert "2010, 2011" in found.notes[0]
    caps = ["market_cap"]
    assert figures(side(source, "market_caps"), caps) == figures(statements, caps)
    assert figures(side(source, "members"), []) == figures(statements, [])


@pytest.mark.parametrize("names", [("a_2020", "b_2020"), ("2010-2014", "2015"), ("a", "2015")])
def test_names_that_do_not_tell_the_years_apart(read, statements, folder, names):
    with pytest.raises(InputError, match="statements: year"):
        read(folder(**dict.fromkeys(names, statements.drop(columns="year"))))


def test_a_file_of_shares_is_a_part_of_the_source(clean, read, figures, statements, folder):
    priced = statements.assign(price=statements["market_cap"] / 8).drop(columns="market_cap")
    source = folder(priced=priced, shares=statements[["firm", "year"]].assign(shares=8))
    with pytest.raises(InputError, match=r"shares\.csv.*missing.*part of the source"):
        clean(source / "priced.csv", market_caps=source / "shares.csv")
    assert figures(read(source)) == figures(statements)


@pytest.fixture
def quarterly():
    """Two years to June, and a quarter of the next."""
    ends = pd.date_range("2019-09-30", periods=9, freq="QE")
    rows = pd.DataFrame(
        {"firm": "A", "date": ends, "period": [*["Q1", "Q2", "Q3", "Q4"] * 2, "Q1"]}
    )
    return rows.assign(
        cfo=10, cfi=-5, sga=3, interest=1, liabilities=range(9), cash=1, market_cap=99
    )


def test_quarters_make_fiscal_years_only_when_all_four_are_there(read, figures, quarterly):
    found = read(quarterly)
    assert figures(found, ["cfo", "liabilities"]) == {("A", 2020): [40, 3], ("A", 2021): [40, 7]}
    assert found.kept_rows["period_end"].astype(str).tolist() == ["2020-06-30", "2021-06-30"]
    assert dropped(read(quarterly.drop(1))) == {"the year lacks a quarter": 4}
    twice = pd.concat([quarterly, quarterly.head(1).assign(cfo=11)])
    assert dropped(read(twice))["the year has a quarter twice"] == 5
    with_a_gap = read(quarterly.assign(cfo=[None, *[10] * 8])).kept_rows
    assert with_a_gap["cfo"].isna().tolist() == [True, False]


def test_the_user_says_which_flows_run_from_the_start_of_the_year(read, quarterly):
    found = read(quarterly, year_to_date="cfo,cfi").kept_rows
    assert found[["cfo", "cfi", "sga"]].iloc[0].tolist() == [10, -5, 12]


@pytest.mark.parametrize("settings", [{}, {"year_to_date": "cfo,cfi"}])
def test_running_totals_show_where_an_unnumbered_year_ends(read, figures, quarterly, settings):
    so_far = pd.Series([1, 2, 3, 4, 1, 2, 3, 4, 1])
    june = quarterly.drop(columns="period").assign(cfo=10 * so_far, cfi=-5 * so_far)
    december = june.assign(firm="B", date=pd.date_range("2019-03-31", periods=9, freq="QE"))
    found = read(pd.concat([june, december]), **settings)
    years = [("A", 2020), ("A", 2021), ("B", 2019), ("B", 2020)]
    assert figures(found, ["cfo", "cfi", "sga"]) == {year: [40, -20, 12] for year in years}


def test_an_annual_statement_comes_before_its_quarters(read, figures, quarterly):
    found = read(pd.concat([quarterly, quarterly.iloc[[3]].assign(period="FY", cfo=41)]))
    assert figures(found, ["cfo"]) == {("A", 2020): [41], ("A", 2021): [40]}


@pytest.mark.parametrize("mark", [{"period": "TTM"}, {"year": "TTM"}, {"period": "LTM"}])
def test_trailing_rows_are_not_years(read, figures, statements, mark):
    rows = statements.assign(period="FY")
    found = read(pd.concat([rows, rows.tail(1).assign(**{"year": 2018, **mark})]))
    assert figures(found) == figures(statements)
    assert dropped(found) == {"trailing twelve months, not a year": 1}


def test_a_bad_file_among_good_ones_is_logged_but_a_named_one_is_refused(read, statements, folder):
    source = folder(good=statements)
    (source / "bad.json").write_text('[{"firm": ')
    found = read(source)
    assert dropped(found) == {"unreadable file": 1}
    assert any(re.search(r"bad\.json.*JSON", note) for note in found.notes)
    with pytest.raises(InputError, match=r"bad\.json.*JSON"):
        read([source / "good.csv", source / "bad.json"])


@pytest.mark.parametrize(
    "content", ["{", '{"Note": "Slow down"}', '[{"a": 1, "b": 2}]', "a,b\n1,2"]
)
def test_many_unreadable_files_get_one_short_message(read, tmp_path, content):
    for number in range(60):
        (tmp_path / f"{number}.{'csv' if content[0] == 'a' else 'json'}").write_text(content)
    with pytest.raises(InputError, match="60 ") as caught:
        read(tmp_path)
    assert len(str(caught.value).replace(str(tmp_path), "")) < 350


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("ALDR,2012,504,7\nALDR,2013,480,8\n", "column names"),
        (",Umsatz,Kasse\nALDR,504,7\nALDR,480,8\n", "Umsatz, Kasse"),
        (",2012,2013\nUmsatz,504,7\nKasse,480,8\n", "dates across.*Umsatz, Kasse"),
        (",2012,2013\nUmsatz,504,7\nCash,480,8\n", "cfo; cfi.*dates across.*Umsatz, Cash"),
    ],
)
def test_a_message_gives_the_shape_and_quotes_no_data(read, tmp_path, content, said):
    (path := tmp_path / "x.csv").write_text(content)
    with pytest.raises(InputError, match=said) as caught:
        read(path)
    assert "504" not in str(caught.value).replace(str(tmp_path), "")


def test_an_unknown_column_of_ids_is_not_taken_for_one_firm(read, statements):
    with pytest.raises(InputError, match=r"columns\.firm"):
        read(statements.drop(columns="name").rename(columns={"firm": "Emittent"}))


def test_two_figures_for_one_item_are_refused(read, statements):
    long = statements.drop(columns=["name", "sector"]).melt(["firm", "year"])
    with pytest.raises(InputError, match=r"rows 1 and 169.*'cfo'.*NA 2010"):
        read(pd.concat([long, long.head(1).assign(value=1)]))


@pytest.mark.parametrize(
    ("module", "limit", "size"), [(archives, "MAX_BYTES", 3000), (grid, "MAX_ROWS", 30)]
)
def test_limits_cover_the_whole_source(read, statements, folder, monkeypatch, module, limit, size):
    source = folder(a=statements, b=statements)
    monkeypatch.setattr(module, limit, size)
    assert len(read(source / "a.csv").rows) == 24
    with pytest.raises(InputError, match="too large"):
        read(source)


def test_the_limit_on_decompression_covers_the_whole_source(read, tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "RATIO_GRACE", 2**20)
    for number in range(3):
        with zipfile.ZipFile(tmp_path / f"{number}.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("a.csv", b"\0" * 600_000)
    with pytest.raises(InputError, match="decompressed"):
        read(tmp_path)


def test_nesting_is_limited(read, statements, tmp_path):
    rows = json.dumps(statements.to_dict("records"))
    (path := tmp_path / "deep.json").write_text('{"a":' * 190 + rows + "}" * 190)
    assert len(read(path).rows) == 24
    path.write_text("[" * 100_000)
    with pytest.raises(InputError, match=r"deep\.json.*nested"):
        read(path)
