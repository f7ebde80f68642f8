"""Choose the keys and values of the config that `riskprice inspect` prints.

Each file has a `Declaration`, in which its readers have entered what they detected. That is
overlaid with the settings that the user wrote, and then with the keys that the user must fill in.
Keys are written as for ``--set``::

    {"layout": Entry("fmp"), "columns.cfo": Entry("FILL_IN", comment="...")}
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from riskprice.clean.files.declaration import Declaration
from riskprice.clean.statements.layouts import MARKET_FIELDS
from riskprice.clean.statements.source import BUILT_IN_SOURCES
from riskprice.settings.files import Dialect, Reading
from riskprice.settings.source import SourceSettings

PLACEHOLDER = "FILL_IN"
SECTIONS = ("columns", "keep", "scale")  # the keys that hold further keys
# A workbook with more sheets has one for each firm. They are not listed in the config, since a firm
# that the user adds later would then be left out.
MOST_SHEETS = 20


@dataclass(frozen=True)
class Entry:
    """The value of one key in the config."""

    value: Any
    comment: str = ""
    in_force: bool = True  # or else the line is commented out, and only informs


Entries = dict[str, Entry]

# Keys that are shown even if the file gave no cause to detect them, with the reason.
DEFAULT_ENTRIES = {
    "date_order": Entry("auto", "no date depends on the order of day and month"),
    "quarters": Entry("auto", "each row that is used is a whole year"),
    "scale": Entry({}, "assumed: all amounts are in one unit"),
}


@dataclass(frozen=True)
class DatasetEntries:
    path: str | list[str] | None  # None for a built-in source
    source: Entries
    side_files: dict[str, Entries]  # under the names of their settings


def list_dataset_entries(
    source: str | list[str],
    settings: SourceSettings,
    declarations: Mapping[str, Declaration],
    left_to_detection: Collection[str],
) -> DatasetEntries:
    """List the entries of a source and its side files.

    What was detected for a key in `left_to_detection` is shown, but commented out.
    """
    written = settings.model_dump(mode="json", exclude_unset=True)
    source_entries = _list_file_entries(declarations["path"], written, left_to_detection)
    if settings.market_caps and "market_cap" not in settings.columns:
        source_entries.pop("columns.market_cap", None)  # the side file replaces that column

    # A side file takes the source's dialect (how cells are written) unless it states its own.
    detected_dialect = [
        key
        for key in Dialect.model_fields
        if key in source_entries and key not in written and key != "sheet"
    ]
    side_files = {}
    for setting, file in settings.side_files().items():
        declaration = declarations[setting]
        entries = _list_file_entries(declaration, file.model_dump(mode="json"), left_to_detection)
        for key in detected_dialect:
            if key not in entries or not entries[key].in_force:
                entries[key] = Entry(getattr(declaration.given, key), "detected for this file")
        for field in declaration.given.scale.keys() - MARKET_FIELDS:
            entries.pop(f"scale.{field}", None)  # a side file has no statement's amounts
        side_files[setting] = entries
        source_entries.pop(setting, None)
    return DatasetEntries(
        None if source in BUILT_IN_SOURCES else source, source_entries, side_files
    )


def _list_file_entries(
    declaration: Declaration, written: dict[str, Any], left_to_detection: Collection[str]
) -> Entries:
    """List one file's entries. `written` holds the settings that the user gave for it."""
    return (
        _list_detected(declaration, left_to_detection)
        | _list_written(written)
        | _list_placeholders(declaration)
    )


def _list_detected(declaration: Declaration, left_to_detection: Collection[str]) -> Entries:
    entries = {}
    for key, values in declaration.detected.items():
        entry = _merge_detected_values(key, values, declaration.comments.get(key, ""))
        if key.partition(".")[0] in left_to_detection:
            entry = Entry(entry.value, entry.comment or "detected table by table", in_force=False)
        entries[key] = entry
    if declaration.detected.get("quarters") == ["last"]:  # which makes every flow a running total
        entries.pop("year_to_date", None)

    is_fully_read = "layout" in entries and not declaration.needed
    if is_fully_read:
        is_side_file = bool(declaration.setting)
        for key in ["date_order"] if is_side_file else DEFAULT_ENTRIES:
            default = DEFAULT_ENTRIES[key]
            comment = declaration.comments.get(key, default.comment)
            entries.setdefault(key, Entry(default.value, comment))
    if "columns" in declaration.comments:
        entries["columns"] = Entry({}, declaration.comments["columns"])
    return entries


def _merge_detected_values(key: str, values: list[Any], comment: str) -> Entry:
    """Make one entry of the distinct `values` that were detected in a file's tables."""
    if key == "shape":  # which describes the tables, and is no setting
        return Entry("; ".join(values), comment, in_force=False)
    if None in values:  # something was detected that no value of the key can express
        if key in SECTIONS:
            return Entry({}, comment)
        return Entry(f"({comment or 'left to detection'})", in_force=False)
    if key == "sheet" and len(values) > MOST_SHEETS:
        return Entry(f"all {len(values):,}", comment, in_force=False)
    if key in ("sheet", "year_to_date"):  # these always take a list
        return Entry(values, comment)
    if len(values) == 1:
        return Entry(values[0], comment)
    if key.startswith("columns."):  # which takes a list of alternatives
        return Entry(values, comment)
    if key == "quarters":  # year_to_date lists the flows that are not summed
        return Entry("sum", comment)
    return Entry(values, "these differ from table to table", in_force=False)


def _list_written(written: dict[str, Any]) -> Entries:
    entries: Entries = {}
    for key, value in written.items():
        asks_for_detection = key in Reading.model_fields and value == "auto"
        if key in SECTIONS:
            entries |= {f"{key}.{name}": Entry(each) for name, each in value.items()}
        elif not asks_for_detection:
            entries[key] = Entry(value)
    return entries


def _list_placeholders(declaration: Declaration) -> Entries:
    """List the keys without which the file cannot be read, each with the values that it takes."""
    return {
        key.replace("columns.date", "columns.period_end"): Entry(PLACEHOLDER, options)
        for key, options in declaration.needed.items()
    }
