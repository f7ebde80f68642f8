"""A walk through the config's schema: another value for any key changes an output, or is remarked.

A key goes by the class that defines it, so that one which many files share is tried once.
"""

import inspect
from dataclasses import dataclass, field
from functools import cache, wraps
from io import BytesIO
from pathlib import Path
from typing import get_args

import pandas as pd
import pytest
import yaml
from simulated_study import MARKETS, YEARS, write_inputs

from riskprice import InputError
from riskprice.exhibits.catalogue import TOPICS
from riskprice.exhibits.drawing.canvas import Canvas
from riskprice.exhibits.drawing.rendering import draw, render
from riskprice.messages import collected, held_back, warn
from riskprice.run.python.lookup import find_exhibit, find_table, topic_results
from riskprice.run.python.running import prepare
from riskprice.settings.base import Settings
from riskprice.settings.config import Config, load_config, merge
from riskprice.stages.signatures import find_stage
from riskprice.storage import csv_text

pytestmark = pytest.mark.xdist_group("every setting")
BASE = {
    "panel": "my.csv",
    "bootstrap": {"replicates": 5},
    "grid": {"index": ["chained"]},
    "scenarios": {},
    "comparisons": {},
}


@dataclass
class Trial:
    """`change` is laid over `BASE` and `given`, and must alter the `output` or draw a message.

    An output is the name of a table, or "figure NAME", or "files TOPIC" for all that a topic makes.
    """

    output: str
    change: dict
    given: dict = field(default_factory=dict)


def trials(group, output, given=None, under=lambda values: values, **values):
    """Make a trial for each key of a class. `under` puts a value in its place in the config."""
    return {
        f"{group}.{key}": Trial(output, under({key: value}), given or {})
        for key, value in values.items()
    }


def within(*sections):
    """Put values in a section of the config, or in a section of that."""
    first, *rest = sections
    return lambda values: {first: within(*rest)(values) if rest else values}


def entry_trials(group, output, section, entry, **values):
    """Make trials for the keys of an entry of a list, such as an event."""
    return trials(group, output, {section: [entry]}, lambda new: {section: [entry | new]}, **values)


EVENT = {"name": "Fire", "firm": "SIM01", "year": 2017, "hazard": 0.1, "loss": 0.3}
CAPM = {"market_return": 0.1, "market_volatility": 0.15, "correlation": 0.7}
LOAN = {"name": "Loan", "firm": "SIM01", "year": 2017, "debt": 2000, "term": 3, "recovery": 0.4}
TWO_ROOTS = {"name": "Loan", "assets": 100, "debt": 117, "term": 3, "recovery": 0.4, "rate": 0.04}
TWO_ROOTS |= {"cost_of_capital": 0.098, "payout": 0.073, "default_probability": 0.8}
RISE = {"claim": "A rise", "test": "rise", "since": 2007, "year": 2009}
PEAK = {"claim": "A peak", "test": "peak", "year": 2008}
CRISIS = {"label": "Crash", "start": 2008, "end": 2010}
NAMED = {"panel": None, "dataset": "a", "datasets": {"a": {"path": "my.csv"}}}
FEAR = {"comparisons": {"Fear": {"path": "two_series.csv", "column": "low", "unit": "percent"}}}
ABSENT = {"comparisons": {"Absent": {"path": "absent.csv"}}}
RETURNS = {"returns": {"path": "returns.csv"}}
INDEX_FIGURE = "figure market_price_of_risk"

# fmt: off
TRIALS = {
    **trials("Config", "panel", panel="odd.csv"),
    **trials("Config", "panel", NAMED, dataset="simulated", datasets={"a": {"path": "odd.csv"}}),
    **trials("Config", "market", spec="debiased", specs={"corrected": {"tax": 0.3}}),
    **trials("Config", "sensitivity", scenarios={"low": {"growth": 0.02}}),
    **trials("Config", INDEX_FIGURE, figures={"width": 5}),
    **trials("Config", "market_bands", robustness=False, bootstrap={"replicates": 6}),
    **trials("Config", "specification_curve", grid={"tax": [0.1, 0.3]}, conclusions=[PEAK]),
    **trials("Config", "outside_correlations", FEAR, comparisons={"Other": "outside.csv"}),
    **trials("Config", "credit", credit_event="insolvency"),
    **trials("Config", "event_values", events=[EVENT]),
    **trials("Config", "guarantee_values", guarantees=[LOAN]),

    **trials("Dataset", "market", NAMED, within("datasets", "a"), path="odd.csv", specs="debiased"),
    **trials("Dataset", "shared_firm_years", compare_with="odd.csv"),
    **trials(
        "SourceSettings", "panel", {"panel": "odd.csv"},
        currency="EUR", market_caps="caps.csv", sectors="sectors.csv", members="members.csv",
        largest=5, first_year=2008, last_year=2015, suspects="drop", financials="keep",
        gaps="drop_firm", smoothing="moving_average", window=2, filing="latest", seed=1,
        cap_date="december", carry="country",
    ),
    **trials("SourceSettings", "panel", {"panel": "twice.csv"}, conflicts="last"),
    **trials("SourceSettings", "monthly", prices="prices.csv"),
    **trials("Dialect", "panel", sheet="Data", decimal="comma", missing="SIM01"),
    **trials("Dialect", "panel", {"delimiter": ";"}, delimiter=","),
    **trials("Dialect", "panel", {"panel": "odd.csv"}, encoding="cp1252"),
    **trials("Dialect", "panel", {"panel": "days.csv", "date_origin": "excel"}, date_origin="sas"),
    **trials("Dialect", "panel", {"panel": "dates.csv", "date_order": "dmy"}, date_order="mdy"),
    **trials(
        "Reading", "panel",
        layout="layout.yaml", columns={"cash": "interest"}, scale={"cash": 2},
        keep={"country": "PT"}, firm_from="FIRM_annual", quarters="last", year_to_date="cfo",
    ),
    **trials("SideFile", "panel", {"market_caps": {"path": "my.csv"}}, within("market_caps"),
             path="caps.csv"),
    **trials("PriceFile", "panel", {"prices": {"path": "absent.csv"}}, within("prices"),
             optional=True),

    **trials("Evidence", "portfolio_returns", returns="returns.csv"),
    **trials("Evidence", "portfolio_returns", RETURNS, filing_lag=3, quantiles=2),
    **trials("Evidence", "portfolio_performance", RETURNS, factors="factors.csv"),
    **trials("Evidence", "credit_comparison", quotes=MARKETS["quotes"], ratings="ratings.csv"),
    **trials("MarketFile", "market", {"returns": {"path": "absent.csv"}}, within("returns"),
             path="returns.csv", optional=True),
    **trials("RatesFile", "portfolio_returns", RETURNS, within("returns"), unit="percent"),
    **trials("ReturnsFile", "portfolio_returns", RETURNS, within("returns"), members="members.csv"),
    **trials("SeriesFile", "outside_correlations", FEAR, within("comparisons", "Fear"),
             column="high"),
    **trials("SeriesFile", "market", {"rate": {"path": "yields.csv"}}, within("rate"), unit="bp",
             path="outside.csv"),
    **trials("Comparison", "outside_correlations", merge(FEAR, ABSENT),
             within("comparisons", "Absent"), optional=True),

    **trials("Filters", "firms", {"panel": "odd.csv"}, duplicates="keep", correlation="none",
             mean_reversion="none", normality="none", alpha=0.2, min_years=12),
    **trials(
        "Specification", "market",
        volatility="sample_std", coupon="first_firm", growth=0.03, rate=0.05, tax=0.3,
        charge_growth=0.01, index="plain", real_time=True, rate_column="10", rate_unit="percent",
        event_hazard=0.02, event_loss=0.5,
    ),

    **trials("Bootstrap", "market_bands", {}, within("bootstrap"), replicates=6, level=0.5, seed=1),
    **entry_trials("Conclusion", "conclusions", "conclusions", RISE, since=2017),
    **entry_trials("Conclusion", "conclusions", "conclusions", PEAK, claim="A top", test="low",
                   year=2010),
    **entry_trials("Contract", "event_values", "events", EVENT, name="Flood", dataset="simulated",
                   firm="SIM02", year=2016, volatility=0.3, rate=0.05),
    **entry_trials("Event", "event_values", "events", EVENT, hazard=0.2, loss=0.5, horizon=2,
                   threshold=100, cash_flow=100, growth=0.01, price_of_risk=0.2),
    **entry_trials("Event", "event_values", "events", EVENT | CAPM, market_return=0.08,
                   market_volatility=0.2, correlation=0.5),
    **entry_trials("Guarantee", "guarantee_values", "guarantees", LOAN, debt=3000, term=5,
                   recovery=0.3, assets=9000, cost_of_capital=0.1, payout=0.02,
                   default_probability=0.1),
    **entry_trials("Guarantee", "guarantee_values", "guarantees", TWO_ROOTS, root="upper"),

    **trials("Style", INDEX_FIGURE, {}, within("figures"), width=5, height=3, font="DejaVu Sans",
             font_size=8, greyscale=True, crises=[], labels={"Year": "Ano"}, decimal="comma"),
    **trials("Style", "figure sector_price_of_risk", {}, within("figures"), sector_groups=[]),
    **trials("Style", "files outside_exhibits", FEAR | {"figures": {"formats": "png", "dpi": 50}},
             within("figures"), formats="svg", dpi=60, latex_prefix="my"),
    **trials("Crisis", INDEX_FIGURE, {"figures": {"crises": [CRISIS]}},
             lambda new: {"figures": {"crises": [CRISIS | new]}},
             label="Slump", start=2007, end=2012),
}
# fmt: on

DOWNLOADING = "It bears only on a download, which tests/workflow/test_own_data.py does."
EXCEPTIONS = {
    "Config.chunks": "It shares work among jobs, and results must not depend on it.",
    "Config.results": "It says where a run's files go, and not what is in them.",
    "Config.user": "It is for the user's own rules.",
    "Specification.engine": "It picks one of two programs, which must agree.",
    "Dataset.tickers": DOWNLOADING,
    "Dataset.user_agent": DOWNLOADING,
    "Dataset.mirror": DOWNLOADING,
}


def list_keys(annotation):
    """List the keys of each group of settings in a type, and of all the groups within those."""
    if not (isinstance(annotation, type) and issubclass(annotation, Settings)):
        return {key for inner in get_args(annotation) for key in list_keys(inner)}
    keys = set()
    for name, info in annotation.model_fields.items():
        owner = next(
            group for group in annotation.__mro__ if name in inspect.get_annotations(group)
        )
        keys |= {f"{owner.__name__}.{name}", *list_keys(info.annotation)}
    return keys


def test_every_key_has_a_trial_or_a_reason():
    keys, listed = list_keys(Config), TRIALS.keys() | EXCEPTIONS.keys()
    assert not keys - listed, (
        f"No trial covers {', '.join(sorted(keys - listed))}. In {Path(__file__).name}, add to "
        "TRIALS another value for it, and an output which that changes. If it should change none, "
        "add it to EXCEPTIONS with the reason."
    )
    assert not listed - keys, f"These are no longer settings: {', '.join(sorted(listed - keys))}."


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("every_setting")
    statements = write_inputs(folder)
    firm, year = statements["firm"], statements["year"]

    # A bank, a gap, a slip, a twin, another currency and a letter beyond ASCII.
    odd = statements.assign(name="Société " + firm, currency="USD")
    odd.loc[firm == "SIM02", "sector"] = "Financials"
    odd.loc[firm.isin(["SIM05", "SIM06"]), "currency"] = "EUR"
    odd.loc[(firm == "SIM04") & (year == 2012), "market_cap"] *= 1000
    odd = odd[(firm != "SIM07") | (year != 2008)]
    odd = pd.concat([odd, odd[odd["firm"] == "SIM01"].assign(firm="TWIN", name="Twin")])

    undated = statements.drop(columns="year")
    tables = {
        "odd": odd,
        "twice": pd.concat([statements, statements.head(1).assign(cash=1.0)]),
        "days": undated.assign(date=39_082 + (365.25 * (year - 2006)).round().astype(int)),
        "dates": undated.assign(date="31/12/" + year.astype(str)),
        "caps": statements[["firm", "year"]].assign(market_cap=1.1 * statements["market_cap"]),
        "sectors": pd.DataFrame({"firm": firm.unique(), "sector": "Energy"}),
        "members": pd.DataFrame({"firm": firm.unique()[:20]}),
        "two_series": pd.DataFrame({"year": YEARS, "low": [1, 2, 3] * 4, "high": [9, 7] * 6}),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, encoding="utf-8")
    layout = {"columns": {title: title for title in statements.columns[:-2]}, "scale": {"cash": 2}}
    (folder / "layout.yaml").write_text(yaml.safe_dump(layout))
    return folder


def identify(argument):
    """Tell a stage's arguments apart. A path of yields keeps its keys outside its repr."""
    if isinstance(argument, pd.DataFrame):
        return id(argument)  # which stays unique, since every table is kept
    return repr(argument.model_dump() if isinstance(argument, Settings) else argument)


@cache
def remembering(stage):
    """Wrap a stage so that trials share its result, and its notes, for the same arguments."""
    results = {}

    @wraps(stage)
    def run(**arguments):
        key = tuple(map(identify, arguments.values()))
        if key not in results:
            with collected() as notes:
                results[key] = stage(**arguments), notes
        warn(*results[key][1])
        return results[key][0]

    return run


def make_output(memory, output):
    kind, _, name = output.rpartition(" ")
    if kind == "figure":
        topic, _ = find_exhibit(memory.setup, name, "figure")
        canvas = Canvas(memory.setup.config.figures)
        with canvas.applied():
            figure = draw(topic, name, topic_results(memory, topic), canvas).figure
            figure.savefig(image := BytesIO(), format="raw", dpi=40)
        return image.getvalue()
    if kind == "files":
        results = topic_results(memory, TOPICS[name])
        tables = {table: results[table] for table in results.available}
        files = render(name, "", **tables, **results.settings)
        return {file: content for file, content in files.items() if file != "shown"}
    return csv_text(find_table(memory, name))


@cache
def observe(output, config_text):
    """Return the output, or None if it is refused, and the messages."""
    with held_back() as messages:
        try:
            made = make_output(prepare(None, None, {}, yaml.safe_load(config_text)), output)
        except InputError as error:
            made = None
            messages.append(str(error))
    return made, set(messages)


@pytest.mark.parametrize("key", TRIALS)
def test_another_value_changes_an_output_or_draws_a_message(key, folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setattr("riskprice.stages.memory.find_stage", lambda t: remembering(find_stage(t)))
    trial = TRIALS[key]
    config = merge(BASE, trial.given)
    changed = merge(config, trial.change)
    load_config(changed)  # a value that is not even valid would prove nothing
    before, said_before = observe(trial.output, yaml.safe_dump(config))
    after, said_after = observe(trial.output, yaml.safe_dump(changed))

    name = key.partition(".")[2]
    new_messages = said_after - said_before
    is_used = after is not None and after != before
    is_remarked = any(name in message for message in new_messages)
    assert is_used or is_remarked, f"{trial.change} is ignored in silence. Said: {new_messages}"
