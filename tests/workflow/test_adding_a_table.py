"""A new result table takes its rule and its function, and a slip in either says what to add."""

import sys
from dataclasses import replace
from typing import NamedTuple

import pandas as pd
import pytest

from riskprice.run.workflow.orders import Order
from riskprice.run.workflow.rule_checks import check_rule
from riskprice.stages.signatures import RuleError, find_stage, outputs_of, publishes

FUNCTION = """
from typing import NamedTuple

import pandas as pd

from riskprice.stages.signatures import publishes


class Doubled(NamedTuple):
    doubled_index: pd.DataFrame


@publishes("doubled_index", per_spec=True)
def double(market: pd.DataFrame) -> Doubled:
    return Doubled(market[["year"]].assign(twice=2 * market["mbar"]))
"""
RULE = """

rule double:
    input:
        market=rules.aggregate.output.market,
        caveats=rules.clean.output.caveats,
        stamp=study.stamp("double"),
    output:
        doubled_index=f"{SPEC}/work/doubled_index.parquet",
        doubled_index_csv=f"{SPEC}/doubled_index.csv",
    log:
        f"{LOGS}/{{spec}}.double.log",
    run:
        study.run("stages.doubling.double", wildcards, input, output, params, log)
"""
FROM_PYTHON = """
import sys, riskprice
riskprice.estimate("simulated").table(sys.argv[1]).to_csv("from_python.csv", index=False)
"""


def test_a_run_and_an_estimate_both_give_a_new_table(checkout):
    (checkout.path / "src/riskprice/stages/doubling.py").write_text(FUNCTION, "utf-8")
    with (checkout.path / "workflow/rules/estimation.smk").open("a", encoding="utf-8") as file:
        file.write(RULE)

    checkout.snakemake("results/simulated/debiased/doubled_index.csv")
    checkout.run(sys.executable, "-c", FROM_PYTHON, "debiased/doubled_index")
    folder = checkout.path / "results/simulated/debiased"
    table = pd.read_csv(folder / "doubled_index.csv")
    assert len(table) > 10
    assert list(table["twice"]) == pytest.approx(list(2 * pd.read_csv(folder / "market.csv").mbar))
    pd.testing.assert_frame_equal(pd.read_csv(checkout.path / "from_python.csv"), table)


class Doubled(NamedTuple):
    twice: pd.DataFrame
    half: pd.DataFrame


@publishes("twice", per_spec=True)
def double(market: pd.DataFrame) -> Doubled: ...


FITTING = Order(
    folder="",
    job=("double", "corrected", ""),
    function="",
    arguments={},
    recipe={"settings": {}, "data": {}},
    inputs={"market": [], "caveats": []},
    outputs={"twice": "", "twice_csv": ""},
    log="",
)


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        ({"inputs": {"caveats": []}}, "market.*input"),
        ({"inputs": {"market": []}}, "caveats.*input"),
        ({"recipe": {"settings": {"grid": {}}, "data": {}}}, "grid.*arguments"),
        ({"outputs": {"twice": ""}}, "twice_csv.*output"),
        ({"outputs": {"twice_csv": "", "thrice": ""}}, "thrice.*NamedTuple"),
        ({"outputs": {"twice_csv": "", "half_csv": ""}}, r'@publishes\("twice", "half", per_spec'),
        ({"job": ("double", "", "")}, r'@publishes\("twice"\)'),
    ],
)
def test_a_rule_that_does_not_fit_its_function_is_told_what_to_add(slip, advice):
    check_rule(FITTING, double)
    with pytest.raises(RuleError, match=f"double.*{advice}"):
        check_rule(replace(FITTING, **slip), double)


def test_a_table_without_a_stage_and_a_stage_without_tables_are_named():
    with pytest.raises(RuleError, match=r"thrice.*stages/"):
        find_stage("thrice")

    def triple(market): ...

    with pytest.raises(RuleError, match=r"triple.*NamedTuple"):
        outputs_of(triple)
