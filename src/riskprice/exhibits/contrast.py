"""Name two studies by what differs between them, such as "μ = 3%" and "μ = 4%"."""

import json
from typing import Any

import pandas as pd

from riskprice.checks.robustness.differences import SOURCE, SPEC_NAME
from riskprice.exhibits.captions import describe_choices


def name_by_differences(differences: pd.DataFrame) -> tuple[str, str]:
    """Name this study and the other, from one specification's rows of `tabulate_differences`."""
    pairs = [
        _describe_both(setting, *json.loads(values))
        for setting, values in zip(differences["setting"], differences["values"], strict=True)
    ]
    if not pairs:
        return "this study", "the other, with the same data and settings"
    this, other = (", ".join(phrases) for phrases in zip(*pairs, strict=True))
    return (this, other) if this != other else (f"{this} (this study)", f"{other} (the other)")


def _describe_both(setting: str, this: Any, other: Any) -> tuple[str, str]:
    ours, theirs = _describe(setting, this), _describe(setting, other)
    if ours == theirs and this != other:  # rounding or a dropped folder has hidden the difference
        return f"{setting} = {this}", f"{setting} = {other}"
    return ours, theirs


def _describe(setting: str, value: Any) -> str:
    """Describe one setting's value. None means that it was not given."""
    if setting in (SOURCE, SPEC_NAME):
        return str(value)
    if setting == "real_time":
        return "in real time" if value else "with hindsight"
    if setting.startswith("keep."):
        column = setting.removeprefix("keep.")
        return f"any {column}" if value is None else f"{column} = {value}"
    return f"{setting} not set" if value is None else describe_choices({setting: value})
