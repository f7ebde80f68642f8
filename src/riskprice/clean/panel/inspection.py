"""A config that spells out how a source is read, with what was assumed and what is lacking."""

import textwrap
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from riskprice.clean.files.declaration import Declaration, one_line
from riskprice.clean.panel.cleaning import Declarations, clean_declared, declare
from riskprice.clean.panel.schema import CleanPanel
from riskprice.clean.statements.layouts import MARKET_FIELDS
from riskprice.clean.statements.reading import BUILT_IN_SOURCES
from riskprice.errors import InputError
from riskprice.settings.files import LONG_TABLE, Dialect, Reading
from riskprice.settings.source import SourceSettings

GAP = "FILL_IN"
ORDER = (
    "layout",
    *Dialect.model_fields,
    "firm_from",
    "columns",
    "keep",
    "quarters",
    "year_to_date",
    "scale",
)
FIELD_ORDER = ("firm", "year", "period_end", *LONG_TABLE, *SourceSettings.AMOUNTS)
SECTIONS = ("columns", "keep", "scale")
MOST_SHEETS = 20  # more are a sheet for each firm, and a list would shut out the next one
NOTHING_TO_DETECT = {
    "date_order": ("auto", "no date depends on the order of day and month"),
    "quarters": ("auto", "each row that is used is a whole year"),
    "scale": ({}, "assumed: all amounts are in one unit"),
}
# A key holds for all of a source's tables, and detection for each by itself. Where that makes a
# difference, these keys are left to detection, the fewest first.
LEFT_TO_DETECTION = (
    (),
    ("quarters", "year_to_date"),
    ("columns", "firm_from"),
    ("quarters", "year_to_date", "columns", "firm_from", "sheet"),
)


@dataclass(frozen=True)
class Inspection:
    config: str  # as YAML
    notes: tuple[str, ...] = ()
    error: InputError | None = None  # why the source cannot be read yet


@dataclass(frozen=True)
class _Entry:
    value: Any
    comment: str = ""
    in_force: bool = True  # or else it is only shown, in a comment


def inspect_source(source: str | list[str], settings: SourceSettings, name: str) -> Inspection:
    """Read a source, and write a config with one dataset, called `name`, that reads it alike."""
    declarations = declare(settings)

    def config(heading: str, left_open: Collection[str] = ()) -> str:
        lines = _dataset(source, settings, declarations, left_open)
        top = textwrap.wrap(heading, 98, break_long_words=False, break_on_hyphens=False)
        start = [f"dataset: {one_line(name)}", "datasets:", f"  {one_line(name)}:"]
        return "\n".join([*(f"# {line}" for line in top), *start, *_indented(lines, 4), ""])

    try:
        cleaned = clean_declared(source, settings, declarations)
    except InputError as error:
        if not declarations["path"].found:
            raise
        return Inspection(config(f"This cannot be read yet. {error}"), error=error)
    heading = (
        f"This reads {len(cleaned.panel):,} firm-years of {cleaned.panel['firm'].nunique():,} "
        "firm(s). Check it, save it as config.yaml, and use `riskprice run`."
    )
    is_piped = any(
        Path(path).is_fifo() for path in ([source] if isinstance(source, str) else source)
    )
    for left_open in LEFT_TO_DETECTION:
        text = config(heading, left_open)
        if is_piped or _reads_alike(text, source, cleaned):
            return Inspection(text, cleaned.notes)
    return Inspection(config(heading, ORDER), cleaned.notes)


def _reads_alike(config: str, source: str | list[str], cleaned: CleanPanel) -> bool:
    (entry,) = yaml.safe_load(config)["datasets"].values()
    entry.pop("path", None)
    try:
        settings = SourceSettings.parse(entry)
        again = clean_declared(source, settings, declare(settings))
    except InputError:
        return False
    return again.panel.equals(cleaned.panel) and again.dates.equals(cleaned.dates)


def _dataset(
    source: str | list[str],
    settings: SourceSettings,
    declarations: Declarations,
    left_open: Collection[str],
) -> Iterator[str]:
    written = settings.model_dump(mode="json", exclude_unset=True)
    own = _entries(declarations["path"], written, left_open)
    if source not in BUILT_IN_SOURCES:
        yield f"path: {one_line(source)}"
    if settings.market_caps and "market_cap" not in settings.columns:
        own.pop("columns.market_cap", None)
    yield from _lines({key: own[key] for key in own if key not in settings.side_files()})
    for kind, file in settings.side_files().items():
        declaration = declarations[kind]
        entries = _entries(declaration, file.model_dump(mode="json"), left_open)
        for key in Dialect.model_fields.keys() & own.keys() - {"sheet"}:
            is_its_own = key in entries and entries[key].in_force
            if not is_its_own and key not in written:  # or else it would follow the source's
                entries[key] = _Entry(getattr(declaration.given, key), "detected for this file")
        idle = {f"scale.{field}" for field in declaration.given.scale.keys() - MARKET_FIELDS}
        yield f"{kind}:"
        yield from _indented(_lines({k: e for k, e in entries.items() if k not in idle}), 2)


def _entries(
    declaration: Declaration, written: dict[str, Any], left_open: Collection[str]
) -> dict[str, _Entry]:
    """A file's keys: what was detected, overlaid with what the user wrote, and then the gaps."""
    entries = {}
    for key, values in declaration.found.items():
        entry = _detected(key, values, declaration)
        if key.partition(".")[0] in left_open:
            entry = _Entry(entry.value, entry.comment or "detected table by table", False)
        entries[key] = entry
    if declaration.found.get("quarters") == ["last"]:
        entries.pop("year_to_date", None)
    if "layout" in entries and not declaration.gaps:
        for key, (value, comment) in NOTHING_TO_DETECT.items():
            if not declaration.setting or key == "date_order":
                entries.setdefault(key, _Entry(value, declaration.comments.get(key, comment)))
    if "columns" in declaration.comments:
        entries["columns"] = _Entry({}, declaration.comments["columns"])

    for key, value in written.items():
        if key in SECTIONS:
            entries |= {f"{key}.{name}": _Entry(each) for name, each in value.items()}
        elif key not in Reading.model_fields or value != "auto":
            entries[key] = _Entry(value)
    for key, wanted in declaration.gaps.items():
        entries[key.replace("columns.date", "columns.period_end")] = _Entry(GAP, wanted)
    return entries


def _detected(key: str, values: list[Any], declaration: Declaration) -> _Entry:
    comment = declaration.comments.get(key, "")
    if key == "shape":
        return _Entry("; ".join(values), comment, False)
    if None in values:
        if key in SECTIONS:
            return _Entry({}, comment)
        return _Entry(f"({comment or 'left to detection'})", in_force=False)
    if key == "sheet" and len(values) > MOST_SHEETS:
        return _Entry(f"all {len(values):,}", comment, False)
    if key in ("sheet", "year_to_date") or (key.startswith("columns.") and len(values) > 1):
        return _Entry(values, comment)
    if key == "quarters" and len(values) > 1:  # year_to_date has the flows that are not summed
        return _Entry("sum", comment)
    if len(values) > 1:
        return _Entry(values, "these differ from table to table", False)
    return _Entry(values[0], comment)


def _lines(entries: dict[str, _Entry]) -> Iterator[str]:
    def position(key: str) -> int:
        order = ("path", "shape", *ORDER)
        return order.index(key) if key in order else len(order)

    for top in sorted(dict.fromkeys(key.partition(".")[0] for key in entries), key=position):
        within = {k.partition(".")[2]: e for k, e in entries.items() if k.startswith(f"{top}.")}
        if not within:
            yield _line(top, entries[top])
            continue
        if top == "columns":
            within = {field: within[field] for field in FIELD_ORDER if field in within} | within
        comment = entries[top].comment if top in entries else ""
        is_empty = not any(entry.in_force for entry in within.values())
        yield f"{top}:{' {}' if is_empty else ''}{_remark(comment)}"
        yield from _indented((_line(name, entry) for name, entry in within.items()), 2)


def _line(key: str, entry: _Entry) -> str:
    if entry.in_force:
        return f"{one_line(key)}: {one_line(entry.value)}{_remark(entry.comment)}"
    shown = entry.value if isinstance(entry.value, str) else one_line(entry.value)
    return f"# {key}: {' '.join(shown.split())}{_remark(entry.comment)}"


def _remark(comment: str) -> str:
    return f" # {' '.join(comment.split())}" if comment else ""


def _indented(lines: Iterator[str], spaces: int) -> Iterator[str]:
    return (" " * spaces + line for line in lines)
