"""Which settings the command and Python take, and that none of them is passed over in silence."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from in_process import invoke
from simulated_study import YEARS, write_inputs

import riskprice
from riskprice import InputError
from riskprice.checks.robustness.outside_series import correlate_with_outside
from riskprice.clean.markets.factors import read_factors
from riskprice.clean.markets.growth import growth_title_note, read_growth
from riskprice.clean.markets.quotes import read_quotes
from riskprice.clean.markets.returns import read_returns
from riskprice.run.command.starting import STARTER
from riskprice.run.python.running import prepare, read_config
from riskprice.settings.config import load_config
from riskprice.settings.files import SeriesFile
from riskprice.settings.setup import Setup
from riskprice.settings.specification import Specification
from riskprice.settings.validation import RatesFile
from riskprice.solve.doubts import question_assumptions

PASSED_OVER = "config.yaml was not read"


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    return folder, write_inputs(folder)


@pytest.fixture
def my(inputs, monkeypatch):
    """Work in a folder with my.csv and no config, and give that file's statements."""
    folder, statements = inputs
    monkeypatch.chdir(folder)
    Path("config.yaml").unlink(missing_ok=True)
    return statements


def write_config(text, name="config.yaml"):
    Path(name).write_text(text, encoding="utf-8")


def notes_on(**settings):
    return " ".join(Setup(load_config({"panel": "my.csv", **settings}), "my").setting("unused"))


def test_explain_follows_the_config_that_init_wrote_and_estimate_says_that_it_does_not(my):
    write_config(STARTER.read_text(encoding="utf-8").replace("growth: 0.04", "growth: 0.03"))
    configured = riskprice.estimate("my.csv", growth=0.03).firm_years.query("firm == 'SIM01'")
    assert f"{configured['mbar'].iloc[-1]:.4f}" in invoke("explain my.csv SIM01").stdout

    plain = invoke("estimate my.csv")
    assert PASSED_OVER in plain.stderr
    Path("config.yaml").unlink()
    assert plain.stdout == invoke("estimate my.csv").stdout


@pytest.mark.parametrize(
    ("config", "line", "is_said"),
    [
        (STARTER.read_text(encoding="utf-8"), "estimate my.csv", False),
        ("growth: 0.03", "estimate my.csv --set growth=0.03", False),
        ("growth: 0.03", "estimate my.csv --table firms", False),
        ("growth: 0.03", "clean my.csv", False),
        ("another_programs_key: 1", "clean my.csv", False),
        ("first_year: 2008", "clean my.csv", True),
        ("first_year: 2008", "clean my.csv --config config.yaml", False),
        ("spec: debiased", "estimate my.csv --table firms", True),
    ],
    ids=range(8),
)
def test_a_config_is_said_to_be_passed_over_only_if_it_would_change_the_answer(
    my, config, line, is_said
):
    write_config(config)
    assert (PASSED_OVER in invoke(line).stderr) == is_said


@pytest.mark.parametrize("command", ["estimate", "clean"])
def test_a_failure_that_the_config_would_mend_says_so(my, command):
    my.rename(columns={"cfo": "Money in"}).to_csv("renamed.csv", index=False)
    write_config("columns: {cfo: Money in}")
    assert PASSED_OVER in invoke(f"{command} renamed.csv", status=2).stderr


def test_arguments_are_laid_over_a_config_and_another_file_over_config_yaml(my):
    write_config("growth: 0.03\ntax: 0.3\nwindow: 2\nspec: debiased\ngrid: {tax: [0.1]}")
    write_config("tax: 0.1\nrate: 0.05", "other.yaml")
    caps = my[["firm", "year", "market_cap"]]
    memory = prepare(my, None, {"rate": 0.04, "market_caps": caps}, read_config("other.yaml"))
    spec = memory.setup.spec()
    assert (spec.growth, spec.tax, spec.rate, spec.index) == (0.03, 0.1, 0.04, "additive")
    assert (memory.source.settings.window, memory.source.settings.market_caps.frame is caps) == (
        2,
        True,
    )
    assert list(memory.setup.config.grid) == ["tax"]


def test_a_config_that_is_absent_or_names_no_data_is_refused(my):
    with pytest.raises(InputError, match=r"absent\.yaml"):
        riskprice.estimate("my.csv", config="absent.yaml")
    write_config("growth: 0.03")
    with pytest.raises(InputError, match="panel"):
        riskprice.estimate(config="config.yaml")


def test_a_table_under_debiased_is_that_specifications(my):
    beside = riskprice.estimate("my.csv").table("debiased/credit")
    pd.testing.assert_frame_equal(beside, riskprice.estimate("my.csv", "debiased").table("credit"))


def test_a_file_is_compared_with_other_rows_of_itself_as_with_a_copy(my):
    def other_index(path):
        other = {"path": path, "keep": {"country": "US"}}
        memory = prepare("my.csv", None, {"keep": {"country": "PT"}, "compare_with": other})
        return memory.table("other_market").query("spec == 'headline'")["mbar"].tolist()

    Path("copy.csv").write_bytes(Path("my.csv").read_bytes())
    american = riskprice.estimate(my[my["country"] == "US"]).market["mbar"]
    assert other_index("my.csv") == other_index("copy.csv") == pytest.approx(american.tolist())


def test_a_figures_section_keeps_the_crises_and_sector_groups_that_it_does_not_name():
    style, default = load_config({"figures": {"width": 5}}).figures, load_config({}).figures
    assert (len(style.crises), style.sector_groups) == (3, default.sector_groups)
    assert not load_config({"figures": {"crises": []}}).figures.crises


def test_what_is_written_under_debiased_holds_beside_another_headline():
    config = load_config({"growth": 0.03, "specs": {"debiased": {"volatility": "shrunk"}}})
    spec = Setup(config, "thesis").spec("debiased")
    assert (spec.volatility, spec.index, spec.growth) == ("shrunk", "additive", 0.03)


def test_a_rate_without_its_percent_sign_is_questioned_on_each_way_in(my):
    said = [
        " ".join(riskprice.estimate("my.csv", rate=0.5).notes),
        invoke("estimate my.csv --set rate=0.5").stderr,
        invoke("explain my.csv SIM01 --set rate=0.5").stderr,
    ]
    assert all("rate: 0.5 is 50%" in text and "0.005" in text for text in said)


@pytest.mark.parametrize(
    ("name", "plausible", "implausible"),
    [
        ("rate", [0.005, 0.14, "ten_year", "yields.csv"], [0.5, 0.0004]),
        ("growth", [0, -0.01, 0.08, "survey"], [0.3, -0.5, 0.0003]),
        ("charge_growth", [0, 0.02], [-0.5]),
        ("tax", [0, 0.21, 0.55], [0.9, 0.002]),
    ],
)
def test_only_implausible_assumptions_are_questioned(my, name, plausible, implausible):
    for value in [*plausible, *implausible]:
        notes = question_assumptions(Specification.parse({name: value}), my["year"])
        assert [note.split(":")[0] for note in notes] == [name] * (value in implausible), value


def test_a_file_of_yields_in_the_wrong_unit_is_questioned(my):
    spec = Specification.parse({"rate": {"path": "yields.csv", "unit": "bp"}})
    (note,) = question_assumptions(spec, my["year"])
    assert "yields.csv" in note
    assert "rate.unit" in note


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"tax": 0.3, "specs": {"corrected": {"tax": 0.1}}}, "specs.corrected.tax"),
        ({"specs": {"mine": {"tax": 0.1}}}, "spec=mine"),
        ({"robustness": False, "bootstrap": {"level": 0.5}}, "bootstrap.level"),
        ({"quantiles": 3}, "quantiles"),
    ],
)
def test_a_setting_that_others_leave_idle_is_named(settings, named):
    assert named in notes_on(**settings)


def test_the_default_configs_draw_no_note_of_an_idle_setting():
    assert not notes_on()
    assert not notes_on(**read_config(STARTER))
    assert not notes_on(growth=0.03, spec="debiased")


@pytest.mark.parametrize("setting", [{"smoothing": "trend"}, {"window": 5}])
def test_smoothing_is_said_not_to_apply_to_a_finished_panel(clean, panel, my, setting):
    (name,) = setting
    assert any(f"{name} is not used" in note for note in clean(panel, **setting).notes)
    assert not any("is not used" in note for note in clean(my, **setting).notes)


def test_quarters_last_is_used_or_said_to_need_marked_rows(clean, my):
    rows = my.loc[my.index.repeat(4)].assign(quarter=[1, 2, 3, 4] * len(my))
    for flow in ("cfo", "cfi", "sga", "interest"):
        rows[flow] *= rows["quarter"] / 4
    numbered = clean(rows, quarters="last")
    pd.testing.assert_frame_equal(numbered.panel, clean(my).panel)
    assert not any("is not used" in note for note in numbered.notes)
    unmarked = clean(rows.drop(columns="quarter"), quarters="last", conflicts="first")
    assert any("quarters is not used" in note for note in unmarked.notes)


@pytest.mark.parametrize(
    ("read", "path", "field", "columns"),
    [
        (read_returns, "returns.csv", "return", {"firm": "ticker", "return": "return"}),
        (
            read_factors,
            "factors.csv",
            "SMB",
            {name: name for name in ("Mkt-RF", "SMB", "HML", "RF")},
        ),
        (read_quotes, "quotes.csv", "spread", {"firm": "firm", "spread": "spread_bp"}),
    ],
)
def test_a_layouts_scale_applies_to_market_data_as_the_setting_does(my, read, path, field, columns):
    layout = {"columns": {"period_end": "date", **columns}, "scale": {field: 0.5}}
    write_config(yaml.safe_dump(layout), "layout.yaml")
    by_layout, _ = read(RatesFile(path=path, layout="layout.yaml"))
    by_setting, _ = read(RatesFile(path=path, scale={field: 0.5}))
    pd.testing.assert_frame_equal(by_layout, by_setting)
    assert not by_layout.equals(read(RatesFile(path=path))[0])


def test_a_delisting_return_that_is_left_out_leaves_a_missing_return_missing(my):
    Path("crsp.csv").write_text(
        "permno,date,ret,dlret\n1,2010-01-29,0.02,\n1,2010-02-26,-0.03,\n1,2010-03-31,,-0.5\n"
    )
    counted, _ = read_returns(RatesFile(path="crsp.csv"))
    left_out, _ = read_returns(RatesFile(path="crsp.csv", scale={"delisting_return": 0}))
    assert counted["return"].tolist() == pytest.approx([0.02, -0.03, -0.5])
    assert left_out["return"].tolist() == pytest.approx([0.02, -0.03])


@pytest.mark.parametrize(
    ("written", "meant", "is_noted"), [(0.2, 0.002, False), (0.04, 0.04, True)]
)
def test_small_growth_titled_as_percent_is_read_so_or_the_user_is_told(
    my, written, meant, is_noted
):
    pd.DataFrame({"year": YEARS, "Growth (%)": written}).to_csv("growth.csv", index=False)
    file = SeriesFile(path="growth.csv")
    np.testing.assert_allclose(read_growth(file), meant)
    assert ("growth.unit" in growth_title_note(file)) == is_noted


def test_outside_series_are_correlated_alike_whatever_the_order_of_a_scenarios_keys():
    index = pd.DataFrame({"year": YEARS, "firms": 30, "rate": "4%", "mbar": np.sin(YEARS)})
    changes = {"base": "", "a": "rate growth", "b": "growth rate", "c": "rate_unit rate"}
    scenarios = pd.concat(index.assign(scenario=n, changes=keys) for n, keys in changes.items())
    outside = pd.DataFrame({"series": "Fear", "year": YEARS, "value": np.cos(YEARS)})
    assert set(correlate_with_outside(scenarios, outside)["scenario"]) == {"base", "c"}


@pytest.mark.parametrize("setting", ["prices", "market_caps"])
def test_an_error_in_a_frame_names_its_setting(my, setting):
    with pytest.raises(InputError, match=f"DataFrame given as {setting}"):
        prepare(my, None, {setting: my[["firm", "cash"]]}).table("firm_months")
