"""Write the config of `riskprice inspect` as YAML, line by line, since PyYAML writes no comments.

The result looks like this::

    # This reads 24 firm-years of 3 firm(s). ...
    dataset: mine
    datasets:
      mine:
        path: statements.csv
        columns:
          cfo: Operating Cash Flow
        scale: {} # assumed: all amounts are in one unit
"""

import textwrap
from collections.abc import Iterable

from riskprice.clean.files.declaration import inline_yaml
from riskprice.clean.panel.config_entries import DatasetEntries, Entries, Entry
from riskprice.settings.files import LONG_TABLE, Dialect
from riskprice.settings.source import SourceSettings

# The keys that say how a file is read.
READING_KEYS = (
    "layout",
    *Dialect.model_fields,
    "firm_from",
    "columns",
    "keep",
    "quarters",
    "year_to_date",
    "scale",
)
# The order of the keys, and of the fields under `columns`. Any others come after these.
KEY_ORDER = ("path", "shape", *READING_KEYS)
FIELD_ORDER = ("firm", "year", "period_end", *LONG_TABLE, *SourceSettings.AMOUNTS)
HEADING_WIDTH = 98  # and two more for "# "


def write_config(heading: str, name: str, dataset: DatasetEntries) -> str:
    """Write a config with one dataset, called `name`, below a comment with the `heading`."""
    dataset_lines = [] if dataset.path is None else [f"path: {inline_yaml(dataset.path)}"]
    dataset_lines += _write_entries(dataset.source)
    for setting, entries in dataset.side_files.items():
        dataset_lines += [f"{setting}:", *_indent(_write_entries(entries))]

    wrapped = textwrap.wrap(heading, HEADING_WIDTH, break_long_words=False, break_on_hyphens=False)
    lines = [
        *(f"# {line}" for line in wrapped),
        f"dataset: {inline_yaml(name)}",
        "datasets:",
        *_indent([f"{inline_yaml(name)}:", *_indent(dataset_lines)]),
    ]
    return "\n".join(lines) + "\n"


def _write_entries(entries: Entries) -> list[str]:
    """Write one file's entries. A key such as ``columns.cfo`` goes into the section `columns`."""
    top_keys = dict.fromkeys(key.partition(".")[0] for key in entries)
    lines = []
    for top_key in _sort_like(top_keys, KEY_ORDER):
        prefix = f"{top_key}."
        nested = {
            key.removeprefix(prefix): entry
            for key, entry in entries.items()
            if key.startswith(prefix)
        }
        if nested:
            comment = entries[top_key].comment if top_key in entries else ""
            lines += _write_section(top_key, nested, comment)
        else:
            lines.append(_write_line(top_key, entries[top_key]))
    return lines


def _write_section(section: str, entries: Entries, comment: str) -> list[str]:
    keys = _sort_like(entries, FIELD_ORDER) if section == "columns" else list(entries)
    # YAML would read a section with nothing but comments as null.
    empty_mapping = "" if any(entry.in_force for entry in entries.values()) else " {}"
    return [
        f"{section}:{empty_mapping}{_write_comment(comment)}",
        *_indent(_write_line(key, entries[key]) for key in keys),
    ]


def _write_line(key: str, entry: Entry) -> str:
    comment = _write_comment(entry.comment)
    if entry.in_force:
        return f"{inline_yaml(key)}: {inline_yaml(entry.value)}{comment}"
    shown = entry.value if isinstance(entry.value, str) else inline_yaml(entry.value)
    return f"# {key}: {' '.join(shown.split())}{comment}"


def _write_comment(comment: str) -> str:
    return f" # {' '.join(comment.split())}" if comment else ""


def _sort_like(keys: Iterable[str], order: tuple[str, ...]) -> list[str]:
    return sorted(keys, key=lambda key: order.index(key) if key in order else len(order))


def _indent(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for line in lines]
