"""Find what differs between two studies that are compared: their data, or their settings."""

import json
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from riskprice.settings.base import Settings
from riskprice.settings.files import Held, SeriesPath
from riskprice.settings.setup import NamedSource
from riskprice.settings.specification import BUILT_IN, Specification
from riskprice.wording import count, join_with_and, some

SOURCE, SPEC_NAME = "source", "spec"  # what the column `setting` holds besides settings
# Two sources are bound to differ in how they are read. Only these settings are choices of method.
SAMPLE_CHOICES = (
    *("keep", "largest", "first_year", "last_year", "members", "cap_date"),
    *("suspects", "financials", "gaps", "smoothing", "window"),
)
AMOUNTS = ("state_variable", "fixed_costs", "liabilities", "coupon_rate", "cash", "market_cap")

Differences = dict[str, tuple[Any, Any]]  # by setting, this study's value and the other's


class Inputs(NamedTuple):
    """What a study was made from."""

    source: NamedSource
    panel: pd.DataFrame
    spec_name: str
    spec: Specification
    debiased: Specification


def tabulate_differences(this: Inputs, other: Inputs) -> pd.DataFrame:
    """List what differs between the two headline indices, and between the two debiased ones.

    The columns are `spec`, which is "headline" or "debiased"; `setting`, such as "keep.country";
    and `values`, the two values as a JSON list.
    """
    in_data, in_method = _compare_sources(this, other), _compare_headlines(this, other)
    if in_method and not _compare_panels(this.panel, other.panel):
        in_data = {}  # the same data came by two routes
    by_spec = {
        "headline": in_data | in_method,
        "debiased": in_data | _compare_settings(this.debiased, other.debiased),
    }
    rows = [
        (spec, setting, json.dumps(_as_shown(*values)))
        for spec, differences in by_spec.items()
        for setting, values in differences.items()
    ]
    return pd.DataFrame(rows, columns=["spec", "setting", "values"], dtype="str")


def _compare_headlines(this: Inputs, other: Inputs) -> Differences:
    """Compare the headline specifications, less what their names, if they differ, already tell."""
    differences = _compare_settings(this.spec, other.spec)
    if this.spec_name == other.spec_name:
        return differences
    departures = {
        setting
        for study in (this, other)
        for setting in _compare_settings(
            study.spec, Specification.parse(BUILT_IN.get(study.spec_name, {}))
        )
    }
    untold = {setting: values for setting, values in differences.items() if setting in departures}
    return untold | {SPEC_NAME: (this.spec_name, other.spec_name)}


def _compare_sources(this: Inputs, other: Inputs) -> Differences:
    settings = _compare_settings(this.source.settings, other.source.settings)
    if not _is_same(this.source.origin, other.source.origin):
        choices = {
            key: both for key, both in settings.items() if key.split(".")[0] in SAMPLE_CHOICES
        }
        return _name_sources(this, other) | choices
    # A file may also have been edited between two runs.
    return settings or _compare_panels(this.panel, other.panel)


def _name_sources(this: Inputs, other: Inputs) -> Differences:
    """Tell two sources apart by their names, or else by their paths or by what they hold."""
    paths = [_first_path(study.source.origin) for study in (this, other)]
    if not any(paths):
        return _compare_panels(this.panel, other.panel)
    names = [
        study.source.name if path else _describe_extent(study.panel)
        for study, path in zip((this, other), paths, strict=True)
    ]
    # The config calls a second source of the same name "my_file" or "my_other".
    if re.fullmatch(f"{re.escape(names[0])}(_file|_other)*", names[1]):
        return {SOURCE: (this.source.origin, other.source.origin)}
    return {SOURCE: (names[0], names[1])}


def _compare_panels(this: pd.DataFrame, other: pd.DataFrame) -> Differences:
    """Tell two panels apart by their firms and years, or else by the amounts that differ."""
    extents = _describe_extent(this), _describe_extent(other)
    if extents[0] != extents[1]:
        return {SOURCE: extents}
    shared = this.merge(other, on=["firm", "year"], suffixes=("", "_other"))
    if not len(shared) == len(this) == len(other):
        return {SOURCE: ("these firm-years", "other firm-years")}
    changed = [
        amount
        for amount in AMOUNTS
        if f"{amount}_other" in shared
        and not np.allclose(shared[amount], shared[f"{amount}_other"], atol=0, equal_nan=True)
    ]
    if not changed:
        return {}
    amounts = join_with_and(changed).replace("_", " ")
    return {SOURCE: (f"{amounts} as here", f"other {amounts}")}


def _describe_extent(panel: pd.DataFrame) -> str:
    firms = count(panel["firm"].nunique(), "firm")
    return f"data on {firms} in {panel['year'].min()}–{panel['year'].max()}"


def _compare_settings(this: Settings, other: Settings) -> Differences:
    ours, theirs = _flatten(dict(this)), _flatten(dict(other))
    return {
        setting: (ours.get(setting), theirs.get(setting))
        for setting in ours | theirs
        if not _is_same(ours.get(setting), theirs.get(setting))
    }


def _flatten(settings: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Name nested settings by their keys: ``{"keep": {"country": "DE"}}`` has "keep.country"."""
    flat = {}
    for key, value in settings.items():
        given = value.file if isinstance(value, SeriesPath) else value
        if isinstance(given, Settings):  # a file's path, with keys for reading it
            usual = dict(type(given).model_construct())
            given = {name: each for name, each in given if each != usual.get(name)}
            flat[prefix + key] = given.pop("path")
        if isinstance(given, Mapping):
            flat |= _flatten(given, f"{prefix}{key}.")
        else:
            flat[prefix + key] = given
    return flat


def _is_same(this: Any, other: Any) -> bool:
    """Compare two values, which may be frames, lists or paths."""
    this, other = (each.frame if isinstance(each, Held) else each for each in (this, other))
    if isinstance(this, pd.DataFrame) or isinstance(other, pd.DataFrame):
        return type(this) is type(other) and this.equals(other)
    if isinstance(this, list | tuple) and isinstance(other, list | tuple):
        return len(this) == len(other) and all(map(_is_same, this, other))
    if all(isinstance(each, str | PathLike) for each in (this, other)):
        shorter, longer = sorted(map(_split_path, (this, other)), key=len)
        # A run's record keeps only the file's name of a path that leads out of its folder.
        leads_out = longer[0] in ("/", "..", "~") or longer[0].endswith(":")
        return shorter == longer or (leads_out and shorter == longer[-1:])
    return bool(this == other)


def _as_shown(this: Any, other: Any) -> list[Any]:
    """Make two values fit for a legend: a path keeps only the folder that tells it apart."""
    if _is_path(this) and _is_path(other):
        ours, theirs = _split_path(this), _split_path(other)
        depth = next((n for n in range(1, len(ours) + 1) if ours[-n:] != theirs[-n:]), 1)
        return ["/".join(ours[-depth:]), "/".join(theirs[-depth:])]
    if isinstance(this, Held) and isinstance(other, Held):
        return ["this table", "another table"]
    return [_shorten(this), _shorten(other)]


def _shorten(value: Any) -> Any:
    if isinstance(value, Held | pd.DataFrame):
        return "a table"
    if isinstance(value, list | tuple):
        return some(map(_shorten, value), 3) or None
    return _split_path(value)[-1] if _is_path(value) else value


def _is_path(value: Any) -> bool:
    """Tell a file's path from other text, such as "Oil/Gas", by its suffix or its root."""
    if not isinstance(value, str | PathLike):
        return False
    path = PurePosixPath(*_split_path(value))
    return isinstance(value, PathLike) or path.is_absolute() or path.suffix[1:2].isalpha()


def _split_path(path: Any) -> tuple[str, ...]:
    return PurePosixPath(str(path).replace("\\", "/")).parts or (".",)


def _first_path(origin: Any) -> str:
    """Give a source's first path or its built-in name; blank if it is held in memory."""
    first = origin[0] if isinstance(origin, list | tuple) else origin
    return "" if isinstance(first, pd.DataFrame) else str(first)
