import pandas as pd
import pytest

from riskprice import InputError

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
    assert len(clean(compustat).panel) == 16
    assert "mixes the currencies CAD, USD" in " ".join(clean(compustat).notes)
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
    assert any("2 row(s) not used, from line 4" in note for note in cleaned.notes)
    assert unmatched == ["1", "2", "8"]
