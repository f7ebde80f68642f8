import copy
import re

import pandas as pd
import pytest

from riskprice import InputError
from riskprice.clean.markets.market_data import read_markets
from riskprice.clean.markets.yields import yields
from riskprice.clean.statements import layouts
from riskprice.settings.specification import Specification
from riskprice.settings.validation import Evidence

FIGURES = ["year", "state_variable", "cash", "fixed_costs", "coupon_rate", "market_cap"]
WRDS = {"year": "fyear", "cfo": "oancf", "cfi": "ivncf", "sga": "xsga", "interest": "xint"}
WRDS |= {"liabilities": "lt", "cash": "che", "market_cap": "mkvalt", "firm": "tic"}


@pytest.fixture
def compustat(statements):
    rows = statements.rename(columns=WRDS).drop(columns=["name", "sector"])
    gvkey = rows["tic"].map({"NA": "001004", "BBB": "1690", "CCC": "160329"})
    return rows.assign(gvkey=gvkey, indfmt="INDL", curcd="USD", sic=2911)


def test_compustat(clean, statements, compustat):
    rows = compustat.assign(csho=10, prcc_f=compustat["mkvalt"] / 10)
    rows.loc[:3, "mkvalt"] = None
    cleaned = clean(pd.concat([rows, rows.assign(indfmt="FS", oancf=None)]))
    pd.testing.assert_frame_equal(cleaned.panel[FIGURES], clean(statements).panel[FIGURES])
    assert cleaned.panel["firm"].unique().tolist() == ["001004", "001690", "160329"]
    assert set(cleaned.panel["sector"]) == {"Manufacturing"}
    assert (cleaned.log["reason"] == "indfmt is not INDL").sum() == 24


def test_mixed_currencies_keep_one_and_say_so(clean, compustat):
    compustat.loc[compustat["tic"] == "CCC", "curcd"] = "CAD"
    cleaned = clean(compustat)
    assert len(cleaned.panel) == 16
    assert any("currenc" in note and "CAD, USD" in note for note in cleaned.notes)
    assert set(clean(compustat, currency="cad").panel["firm"]) == {"160329"}


def test_a_real_export_with_too_few_columns_lists_them_all(clean, real_data):
    with pytest.raises(InputError, match=r"compustat: oancf.*ivncf.*xsga.*xint.*che "):
        clean(real_data("vendor/compustat-few-columns.csv"))


def test_sharadar_reads_one_annual_dimension(clean, real_data):
    source = pd.read_csv(real_data("vendor/SHARADAR-SF1.csv"))
    quarterly = source.assign(dimension="MRQ", ncfo=1)
    found = clean(pd.concat([quarterly, source])).panel.set_index(["firm", "year"])
    apple = source.query("ticker == 'AAPL' and reportperiod.str.startswith('2017')").iloc[0]
    assert found.at[("AAPL", 2017), "state_variable"] == apple[["ncfo", "sgna", "intexp"]].sum()
    assert set(found["sector"]) == {"Unclassified"}


def test_a_users_own_map_with_signs_and_units(clean, statements, tmp_path):
    rows = statements.assign(sga=-statements["sga"], cfo=1000 * statements["cfo"])
    rows = rows.rename(columns={"cfo": "Kasse (k€)"})
    with pytest.raises(InputError, match=r"scale.sga=-1"):
        clean(rows, columns={"cfo": "Kasse (k€)"})
    found = clean(rows, columns={"cfo": "Kasse (k€)"}, scale={"sga": -1, "cfo": 0.001})
    pd.testing.assert_frame_equal(found.panel, clean(statements).panel)

    columns = "".join(f"  {field}: {title}\n" for field, title in WRDS.items())
    (layout := tmp_path / "map.yaml").write_text(f"columns:\n{columns}scale: {{cfi: -1}}\n")
    found = clean(statements.assign(cfi=-statements["cfi"]).rename(columns=WRDS), layout=layout)
    pd.testing.assert_frame_equal(found.panel[FIGURES], clean(statements).panel[FIGURES])


def test_side_files_are_joined_and_unmatched_rows_reported(clean, statements, tmp_path):
    caps, sectors = tmp_path / "caps.csv", tmp_path / "sectors.csv"
    given = statements[["firm", "year", "market_cap"]]
    pd.concat([given.iloc[1:], given.head(2).assign(firm="ZZZ")]).to_csv(caps, index=False)
    sectors.write_text("Ticker;Sector\nNA;Energy\nbbb;Retail\n;A\n;B\n")
    bare = statements.drop(columns=["market_cap", "sector"])
    cleaned = clean(bare, market_caps=caps, sectors=sectors)
    assert cleaned.panel["market_cap"].tolist() == given["market_cap"][1:].tolist()
    assert cleaned.panel["sector"].unique().tolist() == ["Energy", "Retail", "Unclassified"]
    unmatched = [note.split()[0] for note in cleaned.notes if "unmatched" in note]
    assert any(re.search(r"sectors\.csv.* 2 row.*line 4", note) for note in cleaned.notes)
    assert unmatched == ["1", "2", "8"]


def test_research_is_taken_out_of_compustats_sga_or_the_user_is_told(read, compustat):
    assert any("xrd" in note for note in read(compustat).notes)
    found = read(compustat.assign(xrd=[100, None, 10**6, *[0] * 21]))
    assert (compustat["xsga"] - found.rows["sga"]).tolist() == pytest.approx([100, *[0] * 23])
    assert not any("xrd" in note for note in found.notes)


@pytest.mark.parametrize(
    ("formula", "right"),
    [
        ("a - b", 7),
        ("a-b", 7),
        ("-b", -3),
        ("a − b * b + 0.5 * a", 6),
        ("Short-Term - b", -7),
        ("abs(Short-Term) * b", 12),
        ("Cash - Total + a", 110),
        ("0", 0),
    ],
)
def test_formulas(read, statements, formula, right):
    rows = statements.assign(**{"a": 10, "b": 3, "Short-Term": -4, "Cash - Total": 100})
    assert set(read(rows, columns={"sga": formula}).rows["sga"]) == {right}


def test_a_rival_is_named_and_never_fills_a_gap(read, statements):
    rows = statements.assign(**{"Total Liabilities": [None, *[7] * 23]})
    found = read(rows)
    assert found.rows["liabilities"].fillna(0).tolist() == [0, *[7] * 23]
    assert re.search(r"'Total Liabilities'.*'liabilities'.*columns\.liabilities", found.notes[0])
    assert not read(rows, columns={"liabilities": "liabilities"}).notes


def test_row_numbers_are_not_firms(read, statements):
    rows = statements.rename(columns={"firm": "company"})
    found = read(rows.assign(id=range(24)))
    assert found.rows["firm"].tolist() == statements["firm"].tolist()
    assert found.columns[0] == ("firm", "company", "id")
    assert set(read(rows.assign(id=statements.index // 8)).rows["firm"]) == {"0", "1", "2"}


@pytest.mark.parametrize("title", ["reportedCurrency", "Currency Code", "curcd", "CCY"])
def test_currency_columns(read, side, statements, title):
    rows = statements.assign(**{title: "GBp"})
    assert set(read(rows).rows["currency"]) == {"GBp"}
    assert set(side(rows, "market_caps").rows["currency"]) == {"GBp"}


def test_a_scale_that_would_do_nothing_is_refused(read, panel):
    with pytest.raises(InputError, match=r"DataFrame.*scale\.sga.*effect"):
        read(panel, scale={"sga": -1})


def test_only_compustats_year_is_fiscal(read, statements, compustat):
    march = (compustat["fyear"] + 1).astype(str) + "-03-31"
    assert read(compustat.assign(datadate=march)).year_basis == "fiscal"
    assert read(compustat.assign(datadate=march, fyear=compustat["fyear"] + 1)).year_basis == ""
    assert read(statements).year_basis == ""


def test_spells_of_membership_and_plain_lists(side, tmp_path):
    (path := tmp_path / "m.csv").write_text(
        "ticker,from,thru\nA,2001-02-03,\nB,2001-02-03,9999-12-31\nC,,2004-05-06"
    )
    rows = side(path, "members").rows
    assert rows["start"].isna().tolist() == [False, False, True]
    assert rows["end"].dt.year.fillna(0).tolist() == [0, 0, 2004]
    path.write_text("Symbol\nA\nB\n")
    assert side(path, "members").kept_rows["firm"].tolist() == ["A", "B"]


@pytest.fixture
def add_vendor(monkeypatch):
    """Add an entry to a section of layouts.yaml, for one test."""
    catalogue = copy.deepcopy(layouts._read_catalogue())
    monkeypatch.setattr(layouts, "_read_catalogue", lambda: catalogue)
    monkeypatch.setattr(layouts, "_load_built_in", layouts._load_built_in.__wrapped__)
    return lambda section, **entry: catalogue[section].update(invented=entry)


def test_one_entry_adds_a_vendor_of_statements(add_vendor, read, figures, statements):
    titles = {field: f"Posten {number}" for number, field in enumerate(WRDS)}
    with pytest.raises(InputError, match="missing columns"):
        read(statements.rename(columns=titles))
    add_vendor("sources", columns=titles)
    assert figures(read(statements.rename(columns=titles))) == figures(statements)


@pytest.mark.parametrize(
    ("section", "columns", "pooled", "cell", "field", "right"),
    [
        ("returns", {"return": "Wert 5Y"}, {}, "2%", "return", 0.02),
        ("ratings", {"rating": "Wert 5Y"}, {}, "Baa3", "notch", 10),
        ("quotes", {"spread": "Wert 5Y"}, {}, "120", "spread", 0.012),
        ("quotes", {}, {"curve_prefixes": ["Wert"]}, "120", "spread", 0.012),
    ],
)
def test_one_entry_adds_a_vendor_of_market_data(
    add_vendor, tmp_path, section, columns, pooled, cell, field, right
):
    path = tmp_path / "x.csv"
    path.write_text(f"Wer,Wann,Wert 5Y\nA,2020-01-31,{cell}\nA,2020-02-29,{cell}\n")
    evidence, firms = Evidence.parse({section: path}), pd.DataFrame({"firm": ["A"]})
    with pytest.raises(InputError, match=r"x\.csv: missing columns: date.*Wer, Wann"):
        read_markets(evidence, firms)
    keys = {"firm": "Wer", "period_end": "Wann"}
    add_vendor(section, columns=keys | columns, known_by=["Wann"], pooled=pooled)
    tables, _ = read_markets(evidence, firms)
    assert tables[section][field].tolist() == pytest.approx([right] * 2)


def test_one_entry_adds_a_vendor_of_yields(add_vendor, tmp_path):
    (path := tmp_path / "x.csv").write_text("year,kurz,lang\n2020,0.1,0.4\n")
    spec = Specification.parse({"rate": path})
    with pytest.raises(InputError, match="rate_column"):
        yields(spec)
    pooled = {"ten_year_yield": ["lang"], "in_percent": ["kurz|lang"]}
    add_vendor("series", columns={}, pooled=pooled)
    assert yields(spec).to_dict() == pytest.approx({2020: 0.004})
