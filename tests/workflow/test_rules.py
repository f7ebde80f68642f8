"""Each rule is held to its function."""

import re
from inspect import signature
from pathlib import Path
from typing import get_type_hints

import pandas as pd
import pytest
from snakemake.api import SnakemakeApi
from snakemake.settings.types import ResourceSettings

from riskprice.exhibits.catalogue import THESIS_NUMBERS, TOPICS
from riskprice.exhibits.report.documents import write_report
from riskprice.messages import LOG
from riskprice.run.python.lookup import DATASET_TABLES, SPEC_TABLES
from riskprice.run.workflow.code_fingerprint import RULE_FILES
from riskprice.run.workflow.data_files import KINDS
from riskprice.settings.config import load_config
from riskprice.settings.setup import Setup
from riskprice.stages.signatures import MODULES, maker_of, outputs_of, stages_in

ROOT = Path(__file__).parents[2]
STAGES = {stage.__name__: stage for module in MODULES for stage in stages_in(module)}
TEXT = "".join((ROOT / "workflow/rules" / name).read_text("utf-8") for name in RULE_FILES)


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
    assert set(rules) == {*STAGES, *TOPICS, "write_report", "tidy", "all", "thesis_exhibits"}
    assert sorted(RULE_FILES) == sorted(file.name for file in (ROOT / "workflow/rules").iterdir())


@pytest.mark.parametrize("name", STAGES)
def test_a_rule_gives_what_its_function_takes_and_names_what_it_returns(rules, name):
    rule, stage = rules[name], STAGES[name]
    published = {key.removesuffix("_csv") for key in rule.output.keys() if key.endswith("_csv")}  # noqa: SIM118
    outputs = set(rule.output.keys()) - {f"{table}_csv" for table in published}
    assert outputs == set(outputs_of(stage)) >= published

    inputs = set(rule.input.keys()) - {"stamp", *KINDS}
    assert ("caveats" in inputs) == bool(published and name != "clean")
    tables, settings = inputs - {"caveats"}, set(rule.params.keys())
    assert tables | settings == set(signature(stage).parameters)
    types = get_type_hints(stage)
    for table in tables - {"filings"}:
        assert types[table] in (pd.DataFrame, pd.DataFrame | None)
        # In memory a table is found by its name, so the rule must take it from the same stage.
        assert re.search(
            rf"{table}=[^=]*rules.{maker_of(table).__name__}.output.{table}\b", source_of(name)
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
        maker_of(table.removeprefix("debiased_"))
    assert all(setup.setting(name) is not None for name in topic.all_settings)
    assert topic.thin_years or "market" in topic.reads
    assert not topic.reads_if_robust or "robustness" in topic.settings


def test_an_estimate_has_every_table_that_a_rule_publishes(rules):
    published = [
        str(file) for name in STAGES for file in rules[name].output if file.endswith(".csv")
    ]
    for_each_spec = {Path(file).stem for file in published if "{spec" in file}
    assert for_each_spec == set(SPEC_TABLES)
    assert {Path(file).stem for file in published} - for_each_spec == set(DATASET_TABLES)


def test_the_thesis_numbers_are_of_exhibits():
    assert set(THESIS_NUMBERS) <= {n for t in TOPICS.values() for n in (*t.figures, *t.tables)}
