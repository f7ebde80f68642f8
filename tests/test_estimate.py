"""An Estimate in a notebook."""

from io import BytesIO
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import riskprice
from riskprice import InputError
from riskprice.clean.statements.simulated import simulate_panel
from riskprice.settings.base import read_yaml
from riskprice.settings.config import load_config
from riskprice.settings.specification import Specification

FIXTURES = Path(__file__).parent / "fixtures"


def test_a_figure_shows_the_estimates_numbers_in_the_style_asked_for(panel):
    found = riskprice.estimate(panel, growth=0.03)
    figure = found.figure("market_price_of_risk", width=5, greyscale=True)
    (line,) = figure.axes[0].lines
    np.testing.assert_array_equal(line.get_ydata(), found.market["mbar"])
    assert (figure.get_figwidth(), line.get_color()) == (5, "0.0")
    figure.savefig(BytesIO(), format="pdf")
    with pytest.raises(InputError, match="Did you mean 'greyscale'"):
        found.figure("firm_count", grayscale=True)


def test_figures_leave_out_thin_years_and_tables_keep_them(panel):
    found = riskprice.estimate(panel[(panel["year"] > 2002) | (panel["firm"] == "SIM02")])
    assert found.market["firms"].head(5).tolist() == [1] * 5
    for name in ("market_price_of_risk", "growth_sensitivity", "two_levels"):
        assert found.figure(name).axes[0].lines[0].get_xdata().min() == 2003
    assert found.table("scenario_indices")["year"].min() == 1998


def test_tables_come_with_what_they_need_and_unknown_names_list_the_known(panel):
    found = riskprice.estimate(panel)
    weights = found.table("sector_weights").set_index("year")
    np.testing.assert_allclose(weights.sum(axis=1), 1)
    np.testing.assert_allclose(found.table("index_with_band")["mbar"], found.market["mbar"])
    with pytest.raises(InputError, match=r"no figure 'index'.*firm_count.*market_price_of_risk"):
        found.figure("index")
    with pytest.raises(InputError, match=r"no table 'replication_scorecard'.*sector_weights"):
        found.table("replication_scorecard")


def test_the_summary_is_short_and_says_what_is_simulated():
    found = riskprice.estimate("simulated")
    shown, debiased = found._repr_html_(), riskprice.estimate("simulated", "debiased").market
    assert len(shown) < 2000
    for text in ("Simulated", f"{found.market['mbar'].max():.3f}", f"{debiased['mbar'].max():.3f}"):
        assert text in shown
    assert "Simulated" in found.figure("firm_count").get_suptitle()


@pytest.mark.parametrize(
    "convert", [pl.from_pandas, pa.Table.from_pandas, lambda frame: pl.from_pandas(frame).lazy()]
)
def test_what_notebooks_hold(panel, convert):
    expected = riskprice.estimate(panel, growth=0.03, min_years=6).market
    found = riskprice.estimate(
        convert(panel.drop(columns="market_cap")),
        market_caps=convert(panel[["firm", "year", "market_cap"]]),
        growth=np.float32(0.03),
        min_years=np.int64(6),
        real_time=np.False_,
        scale={"cash": np.float64(1)},
    )
    pd.testing.assert_frame_equal(found.market, expected)


def test_two_datasets_are_compared_in_one_unit_under_other_ids(panel, tmp_path):
    amounts = ["state_variable", "cash", "fixed_costs", "liabilities", "market_cap"]
    other = panel.assign(firm=panel["firm"] + ".N", **(panel[amounts] * 1e6))
    other.loc[other["year"] < 2003, "market_cap"] *= 1.1
    other.query("year < 2016").to_csv(tmp_path / "other.csv", index=False)
    table = riskprice.estimate(panel, compare_with=tmp_path / "other.csv").table(
        "dataset_agreement"
    )
    shared = panel.query("year < 2016").drop_duplicates(["year", "market_cap"])  # twins count once
    assert table["firm_years"][0] == len(shared)
    assert table["share_close"][:2].tolist() == [1, (shared["year"] >= 2003).mean()]


def test_exhibits_are_found_by_their_numbers_in_the_thesis(panel):
    found = riskprice.estimate(panel)
    (line,) = found.figure("Figure 4.1").axes[0].lines
    np.testing.assert_array_equal(line.get_ydata(), found.market["mbar"])
    pd.testing.assert_frame_equal(found.table("Table 4.1"), found.table("sector_firms"))
    with pytest.raises(InputError, match=r"no table 4.6. Its tables are 3.1, 4.1, 4.2, 4.3"):
        found.table("Table 4.6")
    with pytest.raises(InputError, match=r"no table 'Figure 4.1'"):
        found.table("Figure 4.1")


def test_the_bootstrap_the_grid_and_the_scenarios_can_be_set(panel):
    def width(level):
        bootstrap = {"replicates": 40, "level": level}
        bands = riskprice.estimate(panel, bootstrap=bootstrap).table("market_bands")
        return bands["mbar_high"] - bands["mbar_low"]

    assert (width(0.5) < width(0.9)).all()
    found = riskprice.estimate(panel, grid={"tax": [0, 0.2]}, scenarios={"untaxed": {"tax": 0}})
    untaxed = riskprice.estimate(panel, tax=0).market["mbar"]
    np.testing.assert_allclose(found.table("scenario_indices")["untaxed"], untaxed)
    np.testing.assert_allclose(
        sorted(found.table("specification_curve")["mean_mbar"]),
        sorted([untaxed.mean(), found.market["mbar"].mean()]),
    )
    debiased = riskprice.estimate(panel, "debiased").market
    pd.testing.assert_frame_equal(found.table("debiased/market"), debiased)
    with pytest.raises(InputError, match="needs the setting returns"):
        found.table("portfolio_returns")


def lines_of(figure):
    """Each line's values, by its entry in the legend."""
    return {
        " ".join(entry.get_text().split()): line.get_ydata()
        for axes in figure.axes
        for entry, line in zip(axes.get_legend().get_texts(), axes.lines, strict=True)
    }


def test_two_assumptions_go_on_one_figure(panel):
    other = riskprice.estimate(panel, "as_published", growth=0.05)
    found = riskprice.estimate(panel, compare_with=other)
    lines = lines_of(found.figure("two_datasets"))
    np.testing.assert_array_equal(lines["μ = 4%, corrected"], found.market["mbar"])
    np.testing.assert_array_equal(lines["μ = 5%, as_published"], other.market["mbar"])
    debiased = riskprice.estimate(panel, "debiased", growth=0.05).market["mbar"]
    np.testing.assert_array_equal(lines["μ = 5%, debiased"], debiased)


@pytest.mark.parametrize("other", ["simulated", simulate_panel(2018)], ids=["name", "frame"])
def test_simulated_data_is_compared_with_and_called_so(panel, other):
    lines = lines_of(riskprice.estimate(panel, compare_with=other).figure("two_datasets"))
    (label,) = [label for label in lines if "simulated" in label and "corrected" in label]
    np.testing.assert_allclose(lines[label], riskprice.estimate("simulated").market["mbar"])


def test_a_damaged_results_folder_is_refused(panel, tmp_path):
    (tmp_path / "provenance.json").write_text("{}")
    with pytest.raises(InputError, match=r"provenance.json is not as riskprice wrote it"):
        riskprice.estimate(panel, compare_with=tmp_path).table("dataset_indices")


def test_dir_shows_the_public_names():
    assert dir(riskprice) == ["Estimate", "InputError", "__version__", "estimate", "models"]
    assert all(getattr(riskprice, name) for name in dir(riskprice))


def test_the_effect_of_suspects_is_that_of_dropping_them(panel):
    panel.loc[10, "market_cap"] *= 1000
    found, without = (riskprice.estimate(panel, suspects=choice) for choice in ("keep", "drop"))
    assert (
        found.table("suspect_values").loc[0, ["firm", "year"]].tolist()
        == panel.loc[10, ["firm", "year"]].tolist()
    )
    effect = found._memory.table("suspect_effect")
    np.testing.assert_allclose(effect["mbar_without"], without.market["mbar"])


@pytest.mark.parametrize(
    ("release", "sizes"), [("v1", (7, 3, 5)), ("v1-0.2", (8, 5, 7)), ("v1-0.3", (8, 5, 8))]
)
def test_each_releases_panel_and_config_open_whole(release, sizes):
    folder = FIXTURES / release
    expected = pd.read_csv(folder / "market.csv")
    found = riskprice.estimate(folder / "panel.csv")
    pd.testing.assert_frame_equal(found.market[expected.columns], expected, rtol=1e-12)
    assert (found.cleaning_log["action"] == "kept").all()
    config = load_config(read_yaml(folder / "config.yaml"))
    assert config.specs["corrected"] == Specification()
    assert (len(config.grid), len(config.conclusions), len(config.scenarios)) == sizes


def test_version_0_3s_config_gives_its_debiased_index_to_firms_without_sectors():
    folder = FIXTURES / "v1-0.3"
    panel = pd.read_csv(folder / "panel.csv").drop(columns="sector")
    found = riskprice.estimate(panel, "debiased", config=folder / "config.yaml")
    released = pd.read_csv(folder / "debiased.csv")
    pd.testing.assert_frame_equal(found.market[released.columns], released, rtol=1e-9)


def test_the_shrunk_index_of_version_0_2_keeps_its_numbers():
    folder = FIXTURES / "v1-0.2"
    found = riskprice.estimate(folder / "panel.csv", volatility="shrunk", index="additive")
    released = pd.read_csv(folder / "debiased.csv")
    pd.testing.assert_frame_equal(found.market[released.columns], released, rtol=1e-12)
