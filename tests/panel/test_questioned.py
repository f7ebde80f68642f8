"""Invented files that would give a wrong index if read as they stand: each is mended or named."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from riskprice import InputError
from riskprice.clean.panel.vintages import clean_vintages
from riskprice.settings.source import SourceSettings

FLOWS = ["cfo", "cfi", "sga", "interest"]
NUMBERS = {"NA": 101, "BBB": 102, "CCC": 103}


def flagged(cleaned):
    return sorted(set(zip(cleaned.suspects["firm"], cleaned.suspects["year"], strict=True)))


def of(rows, firm, first=0, last=9999):
    return (rows["firm"] == firm) & rows["year"].between(first, last)


def with_tickers(rows, numbering="permno"):
    return rows.assign(**{numbering: rows["firm"].map(NUMBERS)}).rename(columns={"firm": "ticker"})


# A change of ticker


@pytest.mark.parametrize("numbering", ["permno", "gvkey", "cik"])
def test_a_renamed_firm_stays_one_under_its_latest_ticker(clean, statements, said, numbering):
    rows = with_tickers(statements, numbering)
    rows.loc[of(statements, "BBB", last=2014), "ticker"] = "MID"
    rows.loc[of(statements, "BBB", last=2011), "ticker"] = "OLD"
    rows.loc[9, numbering] = None
    cleaned = clean(rows.sort_values("year", ascending=False, kind="stable"))
    assert_frame_equal(cleaned.panel, clean(statements).panel)
    assert said(cleaned, numbering, "OLD as BBB", "MID as BBB")


def test_a_ticker_that_passes_to_another_firm(clean, statements):
    rows = with_tickers(statements)
    rows.loc[of(statements, "BBB", last=2013), "ticker"] = "CCC"
    rows.loc[of(statements, "CCC", last=2013), "ticker"] = "OLD"
    assert_frame_equal(clean(rows).panel, clean(statements).panel)


@pytest.mark.parametrize("caps_have", ["tickers of the day", "latest tickers", "numbers"])
def test_a_renamed_firm_finds_its_caps(clean, statements, caps_have):
    rows = with_tickers(statements)
    caps = rows[["ticker", "year", "market_cap"]].copy()
    rows.loc[of(statements, "BBB", last=2013), "ticker"] = "OLD"
    if caps_have == "numbers":
        caps = rows[["permno", "year", "market_cap"]]
    elif caps_have == "tickers of the day":
        heir = caps[of(statements, "BBB", first=2014)].assign(ticker="OLD", market_cap=1e6)
        caps = pd.concat([rows[caps.columns], heir])
    found = clean(rows.drop(columns="market_cap"), market_caps=caps)
    assert_frame_equal(found.panel, clean(statements).panel)


def test_a_renamed_firm_has_one_name_in_every_vintage(statements):
    rows = with_tickers(statements)
    rows.loc[of(statements, "BBB", last=2013), "ticker"] = "OLD"
    vintages = clean_vintages(rows, SourceSettings())
    assert {frozenset(panel["firm"]) for _, panel in vintages} == {frozenset(NUMBERS)}


@pytest.mark.parametrize("number", [0, 7])
def test_firms_that_share_years_or_an_unknown_number_stay_apart(clean, statements, number):
    rows = (
        statements
        if number
        else statements[of(statements, "NA", last=2013) | of(statements, "BBB", first=2014)]
    )
    assert_frame_equal(clean(rows.assign(cik=number)).panel, clean(rows).panel)


def test_a_ticker_whose_number_changes_is_named(clean, statements, said):
    rows = with_tickers(statements)
    rows.loc[of(statements, "BBB", last=2013), "permno"] = 999
    assert said(clean(rows), "BBB", "columns.firm=permno")


# A frozen cap or price


def test_a_padded_cap_is_flagged_from_its_first_repeat(clean, statements, said):
    right = clean(statements[~of(statements, "BBB", first=2016)]).panel
    statements.loc[of(statements, "BBB", first=2016), "market_cap"] = np.nan
    statements["market_cap"] = statements["market_cap"].ffill()
    cleaned = clean(statements)
    assert flagged(cleaned) == [("BBB", 2016), ("BBB", 2017)]
    assert said(cleaned, "unchanged", "BBB 2016–2017")
    assert_frame_equal(clean(statements, suspects="drop").panel, right)


def test_one_repeat_of_a_cap_may_be_chance(clean, statements):
    statements.loc[3, "market_cap"] = statements.loc[2, "market_cap"]
    assert not flagged(clean(statements))


@pytest.mark.parametrize(
    "form", ["columns", "side prices", "side both", "formula", "multiplied out"]
)
def test_todays_price_in_every_row(clean, statements, said, form):
    rows = statements.assign(shares=500 + 7 * (statements["year"] - 2010))
    rows["price"] = (rows.pop("market_cap") / rows["shares"]).mask(of(rows, "CCC"), 41.37)
    settings = {}
    if form.startswith("side"):
        moved = ["price"] if form == "side prices" else ["price", "shares"]
        rows, settings["market_caps"] = rows.drop(columns=moved), rows[["firm", "year", *moved]]
    elif form == "formula":
        rows = rows.rename(columns={"price": "Kurs", "shares": "Aktien"})
        settings["columns"] = {"market_cap": "Kurs * Aktien"}
    elif form == "multiplied out":
        rows["market_cap"] = (rows["price"] * rows["shares"]).round()
    cleaned = clean(rows, **settings)
    assert flagged(cleaned) == [("CCC", year) for year in range(2010, 2018)]
    assert said(cleaned, "unchanged", "CCC")


# Caps of 1 January


def caps_of_new_year(statements, years_later, title="date"):
    days = (statements["year"] + years_later).astype(str) + "-01-01"
    return statements[["firm", "market_cap"]].assign(**{title: days})


@pytest.mark.parametrize("form", ["long", "wide", "in the source", "beside years", "a June year"])
def test_a_cap_of_1_january_is_of_the_year_just_ended(
    clean, statements, dated, said, tmp_path, form
):
    caps = caps_of_new_year(statements, years_later=1)
    rows = {"beside years": statements, "a June year": dated("06-30")}.get(form, dated("12-31"))
    rows = rows.drop(columns="market_cap")
    if form == "wide":
        caps = caps.pivot(index="date", columns="firm", values="market_cap").reset_index()
    if form == "in the source":
        rows.to_csv(tmp_path / "statements.csv", index=False)
        caps.to_csv(tmp_path / "caps.csv", index=False)
        cleaned = clean(tmp_path)
    else:
        cleaned = clean(rows, market_caps=caps)
    assert_frame_equal(cleaned.panel, clean(statements).panel)
    assert said(cleaned, "1 January")


def test_1_january_may_stand_for_the_year_that_begins(clean, statements, dated, said):
    right = clean(statements).panel
    beside_years = clean(statements, market_caps=caps_of_new_year(statements, 0))
    assert_frame_equal(beside_years.panel, right)
    assert said(beside_years, "1 January", "begins")
    titled_year = clean(dated("12-31"), market_caps=caps_of_new_year(statements, 0, "year"))
    assert_frame_equal(titled_year.panel, right)


@pytest.mark.parametrize("years_later", [0, 1])
def test_a_cap_of_1_january_beside_either_year(clean, statements, dated, said, years_later):
    caps = caps_of_new_year(statements, 1).assign(year=statements["year"] + years_later)
    cleaned = clean(dated("12-31"), market_caps=caps)
    assert_frame_equal(cleaned.panel, clean(statements).panel)
    assert bool(said(cleaned, "1 January")) == bool(years_later)


def test_caps_of_quarters_first_days_get_a_note(clean, dated, said):
    days = pd.date_range("2010", "2018", freq="QS")
    caps = pd.DataFrame({"date": days, **dict.fromkeys(NUMBERS, 20_000 + np.arange(len(days)))})
    assert said(clean(dated("12-31"), market_caps=caps), "quarter's first day")


# A long period


def with_long_period(statements, months):
    """Let BBB move its year's end to December in 2014, by a period of so many months."""
    rows = statements.assign(period_end=pd.to_datetime(statements["year"].astype(str) + "-12-31"))
    rows.loc[of(rows, "BBB", last=2013), "period_end"] -= pd.offsets.MonthEnd(months - 12)
    is_long = of(rows, "BBB", 2014, 2014)
    rows.loc[is_long, FLOWS] *= months / 12
    return rows, pd.Series(np.where(is_long, months, 12))


@pytest.mark.parametrize("months", [15, 18, 21])
def test_a_long_period_is_named_from_its_dates(clean, statements, said, months):
    cleaned = clean(with_long_period(statements, months)[0])
    assert flagged(cleaned) == [("BBB", 2014)]
    assert said(cleaned, "BBB 2014", f"{months} months")


@pytest.mark.parametrize(
    ("title", "cell"), [("months", "{}"), ("Period Length", "{} Months"), ("periodType", "{}M")]
)
def test_a_period_of_a_stated_length_is_scaled_to_a_year(clean, statements, said, title, cell):
    rows, months = with_long_period(statements, 18)
    cleaned = clean(rows.assign(**{title: months.map(cell.format)}))
    assert_frame_equal(cleaned.panel, clean(statements).panel)
    assert not flagged(cleaned)
    assert said(cleaned, "18 months", "BBB")


def test_a_year_after_a_short_period_is_not_long(clean, statements):
    rows, _ = with_long_period(statements, 18)
    short = rows[of(rows, "BBB", 2013, 2013)].assign(period_end=pd.Timestamp("2013-12-31"))
    assert not flagged(clean(pd.concat([rows, short])))
    assert not flagged(clean(rows.assign(months=12)))


# A formula's fallback


def as_compustat(statements, research):
    names = {"firm": "tic", "year": "fyear", "cfo": "oancf", "cfi": "ivncf", "interest": "xint"}
    names |= {"liabilities": "lt", "cash": "che", "market_cap": "mkvalt"}
    rows = statements.rename(columns=names)
    sga = rows.pop("sga")
    return rows.assign(xsga=sga * (1 + research), xrd=sga * research)


@pytest.mark.parametrize(
    ("blank", "odd"), [([2013, 2014], [2013, 2014]), ([2010], [2010]), (range(2016), [2016, 2017])]
)
def test_years_made_by_another_formula_are_named(clean, statements, said, blank, odd):
    rows = as_compustat(statements, research=0.4)
    rows.loc[of(statements, "BBB") & statements["year"].isin(blank), "xrd"] = None
    cleaned = clean(rows)
    assert flagged(cleaned) == [("BBB", year) for year in odd]
    assert said(cleaned, "BBB", "xsga - xrd")


@pytest.mark.parametrize(("research", "last_blank"), [(0.4, 2017), (0.01, 2012)])
def test_a_fallback_that_makes_no_jump_is_not_named(clean, statements, research, last_blank):
    rows = as_compustat(statements, research)
    rows.loc[of(statements, "BBB", last=last_blank), "xrd"] = None
    assert not flagged(clean(rows))


def test_any_formula_may_fall_back(clean, statements):
    statements["short_term_investments"] = statements["cash"].mask(
        of(statements, "CCC", 2015, 2015)
    )
    assert flagged(clean(statements)) == [("CCC", 2015)]


# A currency in a heading


def save_with_heading(path, heading, rows):
    path.write_text(f"{heading}\n{rows.to_csv(index=False)}", encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("usual", "odd"),
    [
        ("Currency: Norwegian Krone", "Currency: U.S. Dollar"),
        ("In millions of EUR", "In millions of GBP"),
        ("Figures in $ millions", "Figures in € millions"),
    ],
)
def test_a_firm_headed_in_another_currency(clean, statements, said, tmp_path, usual, odd):
    for firm, rows in statements.groupby("firm"):
        save_with_heading(tmp_path / f"{firm}.csv", odd if firm == "BBB" else usual, rows)
    cleaned = clean(tmp_path)
    assert set(cleaned.panel["firm"]) == {"NA", "CCC"}
    assert said(cleaned, "currency is not", "BBB")


def test_caps_headed_or_titled_in_another_currency(clean, statements, tmp_path):
    source = save_with_heading(tmp_path / "in.csv", "Currency: EUR", statements)
    caps = statements[["firm", "year", "market_cap"]]
    with pytest.raises(InputError, match=r"caps\.csv.*SEK.*EUR"):
        clean(source, market_caps=save_with_heading(tmp_path / "caps.csv", "MSEK", caps))
    assert len(clean(source, market_caps=caps.assign(currency="Euro")).panel) == len(statements)

    titled = statements.rename(columns={"market_cap": "mcap_usd"}).assign(currency="EUR")
    with pytest.raises(InputError, match=r"USD.*EUR.*scale\.market_cap"):
        clean(titled, columns={"market_cap": "mcap_usd"})
    converted = clean(titled, columns={"market_cap": "mcap_usd"}, scale={"market_cap": 0.9})
    assert len(converted.panel) == len(statements)


def test_a_heading_outranks_a_row_among_the_vendors_details(clean, statements, tmp_path):
    for firm, rows in statements.groupby("firm"):
        across = rows.set_index("year")[[*FLOWS, "liabilities", "cash", "market_cap"]].T.astype(
            object
        )
        across.loc["Standardized Currency"] = "USD"
        heading = "Currency: Euro" if firm == "BBB" else "Currency: Norwegian Krone"
        save_with_heading(tmp_path / f"{firm}.csv", heading, across.reset_index(names="Item"))
    assert set(clean(tmp_path, currency="NOK").panel["firm"]) == {"NA", "CCC"}


def test_a_ticker_or_a_heading_beside_a_column_changes_no_currency(clean, statements, tmp_path):
    for firm, rows in statements.groupby("firm"):
        save_with_heading(tmp_path / f"{firm}.csv", "Nokia (NOK)" if firm == "BBB" else "€m", rows)
    assert len(clean(tmp_path).panel) == len(statements)
    converted = statements.assign(currency="SEK")
    source = save_with_heading(tmp_path / "all.csv", "In millions of USD", converted)
    assert len(clean(source).panel) == len(statements)


# A lost digit


@pytest.mark.parametrize("field", [*FLOWS, "cash"])
@pytest.mark.parametrize(("year", "factor"), [(2010, 0.1), (2014, 0.1), (2017, 10)])
def test_a_lost_or_extra_digit_in_any_item_and_year(clean, statements, said, field, year, factor):
    statements.loc[of(statements, "BBB", year, year), field] *= factor
    cleaned = clean(statements)
    found = cleaned.suspects.query("field == @field")
    assert found[["firm", "year"]].to_numpy().tolist() == [["BBB", year]]
    assert found["factor"].item() == pytest.approx(factor, rel=0.4)
    assert said(cleaned, "Suspect", f"BBB {year}")


def test_a_lost_digit_in_a_finished_panel(clean, statements):
    panel = clean(statements).panel
    panel.loc[of(panel, "CCC", 2013, 2013), "fixed_costs"] /= 10
    assert flagged(clean(panel)) == [("CCC", 2013)]


def test_lumps_steps_and_trifles_are_no_lost_digits(clean, statements):
    statements.loc[of(statements, "NA"), "cfi"] *= [1, 3, 0.5, 10, 1, 0.3, 2, 1]
    statements.loc[of(statements, "BBB", first=2014), "interest"] *= 10
    statements.loc[of(statements, "CCC"), "interest"] = [1, 1, 1, 10, 1, 1, 1, 1]
    assert not flagged(clean(statements))


def test_these_checks_flag_under_one_percent_of_fmps_rows(clean, real_data):
    cleaned = clean(real_data("vendor/fmp/financials.zip"))
    found = cleaned.suspects[
        cleaned.suspects["reason"].str.contains("digit|unchanged|period|columns")
    ]
    assert 0 < len(found.drop_duplicates(["firm", "year"])) < 0.01 * len(cleaned.panel)


# Side files


def test_repeated_rows_of_a_sectors_file_get_a_note(clean, statements, said):
    sectors = pd.DataFrame({"firm": [*NUMBERS, "NA"], "sector": "Energy"})
    assert said(clean(statements, sectors=sectors), "1 row", "repeats")
