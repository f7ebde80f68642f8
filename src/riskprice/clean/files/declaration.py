"""The record of how one file is read: the settings that the user gave, and those detected.

`riskprice inspect` prints this record as a config. It also words the advice in messages, so that
the user can paste it after ``--set``.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import yaml

from riskprice.errors import InputError
from riskprice.settings.files import File, Held, Reading

MAX_LISTED_ASSUMPTIONS = 10  # a folder of many files may need one for each


@dataclass
class Declaration:
    """Each step of reading takes its setting from `given`, or else detects it and records it here.

    Keys are written as for ``--set``, such as ``decimal`` or ``columns.cfo``.
    """

    given: Reading = field(default_factory=Reading)
    setting: str = ""  # the setting that names the file, such as "market_caps"; "" for the source
    file: File | None = None  # what the user wrote under that setting
    # The values detected for each key, which may differ from table to table. None stands for a
    # way of reading that no setting can express.
    detected: dict[str, list[Any]] = field(default_factory=dict)
    comments: dict[str, str] = field(default_factory=dict)  # for `inspect` to print beside a key
    assumptions: list[str] = field(default_factory=list)  # guesses that bear on the results
    needed: dict[str, str] = field(default_factory=dict)  # keys still to set, and what they take
    applied: set[str] = field(default_factory=set)  # given keys that a step has acted on

    def name_frame(self) -> str:
        """Say what messages call the file, if it is a DataFrame."""
        if self.file and isinstance(self.file.path, Held) and self.file.path.name:
            return self.file.path.name
        return f"the DataFrame given as {self.setting}" if self.setting else "the DataFrame"

    def has_applied(self, key: str) -> bool:
        """Tell whether the file gave occasion for a key, be its value given or detected."""
        return key in self.applied or key in self.detected

    def detect(self, key: str, value: Any, comment: str = "") -> None:
        """Record a value that was detected from the file."""
        values = self.detected.setdefault(key, [])
        if value not in values:
            values.append(value)
        if comment:
            self.comments.setdefault(key, comment)

    def assume(self, key: str, value: Any, sentence: str) -> None:
        """Record a value that the file does not prove, with a sentence on how to change it."""
        self.needed.pop(key, None)
        self.detect(key, value)
        self.comments[key] = f"assumed: {sentence}"
        if sentence not in self.assumptions:
            self.assumptions.append(sentence)

    def assumed(self) -> list[str]:
        """List the first assumptions for the user, and count the rest."""
        listed = self.assumptions[:MAX_LISTED_ASSUMPTIONS]
        unlisted = len(self.assumptions) - len(listed)
        if unlisted:
            listed.append(f"{unlisted:,} more assumption(s) of these kinds.")
        return listed

    def ask(self, key: str, problem: str, *options: str) -> InputError:
        """Record that the user must set `key` to one of `options`, and build the error to raise."""
        self.needed[key] = " or ".join(options)
        choices = " or ".join(self.advice(key, option) for option in options)
        return InputError(f"{problem} Set {choices}.")

    def advise_missing(self, cell: str) -> str:
        """Write the `advice` that adds `cell` to the declared spellings of a missing value."""
        needs_list = self.given.missing or "," in cell
        return self.advice("missing", [*self.given.missing, cell] if needs_list else cell)

    def advice(self, key: str, value: Any) -> str:
        """Write what must follow ``--set`` to give this file's `key` a value.

        For the source that is ``decimal=comma``. For another file it is the file's whole mapping,
        such as ``market_caps={path: caps.csv, decimal: comma}``.
        """
        if self.file is None:
            return f"{key}={inline_yaml(value) if isinstance(value, list) else value}"
        path = "FRAME" if isinstance(self.file.path, Held) else self.file.path
        mapping = self.file.model_copy(update={"path": path}).model_dump(mode="json")
        section, _, name = key.partition(".")
        if name:
            mapping[section] = {**mapping.get(section, {}), name: value}
        else:
            mapping[section] = value
        return f"{self.setting}={inline_yaml(mapping)}"


def inline_yaml(value: Any) -> str:
    """Write a value as YAML on one line."""
    # PyYAML ends a lone scalar with "...", so dump a list of one and take off its brackets.
    listed = yaml.safe_dump(
        [value], default_flow_style=True, width=math.inf, allow_unicode=True, sort_keys=False
    )
    return listed.strip()[1:-1]
