"""Exports in the forms of terminals, and tables as people type them. All firms are invented."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskprice import InputError
from riskprice.clean.files.dated_titles import split_dated_title

PLAIN = pd.read_csv(Path(__file__).parents[1] / "cases" / "clean.csv").drop(columns="sector")
AMOUNTS = list(PLAIN.columns[2:])
YEARS = sorted(set(PLAIN["year"]))
NAMES = {
    "cfo": "Cash from Operations",
    "cfi": "Cash from Investing",
    "sga": "SG&A",
    "interest": "Interest Expense",
    "liabilities": "Total Liabilities",
    "cash": "Cash and Equivalents",
    "market_cap": "Market capitalisation",
}


def across(title, plain=PLAIN):
    """A row for each firm, and a column for each amount and year."""
    wide = plain.pivot(index="firm", columns="year", values=AMOUNTS)
    wide.columns = [title(field, year) for field, year in wide.columns]
    return wide.reset_index()


def padded(rows):
    return pd.DataFrame([dict(enumerate(row)) for row in rows])


def save(rows, path):
    frame = padded(rows)
    writer = frame.to_excel if path.suffix == ".xlsx" else frame.to_csv
    writer(path, header=False, index=False)
    return path


def reasons(cleaned):
    dropped = cleaned.log[cleaned.log["action"] == "dropped"]
    return dict(zip(dropped["place"], dropped["reason"], strict=True))


# Bloomberg

BLOOMBERG = {
    "Highlights": {
        "market_cap": ("Market Capitalization", "HISTORICAL_MARKET_CAP"),
        "cfo": ("Cash from Operations", "CF_CASH_FROM_OPER"),
        "cfi": ("Cash from Investing", "CF_CASH_FROM_INV_ACT"),
    },
    "Income": {
        "sga": ("  + Selling, General & Admin", "IS_SG&A_EXPENSE"),
        "interest": ("  + Finance costs", "IS_INT_EXPENSE"),
    },
    "Balance": {
        "cash": ("  + Cash, Cash Equivalents & STI", "A_CODE_OF_NO_LAYOUT"),
        "liabilities": ("Total Liabilities", "BS_TOT_LIAB2"),
    },
}
BLOOMBERG["Cash Flow"] = {
    "cfo": ("Cash from Operating Activities", "CF_CASH_FROM_OPER"),
    "cfi": ("Cash from Investing Activities", "CF_CASH_FROM_INV_ACT"),
    "cash": BLOOMBERG["Balance"]["cash"],
}


def test_bloombergs_sheets_are_read_by_label_or_by_code(read, figures, tmp_path):
    plain = PLAIN[PLAIN["firm"] < "C"]
    for firm, rows in plain.groupby("firm"):
        with pd.ExcelWriter(tmp_path / f"{firm}.xlsx") as book:
            for sheet, items in BLOOMBERG.items():
                cells = [
                    [f"{firm} Corp ({firm} US) - {sheet}"],
                    ["In Millions of USD except Per Share", "", *(f"FY {y}" for y in YEARS)],
                    ["12 Months Ending", "", *(f"12/31/{year}" for year in YEARS)],
                    *([*names, *rows[field]] for field, names in items.items()),
                    ["Source: Bloomberg"],
                ]
                cells[1] += ["Last 12M", "FY 2022 Est", "FY 2023 Est"]
                padded(cells).to_excel(book, sheet_name=sheet, header=False, index=False)
    assert figures(read(tmp_path)) == figures(plain)


# Titles that hold an item, a unit and a period


@pytest.mark.parametrize(
    ("title", "parts"),
    [
        ("cash_2019", ("cash", "", "2019")),
        ("cashFY2019", ("cash", "", "2019")),
        ("2019 Cash", ("Cash", "", "2019")),
        ("Cash (2019)", ("Cash", "", "2019")),
        ("Cash FCF 2019", ("Cash FCF", "", "2019")),
        ("Turnover (net)\nth USD 2019", ("Turnover (net)", "th USD", "2019")),
        ("Price\nUSD\n2019", ("Price", "USD", "2019")),
        ("Cash 2019 (EUR m)", ("Cash", "EUR m", "2019")),
        ("Cash [FY 2019] ($USDmm, Historical rate)", ("Cash", "$USDmm", "FY 2019")),
        ("Cap [Mine] [12/31/2019] ($USDmm, Spot rate)", ("Cap [Mine]", "$USDmm", "12/31/2019")),
        ("Cash - Capital IQ [CY 2019] (€EURmm, Spot rate)", ("Cash", "€EURmm", "CY 2019")),
        ("Market capitalisation (m)\nm USD 2015", ("Market capitalisation", "m USD", "2015")),
        ("Cash_x000D_\nth EUR\n31/12/2019", ("Cash", "th EUR", "31/12/2019")),
        ("Total_assets_th_EUR_2019", ("Total_assets", "th_EUR", "2019")),
        ("Cash (FY2019, $M)", ("Cash", "$M", "2019")),
        ("Cash EUR 2018/19", ("Cash", "EUR", "2018/19")),
        ("Cash 2019A", ("Cash", "", "2019")),
        ("Cash 2019E", ("Cash E", "", "2019")),  # an estimate is another item
        ("Cash FY19", ("Cash", "", "FY19")),
    ],
)
def test_a_title_is_taken_apart(title, parts):
    found = split_dated_title(title)
    assert (found.item, found.unit, found.period) == parts


@pytest.mark.parametrize("title", ["FY 2019", "Growth 2018 to 2019", "A002019000", 2019, "Cash"])
def test_other_titles_are_left_whole(title):
    assert split_dated_title(title) is None


@pytest.mark.parametrize("currency", ["USD", "PLN"])
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_orbis_caps_in_millions_meet_statements_in_thousands(
    read, figures, tmp_path, currency, suffix
):
    def title(field, year):
        return f"{NAMES[field]}\n{'m' if field == 'market_cap' else 'th'} {currency} {year}"

    wide = across(title, PLAIN.assign(market_cap=PLAIN["market_cap"] / 1000))
    wide = wide.rename(columns={"firm": "Company name Latin alphabet"})
    wide[f"Operating revenue (Turnover)\nth {currency} Last avail. yr"] = "n.a."
    records = read(save([wide.columns, *wide.to_numpy()], tmp_path / f"in{suffix}"))
    assert figures(records) == figures(PLAIN)


def test_titles_in_two_currencies_are_refused(read):
    wide = across(lambda f, year: f"{NAMES[f]}\nth {'PLN' if f == 'cash' else 'EUR'} {year}")
    with pytest.raises(InputError, match="currenc"):
        read(wide)


def test_a_capital_iq_screen_needs_no_settings(clean, tmp_path):
    names = NAMES | {
        "cfo": "Cash from Ops.",
        "sga": "SG&A Exp.",
        "cash": "Total Cash & ST Investments",
    }

    def title(field, year):
        if field == "market_cap":
            return f"Market Capitalization [My Setting] [12/31/{year}] ($USDmm, Historical rate)"
        return f"{names[field]} [FY {year}] ($USDmm, Historical rate)"

    wide = across(title, PLAIN.assign(interest=-PLAIN["interest"]))
    wide = wide.rename(columns={"firm": "Company Name"})
    rows = [["Capital IQ Company Screening Report"], [], wide.columns, *wide.to_numpy()]
    cleaned = clean(save(rows, tmp_path / "in.xlsx"))
    pd.testing.assert_frame_equal(
        cleaned.panel.drop(columns="name"), clean(PLAIN).panel.drop(columns="name")
    )
    assert any("market_caps" in note for note in cleaned.assumed)


def test_capital_iq_pro_has_labels_mnemonics_and_periods_in_three_rows(clean, tmp_path):
    codes = "CASH_OPER CASH_INVEST SGA INTEREST_EXP TOTAL_LIAB CASH_ST_INVEST MARKETCAP".split()  # noqa: SIM905
    plain = PLAIN.assign(interest=-PLAIN["interest"], market_cap=PLAIN["market_cap"] / 1000)
    wide = across("{} {}".format, plain)
    titles = [["Entity Name", "SP_ENTITY_NAME", ""]]
    for field, year in map(str.split, wide.columns[1:]):
        unit, period = ("$M", f"12/31/{year}") if field == "market_cap" else ("$000", f"FY{year}")
        titles.append([f"{NAMES[field]} ({unit})", f"IQ_{codes[AMOUNTS.index(field)]}", period])
    cleaned = clean(save([*zip(*titles, strict=True), *wide.to_numpy()], tmp_path / "in.csv"))
    pd.testing.assert_frame_equal(cleaned.panel, clean(PLAIN).panel)
    assert not any("in one unit" in note for note in cleaned.notes)


def test_unknown_items_are_listed_once_and_can_be_mapped(read, figures):
    wide = across(lambda field, year: f"Posten {field}\nth EUR\n{year}")
    with pytest.raises(InputError) as refusal:
        read(wide)
    assert all(str(refusal.value).count(f"Posten {field}") == 1 for field in AMOUNTS[:-2])
    assert "\n" not in str(refusal.value)
    columns = {field: f"Posten {field}" for field in AMOUNTS}
    assert figures(read(wide, columns=columns)) == figures(PLAIN)


def test_relative_years_are_refused_with_the_remedy(read):
    with pytest.raises(InputError, match="absolute years"):
        read(across(lambda field, year: f"{NAMES[field]}\nth EUR Year - {2022 - year}"))


# Rows of labels and units


@pytest.mark.parametrize("form", ["in.csv", "in.xlsx", "large.csv", "frame"])
def test_a_row_of_units_is_heeded_and_logged(read, figures, tmp_path, form):
    rows = PLAIN.assign(market_cap=PLAIN["market_cap"] / 1000, cash=PLAIN["cash"] / 10_000)
    if form == "large.csv":
        rows["comment"] = "x" * 3000
    more = [""] * (len(rows.columns) - len(PLAIN.columns))
    labels = ["代码", "年份", *"甲乙丙丁戊己庚", *more]
    units = ["没有单位", "没有单位", *["元"] * 5, "万元", "千元", *more]
    below = [labels, units, *rows.to_numpy().tolist()]
    if form == "frame":
        records = read(pd.DataFrame(below, columns=rows.columns))
    else:
        records = read(save([list(rows.columns), *below], tmp_path / form))
    assert figures(records) == figures(PLAIN)
    assert records.rows["drop_reason"].tolist()[:3] == ["not a data row"] * 2 + [""]


@pytest.mark.parametrize("is_wide", [False, True])
def test_units_that_look_like_figures_or_stand_under_years(read, figures, tmp_path, is_wide):
    rows = PLAIN.assign(market_cap=PLAIN["market_cap"] / 1000)
    rows = across("{} {}".format, rows) if is_wide else rows
    units = {"firm": "", "year": "", "market_cap": "($M)"}
    below = [[units.get(title.split()[0], "($000)") for title in rows], *rows.to_numpy()]
    records = read(save([rows.columns, *below], tmp_path / "in.csv"))
    assert figures(records) == figures(PLAIN)
    assert (records.rows["drop_reason"] == "not a data row").sum() == 1


def test_opening_figures_give_way_to_the_year_that_ended_the_day_before(clean):
    closing = PLAIN.assign(year=PLAIN["year"].astype(str) + "-12-31")
    opening = PLAIN.assign(year=(PLAIN["year"] + 1).astype(str) + "-01-01", cfo=1)
    dated = pd.concat([opening, closing]).rename(columns={"year": "period_end"})
    pd.testing.assert_frame_equal(clean(dated).panel, clean(PLAIN).panel)


def test_words_in_a_first_row_of_data_are_still_refused(read):
    rows = PLAIN.astype(object)
    rows.loc[0, ["cfo", "cfi"]] = "soon"
    with pytest.raises(InputError, match="row 1, column 'cfo'"):
        read(rows)


# Ids and years that stand once


def once(rows, *columns):
    return rows.assign(**{c: rows[c].mask(rows[c] == rows[c].shift()) for c in columns})


@settings(max_examples=10, deadline=None, derandomize=True)
@given(lengths=st.lists(st.integers(2, 10), min_size=6, max_size=6), descends=st.booleans())
def test_ids_that_stand_once_read_as_if_repeated(read, figures, lengths, descends):
    blocks = [rows.tail(n) for (_, rows), n in zip(PLAIN.groupby("firm"), lengths, strict=True)]
    plain = pd.concat(block[::-1] if descends else block for block in blocks)
    records = read(once(plain.assign(name=plain["firm"] + " Inc"), "firm", "name"))
    assert figures(records) == figures(plain)
    assert (records.rows["name"] == records.rows["firm"] + " Inc").all()


def test_an_id_may_have_a_row_of_its_own(read, figures, tmp_path):
    lines = [PLAIN.columns]
    for firm, rows in PLAIN.groupby("firm"):
        lines += [[firm], *rows.assign(firm="").to_numpy()]
    found = read(save(lines, tmp_path / "in.csv")).rows.dropna(subset="year")
    assert figures(found) == figures(PLAIN)


def test_numeric_ids_that_stand_once_stay_whole_numbers(read, tmp_path):
    ids = PLAIN["firm"].factorize()[0] + 1001
    once(PLAIN.assign(firm=ids), "firm").to_csv(path := tmp_path / "in.csv", index=False)
    assert read(path).rows["firm"].tolist() == list(map(str, ids))


def test_a_year_may_stand_once_too(read, figures, tmp_path):
    PLAIN.set_index(["year", "firm"]).sort_index().to_excel(path := tmp_path / "in.xlsx")
    assert figures(read(path)) == figures(PLAIN)


@pytest.mark.parametrize("lost", [np.nan, "#N/A"])
def test_a_block_without_its_id_is_not_given_to_the_firm_above(read, lost):
    rows = once(PLAIN, "firm").replace({"BRCH": lost})
    assert read(rows).rows["firm"].tolist() == PLAIN["firm"].replace({"BRCH": ""}).tolist()


def test_missing_ids_among_repeated_ones_stay_missing(read):
    ids = PLAIN["firm"].where(PLAIN["year"] < 2015, "")
    assert read(PLAIN.assign(firm=ids)).rows["firm"].tolist() == ids.tolist()


def test_a_side_file_may_have_its_ids_once(clean):
    caps = once(PLAIN[["firm", "year", "market_cap"]], "firm")
    found = clean(PLAIN.drop(columns="market_cap"), market_caps=caps).panel
    assert found["market_cap"].tolist() == PLAIN["market_cap"].tolist()


# Suffixes


@pytest.mark.parametrize(
    ("cell", "amount"),
    [
        ("504M", 504e6),
        ("1.07B", 1.07e9),
        ("($1.2bn)", -1.2e9),
        ("(267)m", -267e6),
        ("−1,234.5 K", -1_234_500),
        ("$2.5 trillion", 2.5e12),
        ("3.5亿", 3.5e8),
        ("1200万元", 1.2e7),
        ("1.1万亿", 1.1e12),
        ("504000000", 504e6),
        ("0", 0),
    ],
)
def test_a_suffix_is_multiplied_out(read, cell, amount):
    rows = PLAIN.assign(**{field: PLAIN[field].astype(str) + "M" for field in AMOUNTS})
    rows.loc[3, "cfo"] = cell
    assert read(rows).rows["cfo"].tolist()[2:4] == [455e6, amount]


def test_suffixes_in_a_column_for_each_firm(side, tmp_path):
    (path := tmp_path / "caps.csv").write_text(
        "date;ALDR;BRCH\n2019-12-31;1,5 Mrd.;950\n2020-12-31;800 Mio.;12,5K\n", "utf-8"
    )
    assert side(path, "market_caps").rows["market_cap"].tolist() == [1.5e9, 950, 8e8, 12_500]


@pytest.mark.parametrize("unit", [1, 1000])
def test_one_suffix_among_millions_or_thousands_is_refused(read, unit):
    rows = PLAIN.assign(cash=(PLAIN["cash"] * unit).astype(str))
    rows.loc[3, "cash"] = "0.19B"
    with pytest.raises(InputError, match=r"row 1, column 'cash'.*'0.19B'.*row 4"):
        read(rows)


def test_suffixed_caps_are_brought_to_the_stated_unit(read, figures, clean):
    rows = PLAIN.assign(market_cap=PLAIN["market_cap"].astype(str) + "M")
    assert figures(read(rows.assign(unit="millions"))) == figures(PLAIN)
    assert any("cfo" in note for note in clean(rows, scale={"market_cap": 1e-6}).assumed)


# Empty twins, and rows that hold no data


def quarters():
    rows = PLAIN.head(6).loc[lambda rows: rows.index.repeat(4)].reset_index(drop=True)
    rows[AMOUNTS[:4]] /= 4
    dates = pd.date_range("2012-03-31", periods=24, freq="QE")
    return rows.drop(columns="year").assign(date=dates)


@pytest.mark.parametrize("conflicts", ["refuse", "first", "last"])
@pytest.mark.parametrize("rows", [PLAIN, quarters()], ids=["years", "quarters"])
def test_an_empty_twin_gives_way(clean, rows, conflicts):
    empty = rows.drop(columns=AMOUNTS)
    cleaned = clean(pd.concat([empty[2:3], rows, empty[5:6]]), conflicts=conflicts)
    pd.testing.assert_frame_equal(cleaned.panel, clean(rows).panel)
    assert list(reasons(cleaned)) == ["row 1", f"row {len(rows) + 2}"]


def test_comments_and_totals_in_a_reshaped_table_are_logged(clean, tmp_path):
    wide = PLAIN.melt(["firm", "year"]).pivot(index=["firm", "variable"], columns="year")["value"]
    lines = wide.to_csv().splitlines()
    lines[3:3] = ["# checked up to here"]
    lines += ["Total,," + ",".join("1" * len(YEARS)), "Source: a library"]
    (path := tmp_path / "in.csv").write_text("\n".join(lines))
    cleaned = clean(path)
    assert reasons(cleaned) == dict.fromkeys(["line 4", "line 45", "line 46"], "not a data row")
    pd.testing.assert_frame_equal(cleaned.panel, clean(PLAIN).panel)


def test_dropped_rows_are_counted_as_the_file_has_them(clean):
    notes = "\n".join(clean(quarters().drop(index=23), first_year=2013).notes)
    assert "Dropped 7 of 23 rows: before first_year (4 rows" in notes


def test_quarters_with_dates_alone_are_said_to_make_calendar_years(clean):
    def says_so(rows):
        return any("calendar year" in note and "ALDR" in note for note in clean(rows).notes)

    assert says_so(quarters())
    assert not says_so(quarters().assign(fqtr=[1, 2, 3, 4] * 6))


@pytest.mark.parametrize("decimal", [".", ","])
@pytest.mark.parametrize(("label", "summary"), [("Total", "sum"), ("Average", "mean")])
def test_a_row_of_totals_under_the_firms_is_no_firm(clean, tmp_path, label, summary, decimal):
    wide = across(lambda field, year: f"{NAMES[field]} th EUR {year}")
    wide.loc[0, wide.columns.str.contains("Investing|Interest")] *= -1
    totals = wide.drop(columns="firm").agg([summary]).round(1).assign(firm=label)
    pd.concat([wide, totals]).to_csv(tmp_path / "wide.csv", sep=";", decimal=decimal, index=False)
    cleaned = clean(tmp_path / "wide.csv")
    assert cleaned.panel.equals(clean(wide).panel)
    dropped = cleaned.log[cleaned.log["action"] == "dropped"]
    assert dropped["place"].tolist() == [f"line {len(wide) + 2}"]


def test_a_firm_named_total_stays_one_firm_among_the_others(clean):
    wide = across(lambda field, year: f"{NAMES[field]} {year}")
    wide.loc[wide.index[-1], "firm"] = "Total"
    assert clean(wide).panel["firm"].unique().tolist() == wide["firm"].tolist()


def test_ids_that_stand_once_may_follow_a_row_of_dashes(clean):
    once = PLAIN.assign(firm=PLAIN["firm"].mask(PLAIN["firm"].duplicated(), ""))
    dashes = pd.DataFrame([{"firm": "", "year": "", **dict.fromkeys(AMOUNTS, "-")}])
    assert clean(pd.concat([dashes, once], ignore_index=True)).panel.equals(clean(PLAIN).panel)
