"""How one file is read: the keys that the user gave, and those that detection fills in."""

import math
from dataclasses import dataclass, field
from typing import Any

import yaml

from riskprice.errors import InputError
from riskprice.settings.files import File, Held, Reading

MOST_ASSUMPTIONS = 10


@dataclass
class Declaration:
    """Each step of reading takes a key from `given`, or else detects its value and enters it here.

    Keys are written as for ``--set``, such as ``columns.cfo``. `riskprice inspect` prints them.
    """

    given: Reading = field(default_factory=Reading)
    setting: str = ""  # the one that names the file, unless it is the source
    file: File | None = None  # as it is written under that setting
    # Each key's distinct values over the file's tables. None is one that no key can express.
    found: dict[str, list[Any]] = field(default_factory=dict)
    comments: dict[str, str] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)  # those that bear on the results
    gaps: dict[str, str] = field(default_factory=dict)  # keys that are needed, and what they take

    def detect(self, key: str, value: Any, comment: str = "") -> None:
        if value not in (values := self.found.setdefault(key, [])):
            values.append(value)
        if comment:
            self.comments.setdefault(key, comment)

    def assume(self, key: str, value: Any, sentence: str) -> None:
        """Enter a value that the file does not prove. The sentence names the key to change."""
        self.gaps.pop(key, None)
        self.detect(key, value)
        self.comments[key] = f"assumed: {sentence}"
        if sentence not in self.assumptions:
            self.assumptions.append(sentence)

    def assumed(self) -> list[str]:
        """The assumptions, but few of them if each of many files needs its own."""
        more = len(self.assumptions) - MOST_ASSUMPTIONS
        rest = [f"{more:,} more assumption(s) of these kinds."] if more > 0 else []
        return self.assumptions[:MOST_ASSUMPTIONS] + rest

    def ask(self, key: str, problem: str, *options: str) -> InputError:
        """The refusal of a file that cannot be read until `key` has one of the `options`."""
        self.gaps[key] = " or ".join(options)
        return InputError(f"{problem} Set {' or '.join(self.advice(key, o) for o in options)}.")

    def advise_missing(self, cell: str) -> str:
        """The `advice` that adds one more spelling of a missing value to those that are given."""
        needs_list = self.given.missing or "," in cell
        return self.advice("missing", [*self.given.missing, cell] if needs_list else cell)

    def advice(self, key: str, value: Any) -> str:
        """What to write after ``--set`` to give this file's `key` a value."""
        if self.file is None:
            return f"{key}={one_line(value) if isinstance(value, list) else value}"
        path = "FRAME" if isinstance(self.file.path, Held) else self.file.path
        written = self.file.model_copy(update={"path": path}).model_dump(mode="json")
        section, _, name = key.partition(".")
        written[section] = {**written.get(section, {}), name: value} if name else value
        return f"{self.setting}={one_line(written)}"


def one_line(value: Any) -> str:
    """A value as YAML."""
    listed = yaml.safe_dump(
        [value], default_flow_style=True, width=math.inf, allow_unicode=True, sort_keys=False
    )
    return listed.strip()[1:-1]
