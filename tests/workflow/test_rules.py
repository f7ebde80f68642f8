"""Each rule is held to its function."""

import re
from inspect import signature
from pathlib import Path
from typing import get_type_hints

import pandas as pd
import pytest
from snakemake.api import SnakemakeApi
from snakemake.iocontainers import Wildcards
from snakemake.settings.types import ResourceSettings

import riskprice
from riskprice.clean.statements.simulated import simulate_panel
from riskprice.exhibits.catalogue import THESIS_NUMBERS, TOPICS
from riskprice.exhibits.report.documents import write_report
from riskprice.messages import LOG
from riskprice.run.python.lookup import SETTING_FOR
from riskprice.run.workflow.code_fingerprint import find_rule_files
from riskprice.run.workflow.data_files import PURPOSES
from riskprice.run.workflow.listed_settings import keep_listed
from riskprice.settings.config import load_config
from riskprice.settings.setup import Setup
from riskprice.stages.signatures import find_stage, iterate_stages, outputs_of, publication_of

ROOT = Path(__file__).parents[2]
STAGES = {stage.__name__: stage for stage in iterate_stages()}
TEXT = "".join(file.read_text("utf-8") for file in find_rule_files())


@pytest.fixture(scope="module")
def rules(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch, SnakemakeApi() as snakemake:
        for name in ("handlers", "propagate", "level"):  # which the Snakefile sets
            patch.setattr(LOG, name, getattr(LOG, name))
        patch.chdir(tmp_path_factory.mktemp("rules"))
        workflow = snakemake.workflow(ResourceSettings(cores=1), snakefile=ROOT / "Snakefile")
        return {rule.name: rule for rule in workflow._workflow.rules}


def source_of(rule):
    return re.search(rf"^rule {rule}:\n(.+\n)+", TEXT, re.M)[0]


def test_every_stage_and_topic_has_a_rule_and_no_rule_is_left_over(rules):
    targets = {"all", "verify", "thesis_exhibits"}
    assert set(rules) == {*STAGES, *TOPICS, "write_report", "tidy", *targets}
    assert find_rule_files() == sorted((ROOT / "workflow/rules").iterdir())


@pytest.mark.parametrize("name", STAGES)
def test_a_rule_gives_what_its_function_takes_and_names_what_it_returns(rules, name):
    rule, stage = rules[name], STAGES[name]
    published = {key.removesuffix("_csv") for key in rule.output.keys() if key.endswith("_csv")}  # noqa: SIM118
    outputs = set(rule.output.keys()) - {f"{table}_csv" for table in published}
    assert outputs == set(outputs_of(stage)) >= published

    inputs = set(rule.input.keys()) - {"stamp", *PURPOSES}
    assert ("caveats" in inputs) == bool(published and name != "clean")
    tables, settings = inputs - {"caveats"}, set(rule.params.keys())
    assert tables | settings == set(signature(stage).parameters)
    types = get_type_hints(stage)
    for table in tables - {"filings"}:
        assert types[table] in (pd.DataFrame, pd.DataFrame | None)
        # In memory a table is found by its name, so the rule must take it from the same stage.
        assert re.search(
            rf"{table}=[^=]*rules.{find_stage(table).__name__}.output.{table}\b", source_of(name)
        )


@pytest.mark.parametrize("name", [*STAGES, "write_report"])
def test_a_rule_names_itself_and_its_settings_rightly(name):
    """A receipt is checked by these names, so a slip would make a job run every time."""
    text, function = source_of(name), STAGES.get(name, write_report)
    assert f'study.stamp("{name}")' in text
    assert f'"{function.__module__.removeprefix("riskprice.")}.{name}"' in text
    assert re.search(rf'/(\{{\{{spec}}}}\.)?{name}(\.\{{\{{chunk}}}})?\.log"', text)
    for given, asked in re.findall(r'(\w+)=study\.(?:setting|data)\("(\w+)"\)', text):
        assert given == asked


@pytest.mark.parametrize("topic", TOPICS.values(), ids=TOPICS)
def test_a_topic_has_its_functions_tables_and_settings(topic):
    setup = Setup(load_config({}), "simulated")
    assert all(callable(topic.function(name)) for name in (*topic.figures, *topic.tables))
    for table in (*topic.reads, *topic.reads_if_robust):
        find_stage(table.removeprefix("debiased_"))
    assert all(setup.setting(name) is not None for name in topic.all_settings)
    assert not topic.hides_thin_years or "market" in topic.reads
    assert not topic.reads_if_robust or "robustness" in topic.settings


@pytest.mark.parametrize("name", STAGES)
def test_an_estimate_has_the_tables_that_a_rule_publishes(rules, name):
    publication = publication_of(STAGES[name])
    files = [str(file) for file in rules[name].output if file.endswith(".csv")]
    assert {Path(file).stem: "{spec" in file for file in files} == dict.fromkeys(
        publication.tables, publication.per_spec
    )
    assert publication.part in (None, *SETTING_FOR)


@pytest.mark.parametrize(
    "settings",
    [
        {"spec": "as_published", "rate": "ten_year", "growth": "survey"},
        {"spec": "debiased", "growth": "estimated", "event_hazard": 0.01, "event_loss": 0.2},
        {"volatility": "shrunk", "real_time": True, "rate": "thirty_year", "growth": "rate"},
    ],
)
def test_a_rule_lists_every_setting_that_its_stage_reads(rules, settings):
    panel = simulate_panel(1, size=0.1)
    days = pd.date_range(f"{panel['year'].max() - 2}-01-31", periods=36, freq="ME")
    prices = pd.MultiIndex.from_product([panel["firm"].unique(), days], names=["ticker", "date"])
    prices = prices.to_frame(index=False).assign(close=10.0)
    quick = {"bootstrap": {"replicates": 100}}
    memory = riskprice.estimate(panel, prices=prices, **quick, **settings)._memory
    assert len(memory.table("monthly"))

    names = [name for name in STAGES if "study.choices(" in source_of(name)]
    assert {"screen", "solve", "monthly", "bootstrap", "bands"} <= set(names)
    wildcards = Wildcards(fromdict={"dataset": "simulated", "spec": "corrected"})
    for name in names:
        arguments = memory._gather_arguments(STAGES[name], "")
        arguments["spec"] = keep_listed(arguments["spec"], rules[name].params.spec(wildcards), name)
        made = STAGES[name](**arguments)
        pd.testing.assert_frame_equal(made[0], memory.table(made._fields[0]))


def test_an_estimate_gives_each_specification_its_own_table_of_credit():
    """That stage takes no specification, but reads tables that rest on one."""
    found = riskprice.estimate("simulated")
    debiased = riskprice.estimate("simulated", spec="debiased").table("credit")
    pd.testing.assert_frame_equal(found.table("debiased/credit"), debiased)
    assert not found.table("credit").equals(debiased)


def test_no_two_stages_make_tables_of_one_name():
    makers = [(table, stage) for stage in STAGES.values() for table in outputs_of(stage)]
    assert len(makers) > len(STAGES)
    assert [table for table, stage in makers if find_stage(table) is not stage] == []


def test_the_thesis_numbers_are_of_exhibits():
    assert set(THESIS_NUMBERS) <= {n for t in TOPICS.values() for n in (*t.figures, *t.tables)}
