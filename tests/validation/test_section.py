"""From files to the report's section, through the workflow's stages."""

import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from jinja2 import Environment, FileSystemLoader, StrictUndefined

import riskprice
from riskprice.checks.validation.sentences import describe_portfolios
from riskprice.credit.spreads import model_spreads
from riskprice.exhibits.catalogue import ENTRIES, TOPICS
from riskprice.exhibits.drawing.canvas import Canvas
from riskprice.exhibits.drawing.rendering import draw, tabulate
from riskprice.exhibits.report.placement import find_exhibits_without_evidence
from riskprice.exhibits.results import Results
from riskprice.run.python import topic_results
from riskprice.settings.config import load_config
from riskprice.settings.setup import NamedSource, Setup
from riskprice.settings.source import SourceSettings
from riskprice.settings.style import Style
from riskprice.stages.markets import MarketData
from riskprice.stages.memory import Memory
from riskprice.stages.validation import AgainstCredit, AgainstReturns


def section(source, dataset="simulated", reading=None, **settings):
    """The tables, the section's text and the exhibits that it shows. All exhibits are made."""
    setup = Setup(load_config({"spec": "corrected", **settings}), dataset)
    memory = Memory(setup, NamedSource(dataset, source, SourceSettings.parse(reading or {})))
    outputs = {"markets": MarketData, "returns": AgainstReturns, "credit_markets": AgainstCredit}
    tables = {
        name: memory.table(name)
        for part, output in outputs.items()
        if setup.has(part)
        for name in output._fields
    }
    made, shown = [], []
    for topic in (TOPICS["return_exhibits"], TOPICS["market_credit_exhibits"]):
        if not topic.applies_to(setup):
            continue
        made += [*topic.figures, *topic.tables]
        for name in topic.figures:
            draw(topic, name, topic_results(memory, topic), Canvas(Style()))
        for name in topic.tables:
            tabulate(topic, name, topic_results(memory, topic)).cells()
    left_out = find_exhibits_without_evidence(Results.of(**tables))

    def show(place):
        here = [name for name in made if ENTRIES[name].place == place and name not in left_out]
        shown.extend(here)
        return " ".join(here)

    folder = FileSystemLoader(Path(riskprice.__file__).parent / "exhibits" / "report")
    html = (
        Environment(loader=folder, undefined=StrictUndefined)
        .get_template("validation.html")
        .render(run=SimpleNamespace(results=tables), show=show)
    )
    assert made
    assert sorted([*shown, *left_out]) == sorted(made)
    assert not re.search(r"\b(nan|inf)\b", html)
    return tables, html, shown


@pytest.fixture
def saved(tmp_path):
    def save(table, name):
        table.to_csv(tmp_path / name)
        return str(tmp_path / name)

    return save


def yearly_returns(panel, seed=0):
    firms = panel["firm"].unique()
    values = np.random.default_rng(seed).normal(0.08, 0.15, (25, len(firms)))
    return pd.DataFrame(values, pd.RangeIndex(1996, 2021, name="year"), firms)


def test_the_verdict_follows_a_signal_planted_in_real_time(panel, saved):
    known = riskprice.estimate(panel, real_time=True).firm_years
    ranks = known.pivot(index="year", columns="firm", values="mbar").rank(axis=1, pct=True)
    returns = yearly_returns(panel)
    returns += 0.4 * (ranks.rename(lambda y: y + 2) - 0.5).reindex_like(returns).fillna(0)
    members = pd.DataFrame({"ticker": panel["firm"].unique()[3:]}).set_index("ticker")
    tables, html, shown = section(
        panel,
        returns=saved(returns, "r.csv"),
        quantiles=3,
        reading={"members": members.reset_index()},
    )
    assert "Firms with a high m̄ earned more than" in html
    losing = tables["portfolios"].assign(mean=lambda table: -table["mean"])
    assert "earned less than" in describe_portfolios(losing)[0]
    assert set(tables["portfolios"]["sample"]) == {"all", "members"}
    assert "market_predictability" in shown
    assert "CDS" not in html


def test_files_that_do_not_fit_the_panel_get_a_note(panel, saved):
    firms = pd.Index(panel["firm"].unique(), name="ticker")
    _, html, shown = section(
        panel,
        returns=saved(yearly_returns(panel).rename(lambda year: year - 40), "r.csv"),
        quotes=saved(pd.DataFrame({"date": 2010, "spread_bp": 50}, "X" + firms), "q.csv"),
        ratings=saved(pd.DataFrame({"date": 1980, "rating": "A"}, firms), "g.csv"),
    )
    assert "no portfolio has a return in both legs" in html
    assert "id(s) matches a firm" in html
    assert "ratings: none falls in the year" in html
    assert (shown, "<details>" in html) == ([], False)


def test_one_quote_is_calibrated_under_an_event_and_growing_charges(panel, saved):
    choices = {"event_hazard": 0.01, "event_loss": 0.3, "charge_growth": 0.01}
    own = riskprice.estimate(panel, **choices).firm_years.iloc[[8]]
    spread = model_spreads(own, 5, "liquidation").item()
    quote = pd.DataFrame({"date": own["year"].item(), "spread_bp": 1e4 * spread}, own["firm"])
    tables, html, _ = section(panel, quotes=saved(quote, "q.csv"), **choices)
    found = tables["calibration"].iloc[0]
    assert found["mbar_calibrated"] == pytest.approx(own["mbar"].item())
    assert "Too few firms have CDS quotes" in html


def test_the_real_files_give_the_documented_verdict(real_data):
    for name in ("sp500/monthly_returns.csv.gz", "credit/cds_month_end.csv", "credit/ratings.csv"):
        real_data(name)
    tables, html, shown = section(real_data("thesis/cashflow_data.csv"), "thesis")
    assert len(shown) == 11
    assert "neither significantly more nor less" in html
    assert "uninformative: the placebo" in html
    assert "not clearly better or worse than its best rival, firm size alone" in html
    assert set(tables["calibration"]["status"]) == {"matched"}
    # Figures from a separate prototype, which had one file of quotes and pooled the years' ratings.
    ranks = tables["credit_ranks"].set_index(["target", "measure"])["correlation"]
    measures = ["spread", "size", "leverage"]
    assert ranks["quote"][measures].tolist() == pytest.approx([0.61, 0.66, 0.48], abs=0.03)
    assert ranks["notch"][measures].tolist() == pytest.approx([0.40, 0.61, 0.36], abs=0.03)
