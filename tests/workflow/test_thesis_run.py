"""The default run on the real panel, from a clean checkout."""

import json
import re
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import riskprice
from riskprice.clean.statements.thesis import SHA256
from riskprice.storage import csv_text

pytestmark = pytest.mark.xdist_group("thesis")


@pytest.fixture(scope="module")
def done(new_checkout, real_data):
    real_data("thesis/cashflow_data.csv")
    checkout = new_checkout(data=True)
    checkout.said = checkout.briefly("verify", "--cores", "all")
    checkout.results = checkout.path / "results/thesis"
    return checkout


@pytest.mark.parametrize("spec", ["as_published", "corrected"])
def test_every_exhibit_and_the_librarys_numbers(done, thesis, check_exhibits, spec):
    check_exhibits(done.results / spec)
    for name in ("firm_years", "market", "sectors"):
        written = pd.read_csv(done.results / spec / f"{name}.csv")
        in_python = pd.read_csv(StringIO(csv_text(getattr(thesis[spec], name))))
        pd.testing.assert_frame_equal(written, in_python, rtol=1e-12)
    bands = pd.read_csv(done.results / spec / "market_bands.csv")
    np.testing.assert_allclose(bands["mbar"], thesis[spec].market["mbar"])
    assert bands.eval("mbar_low < mbar < mbar_high and cv_low < cv < cv_high").all()


def test_each_run_ends_with_the_headline_and_a_second_does_nothing(done):
    again = done.snakemake()
    assert "Nothing to be done" in again
    for said in (done.said, again):
        assert "peaks at 0.532 in 2008" in said
        assert "The debiased index averages 0.290 and peaks at 0.371 in 2008" in said
        assert len(said.encode()) < 8000
    assert "report.html" in again.splitlines()[-1]
    told = [line for line in done.said.splitlines() if not line.startswith("riskprice: [")]
    assert len(" ".join(told).split()) <= 200


def test_the_run_matches_the_expected_results(done):
    """Those were made with the panel alone, so this also shows that other data do not move them."""
    verdict = done.said.splitlines()[-1]
    assert verdict.startswith("Verified"), "If the results are meant to change, run `make expected`"
    assert "independent reference" in verdict


def test_every_file_and_column_of_version_1_is_still_written(done, released_files):
    for name, header in released_files.items():
        if not {"work", "logs"} & set(name.split("/")):
            assert (done.results / name).is_file(), name
        if header:
            assert set(header.split(",")) <= set(pd.read_csv(done.results / name)), name


def test_the_report_says_that_the_peak_moves_in_real_time(done):
    index = pd.read_csv(done.results / "tables/real_time_verdicts.csv", index_col="year")
    said = f"In real time it is highest in {index['mbar_real_time'].idxmax()}, not in 2008"
    page = (done.results / "report.html").read_text(encoding="utf-8")
    assert f"{said}; its σ then rests on at most 4 growth rates" in page
    assert f"the debiased index peaks at {index['debiased_real_time'].max():.3f} in 2008" in page


def test_the_findings_on_credit(done):
    page = (done.results / "report.html").read_text(encoding="utf-8")
    assert "uses no history, is 0.36" in page
    assert "At the usual 40%, the median m̄ is 0.47" in page
    assert "the quotes favour neither level" in page
    assert "0.66 for firm size alone" in page
    assert "The model is worse than its best rival, firm size alone" in page


def test_the_peak_depends_on_growth_and_no_specification_collapses(done):
    graded = pd.read_csv(done.results / "tables/conclusions.csv", index_col="claim")
    peak = graded.loc["A peak in 2008"]
    assert (peak["grade"], peak["weakest_choice"]) == ("mostly holds", "growth = rate (0%)")
    assert graded.at["A low at the end", "grade"] == "fragile"
    curve = pd.read_csv(done.results / "specification_curve.csv")
    assert (curve.loc[curve["growth"].str.startswith("0."), "peak_year"] == 2008).all()
    others = ["correlation", "mean_reversion", "normality", "volatility", "growth", "rate"]
    means = curve.groupby([*others, "charge_growth"])["mean_mbar"]
    assert (means.max() - means.min()).max() < 0.04  # between the three kinds of index


def test_the_papers_examples_are_shown_by_default(done):
    tables = done.results / "corrected/tables"
    event, loan = (pd.read_csv(tables / f"{name}_values.csv") for name in ("event", "guarantee"))
    assert event["discount_rate"].item() == pytest.approx(0.135484, abs=1e-6)
    assert loan["volatility"].item() == pytest.approx(0.385806, abs=1e-6)


def test_the_readmes_figures_are_this_runs(done):
    def table(name):
        return pd.read_csv(done.results / f"tables/{name}.csv")

    macros = (done.results / "macros.tex").read_text().replace(r"\ensuremath{-}", "−")
    n = dict(re.findall(r"\\rp(\w+)\}\{(.*)\}", macros.replace(r"\%", "%")))
    peak, debiased, early = (
        float(n[f"{k}PeakIndex"]) for k in ("", "Debiased", "DebiasedRealTime")
    )
    grades = table("replication_scorecard")["grade"].value_counts()
    conclusions = table("conclusions").set_index("claim")["grade"]
    ranks = table("credit_rank_correlations").groupby("measure")["correlation"]
    model, size = map(ranks.get_group, ["Model spread, headline σ", "Firm size (market cap)"])
    returns = table("portfolio_performance").set_index(["sample", "sort", "weights", "signal"])
    returns = returns.sort_index().loc["Members", "Across firms", "Equal"]
    solved = pd.read_csv(done.results / "as_published/firm_years.csv")["mbar"].count()
    assert returns.at["m̄", "mean_p"] > 0.05

    page = (done.results / "report.html").read_text(encoding="utf-8")
    charges_grew = re.search(r"changed by a median \+(\S+)", page)[1]
    with_growing_charges = riskprice.estimate("thesis", charge_growth=0.02).market["mbar"].mean()

    readme = " ".join((Path(__file__).parents[2] / "README.md").read_text("utf-8").split())
    for said in (
        f"For {n['FirmsKept']} firms of the S&P 500, the price of risk peaks in {n['PeakYear']}",
        f"It reaches {peak:.2f} by the method of Nobel's text (`corrected`), and {debiased:.2f}",
        f"All {solved:,} values",
        f"Of {grades.sum()} claims in the text, {grades['exact']} are exact, {grades['close']} "
        f"close, {grades['not reproduced']} not reproduced, and {grades['cannot be checked']}",
        f"Over {n['Specifications']} combinations",
        f"the rise after 1999 is {conclusions['A rise after the dot-com peak']}",
        f"that {n['TroughYear']} is the lowest year is {conclusions['A low at the end']}",
        f"The peak moves to {n['OtherPeak']} if",
        f"grew by a median {charges_grew} a year",
        f"`corrected` from {float(n['MeanIndex']):.2f} to {with_growing_charges:.2f}",
        f"small firms earned {returns.at['Small size (placebo)', 'mean']:.1%} a year",
        "correlation of {:.2f} with market quotes and {:.2f} with ratings".format(*model),
        "Size alone has {:.2f} and {:.2f}".format(*size),
        f"explains {n['YieldExplainsChanges']} of the variance",
        f"about {n['SigmaBias'].removeprefix('−')} too low",
        f"still peaks in {n['DebiasedRealTimePeakYear']}, at {early:.2f}",
        f"make up {n['DoubtfulWeight']} of the kept firms' value in {n['DoubtfulYear']}",
        f"Without them, the lowest year is {n['DoubtfulTroughYear']}",
    ):
        assert said in readme


def test_provenance(done):
    provenance = json.loads((done.results / "provenance.json").read_bytes())
    assert provenance["data"][0] == {"file": "cashflow_data.csv", "sha256": SHA256}
    assert provenance["seeds"] == {"bootstrap": 2018}


def test_latex_compiles_and_fits_the_page(done, compile_latex):
    assert "Overfull" not in compile_latex(done.results)
    assert r"\newcommand{\rpPeakIndex}{0.532}" in (done.results / "macros.tex").read_text()


def test_the_report(done, browse):
    page = browse(done.results / "report.html")
    assert "0.532 in 2008" in page.inner_text("#finding")
    assert "debiased index averages 0.290" in page.inner_text("#finding")
    assert "it is in 2006" in page.inner_text("#robustness")
    assert "the peak is in 2008 again" in page.inner_text("#robustness")
    assert "carry 12% of the weight in 2017" in page.inner_text("#results")
    assert page.inner_text("main").count("forecasts speak against") == 1
    assert "rank correlation" in page.inner_text("#validation")
    assert (done.results / "calibration.csv").exists()
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    assert all(firm in page.inner_text("#sample") for firm in ("CAH.N", "MKC.N", "UPS.N"))
    assert "Further exhibits" not in page.inner_text("main")
    assert "Figure 4.1." in page.inner_text("#results")
    assert "not reproduced" in page.inner_text("#replication")
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 500)")

    page.fill("#firm-search", "air prod")
    assert "Dropped. Normality rejected (p = 0.011)" in page.inner_text("#firm-card")
    page.fill("#firm-search", "alb")
    page.click("#firm-matches button:has-text('ALB.N')")
    assert "Kept, with σ = 18.6%" in page.inner_text("#firm-card")
    assert page.locator("#firm-card svg path").count() == 2
    assert page.locator("#firm-card tbody tr").count() == 20

    page.fill("#firm-search", "AAPL")
    assert "credit figures are doubtful" in page.inner_text("#firm-card")

    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    for width, height in ((360, 700), (390, 664)):
        page.set_viewport_size({"width": width, "height": height})
        assert page.evaluate("document.images[0].getBoundingClientRect().bottom + scrollY") < height
