"""Strict settings, with messages that point to the nearest valid key or value."""

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from difflib import get_close_matches
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from riskprice.errors import InputError

# An alias repeats a part of a YAML file, so a few lines can stand for billions of values.
MAX_REPEATED = 100_000
MOST_CHOICES_LISTED = 60  # keeps a message short when the choices are a panel's firms


def suggest(word: object, valid: Iterable[str]) -> str:
    """Write a sentence that gives the valid word nearest to `word`, or else all of them."""
    names = {name.lower(): name for name in valid}
    nearest = get_close_matches(str(word).lower(), names, n=1)
    if nearest:
        return f"Did you mean '{names[nearest[0]]}'?"
    return f"Choose from: {', '.join(list(names.values())[:MOST_CHOICES_LISTED])}."


def listed(value: Any) -> Any:
    """Make a list of a list, of one item, or of text with items separated by commas."""
    if isinstance(value, str):
        return [item.strip() for item in value.split(",")]
    return value if isinstance(value, list | tuple) else [value]


def plain(value: Any) -> Any:
    """Turn NumPy scalars into Python's own, within sections too. float32's 0.03 stays 0.03."""
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if type(value).__module__ == "numpy" and value.ndim == 0:
        return float(str(value)) if isinstance(value.item(), float) else value.item()
    return value


class Settings(BaseModel):
    """A frozen group of settings that refuses unknown keys.

    Values may arrive as strings, as they do from ``--set`` and nested ``--config``.
    """

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,  # most jobs use few of the models
    )

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        """Refuse unknown keys and booleans given for numbers, and read "null" as None."""
        if not isinstance(given, Mapping):
            return given
        fields = cls.model_fields
        values = {}
        for key, value in plain(dict(given)).items():
            if key not in fields:
                raise ValueError(f"unknown setting '{key}'. {suggest(key, fields)}")
            allowed = get_args(fields[key].annotation)
            if isinstance(value, bool) and (int in allowed or float in allowed):
                raise ValueError(f"{key}: expected a number, not {value}")
            is_null = isinstance(value, str) and value in ("null", "None")
            values[key] = None if is_null and type(None) in allowed else value
        return values

    @classmethod
    def parse(cls, given: Mapping[str, Any], where: str = "") -> Self:
        """Validate `given`, or raise one InputError that lists every problem.

        `where` is the place of these settings in the config, such as ``specs.corrected``.
        """
        try:
            return cls.model_validate(dict(given))
        except ValidationError as error:
            problems = dict.fromkeys(_describe(detail, where) for detail in error.errors())
            raise InputError("\n".join(problems)) from None


def _describe(detail: ErrorDetails, where: str) -> str:
    """Word one of pydantic's errors as 'place: problem'."""
    place = ".".join(str(part) for part in (where, *detail["loc"]) if part not in ("", "[key]"))
    given = detail["input"]
    if detail["type"] == "value_error":
        problem = str(detail["ctx"]["error"])
    elif detail["type"] == "literal_error":
        valid = str(detail["ctx"]["expected"]).replace(" or ", ", ").replace("'", "").split(", ")
        problem = f"{given!r} is not valid. {suggest(given, valid)}"
    elif detail["type"] == "missing":
        problem = "this setting is required"
    else:
        problem = f"{detail['msg'].removeprefix('Input ')}, not {given!r}"
    return f"{place}: {problem}" if place else problem


def read_yaml(path: Path) -> dict[str, Any]:
    """Read a YAML file of settings, in UTF-8 or UTF-16. A key may not be given twice."""
    import yaml

    loader = _loader()
    try:
        data = path.read_bytes()
        # JSON's detector knows the marks and zero bytes of UTF-16 and UTF-32.
        text = data.decode(json.detect_encoding(data))
        if path.suffix == ".json":
            with suppress(ValueError):  # YAML cannot read the escapes of every character
                text = json.dumps(json.loads(text), ensure_ascii=False)
        tree = yaml.compose(text, loader)
        limit_aliases(str(path), tree)
        _refuse_repeats(path, tree, set())
        content = yaml.load(text, loader)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError as error:
        raise InputError(f"{path}, byte {error.start}: not UTF-8 text. Save it so.") from None
    except yaml.YAMLError as error:
        problem = " ".join(str(error).replace('in "<unicode string>",', "at").split())
        raise InputError(f"{path}: not valid YAML: {problem}.") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path}: expected settings in the form 'key: value'.")
    return content or {}


@cache
def _loader() -> Any:
    """Make a YAML loader that keeps an id such as 0000021665 as text, not as an octal number."""
    import yaml

    def whole_number(loader: Any, node: Any) -> int | str:
        return node.value if re.match(r"0\d", node.value) else loader.construct_yaml_int(node)

    loader: Any = type("Loader", (getattr(yaml, "CSafeLoader", yaml.SafeLoader),), {})
    loader.add_constructor("tag:yaml.org,2002:int", whole_number)
    return loader


def limit_aliases(name: str, tree: Any) -> None:
    """Refuse composed YAML whose aliases repeat more than `MAX_REPEATED` values."""
    seen = set()
    waiting = [tree] if tree else []
    repeated = 0
    while waiting:
        node = waiting.pop()
        if id(node) in seen:
            repeated += 1
        if repeated > MAX_REPEATED:
            raise InputError(
                f"{name}, line {node.start_mark.line + 1}: too large: its aliases (*name) repeat "
                f"over {MAX_REPEATED:,} values, which is the limit. Write out what is needed."
            )
        seen.add(id(node))
        if node.id != "scalar":
            waiting.extend(chain.from_iterable(node.value) if node.id == "mapping" else node.value)


def _refuse_repeats(path: Path, node: Any, seen: set[int]) -> None:
    """Refuse a key that is given twice. YAML would silently keep the last."""
    if node is None or node.id == "scalar" or id(node) in seen:
        return
    seen.add(id(node))
    lines: dict[str, int] = {}
    for key, _ in node.value if node.id == "mapping" else ():
        name = str(key.value)
        if name in lines and name != "<<":  # YAML's key for merging may repeat
            raise InputError(
                f"{path}, line {key.start_mark.line + 1}: the key '{name}' is given twice; it is "
                f"on line {lines[name]} too. Remove one."
            )
        lines[name] = key.start_mark.line + 1
    for child in node.value:
        _refuse_repeats(path, child[1] if node.id == "mapping" else child, seen)
