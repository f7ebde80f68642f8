"""Every file takes the same keys, and the advice that a refusal gives can be followed."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml
from in_process import invoke

import riskprice
from riskprice import InputError
from riskprice.checks.robustness.outside_series import read_series, tabulate_by_year
from riskprice.clean.markets.market_data import read_markets
from riskprice.clean.markets.yields import yields
from riskprice.run.workflow.data_files import list_data_names
from riskprice.settings.base import read_yaml
from riskprice.settings.config import load_config
from riskprice.settings.setup import Setup
from riskprice.settings.specification import Specification
from riskprice.settings.validation import Evidence
from riskprice.solve.assumptions import yearly_growth

CASES = Path(__file__).parents[1] / "cases"
FIRMS = pd.DataFrame({"firm": ["A"], "ticker": ["A"]})


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def follow(attempt, setting, given, answers):
    """Run `attempt` with a setting, and after each refusal with the first mapping that it advises.

    `answers` has what the user would put for the advice's placeholders, in turn.
    """
    for answer in answers:
        with pytest.raises(InputError) as refusal:
            attempt({setting: given})
        advice = re.search(rf"{setting}=(\{{path:.*?\}}+)(?: or |[. ]|$)", str(refusal.value))[1]
        for placeholder, value in answer.items():
            assert placeholder in advice
            advice = advice.replace(placeholder, value)
        given = yaml.safe_load(advice)
    return attempt({setting: given})


def test_advice_leads_through_a_side_file(clean, statements):
    caps = statements[["firm"]].assign(Tag="12/01/" + statements["year"].astype(str), Wert="5.000")
    caps.assign(Wert=["k.A.", *caps["Wert"][1:]]).to_csv("caps.csv", sep=";", index=False)
    answers = [{"FIELD": "date", "NAME": "Tag"}, {"FIELD": "market_cap", "NAME": "Wert"}]
    bare = statements.drop(columns="market_cap")
    found = follow(
        lambda given: clean(bare, **given),
        "market_caps",
        "caps.csv",
        [*answers, {"point": "comma"}, {}],
    )
    assert found.panel["market_cap"].tolist() == [5000] * 23
    assert "date_order: mdy}" in found.assumed[0]


@pytest.mark.parametrize(("setting", "read"), [("rate", yields), ("growth", yearly_growth)])
def test_advice_leads_through_a_series(setting, read):
    Path("s.csv").write_text("Date,x\n11/01/2020,3.5\n12/01/2020,4.5\n")
    found = follow(lambda given: read(Specification.parse(given)), setting, "s.csv", [{}])
    assert found.to_dict() == pytest.approx({2020: 0.045})


@pytest.mark.parametrize(
    ("setting", "cell", "answers", "right"),
    [
        ("returns", "0.5", [{"FIELD": "return", "NAME": "x"}, {"fraction": "percent"}], 0.005),
        ("quotes", "8", [{"FIELD": "spread", "NAME": "x"}, {"fraction": "bp"}], 0.0008),
        ("ratings", "AA", [{"FIELD": "rating", "NAME": "x"}], 3),
    ],
)
def test_advice_leads_through_a_market_file(setting, cell, answers, right):
    Path("m.csv").write_text(f"Wer,Wann,x\nA,2020-01-31,{cell}\nA,2020-02-29,{cell}\n")
    named = [{"FIELD": "date", "NAME": "Wann"}, answers[0], {"FIELD": "firm", "NAME": "Wer"}]
    tables, _ = follow(
        lambda given: read_markets(Evidence.parse(given), FIRMS),
        setting,
        "m.csv",
        named + answers[1:],
    )
    column = {"returns": "return", "quotes": "spread", "ratings": "notch"}[setting]
    assert tables[setting][column].tolist() == pytest.approx([right] * 2)


def test_advice_on_missing_values_keeps_the_earlier_ones():
    cells = ["AA", "k.A.", "none, yet"]
    pd.DataFrame({"tic": "A", "year": [2019, 2020, 2021], "rating": cells}).to_csv("r.csv")
    tables, _ = follow(
        lambda given: read_markets(Evidence.parse(given), FIRMS), "ratings", "r.csv", [{}, {}]
    )
    assert tables["ratings"]["notch"].tolist() == [3]


def test_advice_to_keep_one_form_of_a_long_table(read, figures, statements):
    rows = statements.drop(columns=["name", "sector"]).melt(["firm", "year"])
    rows = pd.concat([rows.assign(type="restated", value=1), rows.assign(type="first")])
    with pytest.raises(InputError, match=r"rows 1 and \d+.*'cfo'.*keep\.COLUMN=VALUE"):
        read(rows)
    assert figures(read(rows, keep={"type": "first"})) == figures(statements)


def test_advice_on_a_wide_table_that_holds_prices(side, statements):
    statements.pivot(index="firm", columns="year", values="cash").to_csv("x.csv")
    rows = side({"path": "x.csv", "columns": {"price": "Price"}}, "market_caps").rows
    assert sorted(rows["price"]) == sorted(statements["cash"])


def test_a_series_with_years_across_is_told_how_to_reshape():
    Path("s.csv").write_text("Country,2019,2020\nDE,1.5,2.5\n")
    with pytest.raises(InputError, match=r"s\.csv.*two.*columns"):
        yields(Specification.parse({"rate": "s.csv"}))


def test_a_series_takes_columns_rows_a_scale_and_an_origin():
    Path("s.csv").write_text("n,land,kind,a,b\n22280,DE,x,9,30\n22280,DE,y,9,40\n22280,FR,y,9,50\n")
    keys = {"path": "s.csv", "columns": {"date": "n", "item": "kind", "value": "b"}, "column": "y"}
    keys |= {"keep": {"land": "DE"}, "date_origin": "sas", "scale": {"value": 10}, "unit": "bp"}
    assert yields(Specification.parse({"rate": keys})).to_dict() == pytest.approx({2020: 0.04})
    outside = tabulate_by_year(read_series(load_config({"comparisons": {"x": keys}}).comparisons))
    assert outside["value"].tolist() == pytest.approx([0.04])


def test_two_readings_of_one_file_are_two_rates():
    one, other = (Specification.parse({"rate": {"path": "y.csv", "column": c}}) for c in "ab")
    assert str(one.rate)[:] == "y.csv"
    assert len({str(one.rate), str(other.rate), "y.csv"}) == 3
    assert one.changed({"tax": 0.1}).rate == one.rate != other.rate


def test_a_file_of_returns_for_each_firm():
    Path("r").mkdir()
    for firm, value in (("A", 0.01), ("B", -0.02)):
        Path(f"r/{firm}_m.csv").write_text(f"date,ret\n2020-01,{value}\n2020-02,{value}\n")
    given = Evidence.parse({"returns": {"path": "r", "firm_from": "FIRM_m"}})
    assert read_markets(given, FIRMS)[0]["returns"]["return"].tolist() == [0.01, 0.01]


def test_a_side_file_follows_its_source_but_for_its_own_keys(clean, statements):
    statements.drop(columns="market_cap").to_csv("in.csv", sep=";", index=False)
    caps = statements[["firm", "year"]].assign(Wert=[999, *[5] * 23], Art="x")
    pd.concat([caps, caps.assign(Art="y", Wert=6)]).to_csv("caps.csv", index=False)
    own = {"path": "caps.csv", "delimiter": ",", "columns": {"value": "Wert"}, "keep": {"Art": "x"}}
    given = {
        "delimiter": ";",
        "missing": "999",
        "market_caps": own | {"scale": {"market_cap": 1e3}},
    }
    stored = load_config({"panel": "in.csv", **given}).model_dump(mode="json")["datasets"]["in"]
    for caps in (given["market_caps"], stored["market_caps"]):
        found = clean("in.csv", **given | {"market_caps": caps}).panel
        assert found["market_cap"].tolist() == [5000] * 23
    with pytest.raises(InputError, match=r"caps\.csv.*missing.*date.*year"):
        clean("in.csv", market_caps=own | {"columns": {"value": "Wert", "year": "Jahr"}})


def test_the_source_may_be_a_mapping_and_a_side_file_a_frame_in_one(statements):
    keys = {"path": "in.csv", "columns": {"cfo": "x"}}
    for given in ({"panel": keys}, {"datasets": {"in": {"path": keys}}}, {"compare_with": keys}):
        dataset = load_config(given).datasets["in"]
        assert (dataset.path, dataset.columns) == ("in.csv", {"cfo": "x"})
    caps = {"path": statements.rename(columns={"market_cap": "y"}), "columns": {"market_cap": "y"}}
    source = statements.rename(columns={"cfo": "x"}).drop(columns="market_cap")
    found = riskprice.estimate(keys | {"path": source}, market_caps=caps)
    pd.testing.assert_frame_equal(found.market, riskprice.estimate(statements).market)


def test_a_key_can_be_added_to_a_path_on_the_command_line():
    shutil.copytree(CASES / "side-file-own-names", ".", dirs_exist_ok=True)
    pairs = ["columns.firm=ts_code", "columns.date=end_date", "market_caps.columns.value=total_mv"]
    pairs += ["market_caps=caps.csv", "sectors=in.csv", "sectors.columns.sector=ts_code"]
    done = invoke(["clean", "in.csv", *(f"--set={pair}" for pair in pairs)])
    assert re.search(r"\nALDR,2012,ALDR,ALDR,.*,6850.0\n", done.stdout)


def test_a_run_depends_on_every_file_that_a_mapping_names():
    own = {"path": "a.csv", "layout": "a.yaml"}
    given = {"panel": "in.csv", "market_caps": own, "rate": {"path": "y.csv"}, "growth": "survey"}
    setup = Setup(load_config(given), "in")
    assert list_data_names("source_files", setup) == ["in.csv", "a.csv", "a.yaml"]
    assert {Path(n).name for n in list_data_names("series_files", setup)} == {
        "y.csv",
        "survey_growth_percent.csv",
    }


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"market_caps": {"path": "a", "date_ordre": "mdy"}}, r"^market_caps: .*'date_order'\?$"),
        ({"sectors": {"sheet": "a"}}, "^sectors.path: .*required"),
        ({"rate": {"path": "a", "columns": {"cfo": "x"}}}, "^rate.columns: .*'cfo'"),
        ({"columns": {"cfoo": "x"}}, "columns: .*'cfoo'.*'cfo'"),
        ({"scale": {"year": 2}}, "scale: .*'year'"),
        ({"firm_from": "*_annual"}, "firm_from.*FIRM"),
        ({"columns": {"date": "a", "period_end": "b"}}, "date.*period_end|period_end.*date"),
    ],
)
def test_mistakes_in_a_declaration(given, message):
    with pytest.raises(InputError, match=message):
        load_config(given)


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("dl_{}_v2.csv", "dl_FIRM_v*"),
        ("{} (1).csv", "FIRM (*).csv"),
        ("{} Inc/pnl.csv", "FIRM Inc/*"),
        ("{}/pnl.csv", None),
    ],
)
def test_a_name_gives_the_firm(read, figures, statements, name, pattern):
    for firm, rows in statements.groupby("firm"):
        (path := Path("in", name.format(firm))).parent.mkdir(exist_ok=True, parents=True)
        rows.drop(columns=["firm"] if pattern else ["firm", "name"]).to_csv(path, index=False)
    assert figures(read("in", firm_from=pattern)) == figures(statements)
    with pytest.raises(InputError, match=r"\.csv.*firm_from=x_FIRM"):
        read("in", firm_from="x_FIRM")


def test_firm_from_reaches_a_side_file_without_ids():
    shutil.copytree(CASES / "file-name-suffix", ".", dirs_exist_ok=True)
    refusal = invoke("clean in --set market_caps=caps", status=2).stderr
    advice = re.search(r"firm_from=FIRM_\*", refusal)
    done = invoke(f"clean in --set market_caps=caps --set {advice[0]}")
    assert done.stdout.count("\n") == 61


def test_items_may_be_known_by_their_codes(read, figures, statements):
    codes = {"cfo": "6.01", "cfi": "6.02", "sga": "3.04.02", "interest": "3.06", "cash": "1.01"}
    codes |= {"liabilities": "2.01", "market_cap": "9"}
    rows = statements.drop(columns=["name", "sector"]).rename(columns=codes).assign(**{"2.02": 0})
    rows = rows.melt(["firm", "year"], var_name="Konto", value_name="Betrag")
    columns = codes | {"item": "Konto", "value": "Betrag", "liabilities": "2.01 + 2.02"}
    assert figures(read(rows, columns=columns)) == figures(statements)
    with pytest.raises(InputError, match=r"6.05 \(cfo\)"):
        read(rows, columns=columns | {"cfo": "6.05"})


def test_a_misspelt_sheet_among_several_is_refused(read):
    with pytest.raises(InputError, match=r"sheet 'Ratios-Anual'.*'Ratios-Annual'"):
        read(CASES / "ratios-sheet-quarterly/in", sheet=["Income-Annual", "Ratios-Anual"])


def test_inspect_spells_out_each_file_and_marks_what_is_assumed(statements):
    rows = statements.drop(columns=["market_cap", "year"]).rename(
        columns={"cash": "Cash and Equivalents"}
    )
    rows["Date"] = "31.12." + statements["year"].astype(str)
    rows.to_csv("in.csv", sep=";", decimal=",", index=False)
    statements.pivot(index="firm", columns="year", values="market_cap").to_csv("x.csv")
    printed = invoke("inspect in.csv --set market_caps=x.csv --set window=2").stdout
    entry = yaml.safe_load(printed)["datasets"]["in"]
    expected = {"layout": "statements", "delimiter": ";", "decimal": "comma", "date_order": "dmy"}
    assert entry.items() >= (expected | {"window": 2}).items()
    assert entry["columns"]["cash"] == "Cash and Equivalents"
    assert entry["market_caps"].items() >= {"delimiter": ",", "decimal": "auto"}.items()
    assert re.search(r"# market_cap: \(assumed: x.csv does not say", printed)


def test_inspect_leaves_to_detection_what_one_key_cannot_say(from_config):
    shutil.copy(CASES / "ytd-lacks-interim-quarter/in.csv", ".")
    rows = pd.read_csv("in.csv")
    rows.loc[rows["firm"] == "FIRR", ["sga", "interest"]] = 100
    rows.to_csv("in.csv", index=False)
    printed = invoke("inspect in.csv").stdout
    assert "# quarters: last" in printed
    assert set(from_config(printed).panel["firm"]) == set(rows["firm"]) - {"FIRR"}


def test_yaml_aliases_are_limited():
    with pytest.raises(InputError, match=r"config\.yaml.*line 4.*aliases.*100,000"):
        read_yaml(CASES / "yaml-aliases/config.yaml")
    assert "aliases" in invoke(["clean", "x.csv", "--set", "missing=[&a [*a]]"], status=2).stderr
    Path("c.yaml").write_text("a: &x {b: 1}\nc: {<<: *x}")
    assert read_yaml(Path("c.yaml"))["c"] == {"b": 1}
