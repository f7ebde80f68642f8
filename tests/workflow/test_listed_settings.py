"""A job can read only those settings of its specification that its rule lists."""

import copy
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import riskprice
from riskprice.run.workflow.jobs import do_job
from riskprice.run.workflow.listed_settings import ALL_SETTINGS, keep_listed
from riskprice.run.workflow.orders import Order
from riskprice.settings.specification import Specification
from riskprice.stages.signatures import RuleError

SPEC = Specification(tax=0.3, index="plain", volatility="shrunk", growth="survey")
COPIES = {
    "itself": lambda spec: spec,
    "changed": lambda spec: spec.changed({"real_time": True}),
    "changed rate": lambda spec: spec.changed({"rate": 0.05}),
    "model_copy": lambda spec: spec.model_copy(update={"real_time": True}),
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "pickle": lambda spec: pickle.loads(pickle.dumps(spec)),
}


@pytest.mark.parametrize("make_copy", COPIES.values(), ids=COPIES)
@settings(max_examples=15, derandomize=True, deadline=None)
@given(listed=st.sets(st.sampled_from(ALL_SETTINGS)))
def test_a_setting_has_the_users_value_or_cannot_be_read(make_copy, listed):
    partial, whole = make_copy(keep_listed(SPEC, listed, "my_rule")), make_copy(SPEC)
    for name in ALL_SETTINGS:
        if name in listed or getattr(whole, name) != getattr(SPEC, name):
            assert getattr(partial, name) == getattr(whole, name)
        else:
            with pytest.raises(RuleError, match=f'my_rule.*"{name}"'):
                getattr(partial, name, "a fallback must not hide it")


@pytest.mark.parametrize(
    ("read", "setting"),
    [
        (lambda spec: spec.own_volatility, "volatility"),
        (lambda spec: spec.growth_file, "growth"),
        (lambda spec: spec.series(), "rate"),
        (lambda spec: spec.model_dump(), "tax"),
        (lambda spec: spec.model_dump(include={"index", "tax"}), "tax"),
        (lambda spec: spec.model_dump(exclude={"alpha"}), "tax"),
        (lambda spec: spec.model_dump_json(), "tax"),
        (dict, "tax"),
        (lambda spec: spec == SPEC, "tax"),
        (lambda spec: Specification() != spec, "tax"),
    ],
)
def test_an_unlisted_setting_cannot_be_read_indirectly(read, setting):
    with pytest.raises(RuleError, match=f'my_rule.*"{setting}"'):
        read(keep_listed(SPEC, ["index"], "my_rule"))


def test_the_listed_settings_can_be_dumped_and_used_as_a_key():
    partial = keep_listed(SPEC, ["index", "tax"], "my_rule")
    assert partial.model_dump(include={"tax"}) == {"tax": 0.3}
    assert {partial: "found"}[partial.model_copy()] == "found"
    assert partial != partial.changed({"tax": 0.1})


def test_a_job_fails_and_writes_nothing_if_its_rule_leaves_a_setting_out(tmp_path):
    solved = tmp_path / "solved.parquet"
    riskprice.estimate("simulated").firm_years.to_parquet(solved)
    order = Order(
        folder=str(tmp_path),
        job=("causes", "corrected", ""),
        function="stages.estimation.causes",
        arguments={},
        recipe={"settings": {"spec": {"tax": 0.3}}, "data": {}},
        inputs={name: [str(solved)] for name in ("solved", "caveats")},
        outputs={"change_causes_csv": str(tmp_path / "change_causes.csv")},
        log="",
    )
    with pytest.raises(RuleError, match=r'causes.*"index"'):
        do_job(order)
    assert list(tmp_path.iterdir()) == [solved]
