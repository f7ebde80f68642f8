"""What `estimate`, `explain` and `clean` are asked for, and whether config.yaml would change it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from riskprice.errors import InputError
from riskprice.messages import Urgent, held_back
from riskprice.run.command.options import one_or_many
from riskprice.storage import csv_text

if TYPE_CHECKING:
    import pandas as pd

    from riskprice.stages.memory import Memory


@dataclass(frozen=True)
class Request:
    """A command's data, and its options --spec, --set and --config."""

    panel: tuple[str, ...]
    spec: str | None
    settings: dict[str, Any]
    config_file: Path | None

    def prepare(self) -> Memory:
        from riskprice.run.python.running import prepare, read_config

        panel = one_or_many(self.panel) if self.panel else None
        return prepare(panel, self.spec, self.settings, read_config(self.config_file))


def note_passed_over_config(request: Request, table: str, answer: pd.DataFrame | None) -> str:
    """Write a note if the folder's config.yaml was not read, and would have given another table.

    `answer` is the table that the command has made, or None if it has failed.
    """
    from riskprice.settings.config import LOCAL_CONFIG

    if request.config_file or not LOCAL_CONFIG.is_file():
        return ""
    with held_back():
        try:
            configured = replace(request, config_file=LOCAL_CONFIG).prepare()
        except InputError:  # it may be another program's
            return ""
        if not _gives_another_answer(configured, request, table, answer):
            return ""
    return Urgent(
        f"{LOCAL_CONFIG} was not read, and would change this answer. To use it, add "
        f"--config={LOCAL_CONFIG}."
    )


def _gives_another_answer(
    configured: Memory, request: Request, table: str, answer: pd.DataFrame | None
) -> bool:
    """Make the table again under the config, unless its settings are the same but for the style."""
    from riskprice.run.python.lookup import find_table

    if answer is not None and _settings_of(configured) == _settings_of(request.prepare()):
        return False
    if any(Path(path).is_fifo() for path in request.panel):  # a pipe can be read only once
        return answer is not None
    try:
        other_answer = find_table(configured, table)
    except InputError:
        return answer is not None
    return answer is None or csv_text(other_answer) != csv_text(answer)


def _settings_of(memory: Memory) -> dict[str, Any]:
    return {**memory.setup.setting("recorded"), "figures": None}
