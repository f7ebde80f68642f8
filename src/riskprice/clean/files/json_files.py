"""Read tables from JSON: a list of records, JSON Lines, or objects that hold such lists.

Each list of records is a table, however deep it lies. A label that stands beside a list is copied
into its records, so this gives two rows with the columns symbol, year and cash::

    [{"symbol": "AAPL", "annual": [{"year": 2019, "cash": 49}, {"year": 2020, "cash": 38}]}]
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

import pandas as pd
from pydantic_core import from_json  # twice as quick as json, and it limits nesting

from riskprice.clean.files import grid, shapes
from riskprice.clean.files.archives import File, check_size
from riskprice.clean.files.encodings import detect_encoding
from riskprice.clean.files.frames import read_frame
from riskprice.clean.files.table import Search, Table, normal
from riskprice.errors import InputError
from riskprice.wording import some

MAX_DOCUMENT = 2**30  # bytes; parsed, it takes several times as much memory
MAX_NESTING = 200  # the parser's own limit
JSON_START = re.compile(rb'(\[\s*([\[{\]"]|$)|{\s*(["}]|$))')
MARKS_AND_SPACE = b"\xef\xbb\xbf\xff\xfe \t\r\n"  # the bytes of byte order marks, and white space
RESHAPE = "Save it as CSV, or as a list of flat records, with one for each firm and period."

Record = dict[str, Any]
Titles = tuple[str, ...]


class RecordList(NamedTuple):
    """A list of records that was found in a document."""

    keys: tuple[str, ...]  # those that lead to it, such as ("annual",)
    records: list[Record]
    labels: Record  # what stands beside it or above it, such as {"symbol": "AAPL"}


@dataclass
class _GatheredRows:
    """The rows of all lists that have the same wanted titles."""

    header: list[str]
    rows: list[list[Any]] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    origins: list[str] = field(default_factory=list)


def is_json(start: bytes) -> bool:
    """Check whether a file starts as a JSON list or object would, in any encoding."""
    without_zeros = start.translate(None, b"\0")  # UTF-16 and UTF-32 pad ASCII with them
    return bool(JSON_START.match(without_zeros.lstrip(MARKS_AND_SPACE)))


class JsonReader:
    """Reads all of a source's JSON files. Call `read` for each, and then `gathered_tables`.

    A source may have a file for each of thousands of firms, and a DataFrame for each would be
    slow. So records that need no reshaping are gathered over all files, into a few tables.
    """

    def __init__(self, source: str, search: Search) -> None:
        self.source = source
        self.search = search
        self.row_count = 0  # gathered so far
        self._gathered: dict[Titles, _GatheredRows] = {}
        self._chosen_titles: dict[tuple[Titles, Titles], tuple[list[str], Titles]] = {}
        self._label_titles = search.wanted - search.items if search.roles else search.wanted

    def read(self, file: File) -> list[Table]:
        """Gather the file's lists that are long tables, and return its tables of other shapes."""
        document = _parse(file, self.search.declaration.given.encoding)
        record_lists = list(self._find_lists(document, (), {}))
        if not record_lists:
            return read_frame(file.name, file.origin, _to_frame(file, document), self.search)

        tables: list[Table] = []
        has_long_list = False
        for keys, records, labels in record_lists:
            name = ", ".join([file.name, *keys[-2:]])
            origin = "/".join([file.origin, *keys])
            record_titles = tuple(dict.fromkeys(chain.from_iterable(records)))
            header, wanted = self._choose_titles(record_titles, tuple(labels))
            if wanted:
                has_long_list = True
                gathered = self._gathered.setdefault(wanted, _GatheredRows(header))
                defaults = [labels.get(title) for title in wanted]
                gathered.rows += [list(map(record.get, wanted, defaults)) for record in records]
                gathered.places += self._name_places(name, len(records))
                gathered.origins += [origin] * len(records)
                self.row_count += len(records)
            elif not has_long_list or _may_need_reshaping(record_titles):
                frame = pd.DataFrame([labels | record for record in records], columns=header)
                tables += read_frame(name, origin, frame, self.search)
        if has_long_list:  # then the lists without a wanted item are not worth a note
            return [table for table in tables if self.search.items.intersection(table.cells)]
        return tables

    def gathered_tables(self) -> Iterator[Table]:
        for titles, gathered in self._gathered.items():
            columns = list(grid.wanted_positions(titles, self.search))
            yield Table(
                self.source,
                "record",
                gathered.header,
                pd.DataFrame(gathered.rows, columns=columns),
                delimiter=",",  # a number in JSON text has a decimal point, as one in a CSV has
                origin=pd.Series(gathered.origins, dtype="str"),
                places=pd.Series(gathered.places, dtype="str"),
            )

    def _name_places(self, list_name: str, count: int) -> list[str]:
        """Name each record's place within the source, such as "AAPL.json, annual, record 1"."""
        part = re.sub(rf"^{re.escape(self.source)}(, |[/\\]|$)", "", list_name)
        return [f"{part}, record {number}".lstrip(", ") for number in range(1, count + 1)]

    def _choose_titles(self, in_records: Titles, beside: Titles) -> tuple[list[str], Titles]:
        """Return a list's header, and its wanted titles if it can be gathered as a long table."""
        if (in_records, beside) in self._chosen_titles:
            return self._chosen_titles[in_records, beside]
        search = self.search
        labels = [title for title in beside if title not in in_records]
        period_titles = set(search.roles.period if search.roles else ())
        if period_titles.intersection(map(normal, in_records)):
            # A date beside dated records is that of the download.
            labels = [title for title in labels if normal(title) not in period_titles]
        header = [*labels, *in_records]
        wanted: Titles = ()
        if shapes.is_long(header, search) and not search.keeps_all_columns:
            wanted = tuple(title for title in header if normal(title) in search.wanted)
        self._chosen_titles[in_records, beside] = header, wanted
        return header, wanted

    def _find_lists(self, node: Any, keys: tuple[str, ...], labels: Record) -> Iterator[RecordList]:
        """Yield each list of records at or below `node`, which `keys` lead to."""
        if isinstance(node, dict):
            labels = labels | {
                key: value
                for key, value in node.items()
                if normal(key) in self._label_titles and not isinstance(value, list | dict)
            }
            for key, value in node.items():
                if isinstance(value, list | dict):
                    yield from self._find_lists(value, (*keys, key), labels)
        elif isinstance(node, list):
            records = [entry for entry in node if isinstance(entry, dict)]
            if records and _has_member_of_type(records[0], dict):
                records = [_flatten(record) for record in records]
            inner_lists: list[RecordList] = []
            if not records or self._only_wraps_lists(records[0]):
                for entry in node:
                    inner_lists += self._find_lists(entry, keys, labels)
            if inner_lists:
                yield from inner_lists
            elif records:
                yield RecordList(keys, records, labels)

    def _only_wraps_lists(self, record: Record) -> bool:
        """Check for a record without figures of its own: {"symbol": "AAPL", "annual": [...]}."""
        if not _has_member_of_type(record, list):
            return False
        _, wanted = self._choose_titles(tuple(record), ())
        return not wanted


def _has_member_of_type(record: Record, json_type: type) -> bool:
    return json_type in map(type, record.values())


@lru_cache
def _may_need_reshaping(titles: Titles) -> bool:
    """Check for a title such as "value", or one that ends in a digit, as a year or a date does."""
    return any(normal(title) in shapes.VALUE_TITLES or title[-1:].isdigit() for title in titles)


def _flatten(record: Record) -> Record:
    """Lift the members of nested objects into the record.

    {"assets": {"cash": {"raw": 1200, "fmt": "1.2k"}}} becomes {"cash": 1200}.
    """
    flat = {}
    for key, value in record.items():
        if not isinstance(value, dict):
            flat[key] = value
        elif "raw" in value:
            flat[key] = value["raw"]
        elif "value" in value:
            flat[key] = value["value"]
        else:
            flat.update(_flatten(value))
    return flat


def _parse(file: File, encoding: str | None) -> Any:
    check_size(file.name, file.path.stat().st_size, limit=MAX_DOCUMENT)
    content = file.path.read_bytes()
    try:
        is_ascii = content.isascii() and b"\0" not in content[:4]  # zeros show UTF-16 or UTF-32
        if encoding or not is_ascii:
            text = content.decode(encoding or detect_encoding(file.path)[0])
            content = text.lstrip("\ufeff").encode()
        return _parse_document_or_lines(content)
    except ValueError as error:
        if "recursion limit" in str(error):
            raise InputError(
                f"{file.name}: the JSON is nested too deeply: the limit is {MAX_NESTING} levels."
            ) from None
        raise InputError(f"{file.name}: not valid JSON: {error}.") from None


def _parse_document_or_lines(content: bytes) -> Any:
    try:
        return from_json(content)
    except ValueError as error:
        if "trailing characters" not in str(error):
            raise
    # Make JSON Lines into one list. The breaks stay, so that an error's line number holds.
    lines = [line + b"," if line.strip() else line for line in content.rstrip().split(b"\n")]
    return from_json(b"[" + b"\n".join(lines).removesuffix(b",") + b"]")


def _to_frame(file: File, document: Any) -> pd.DataFrame:
    """Convert a document that has no list of records, or refuse it if it is no table."""
    with suppress(AttributeError, IndexError, TypeError, ValueError):
        frame = _read_saved_frame(document)
        if frame is not None:
            return frame
    problem = f"{file.name}: this JSON holds no list of records"
    if not isinstance(document, dict) or not document:
        raise InputError(f"{problem}. {RESHAPE}")
    keys = some([key[:40] for key in document], 5)
    problem += f", only an object with the keys {keys}."
    # A service that refuses a request answers with a sentence or two.
    sentences = [value for value in document.values() if isinstance(value, str) and " " in value]
    if sentences and len(document) <= 2:
        raise InputError(f"{problem} It says: {sentences[0][:200]!r}")
    raise InputError(f"{problem} {RESHAPE}")


def _read_saved_frame(document: Any) -> pd.DataFrame | None:
    """Read the forms other than records in which a DataFrame is saved.

    They are a list of rows, [["year", "cash"], [2019, 49]], and what pandas calls "split",
    {"columns": [...], "data": [...]}, "columns", {"cash": {"0": 49}}, and "index", its transpose.
    """
    if isinstance(document, list) and all(isinstance(row, list) for row in document):
        return pd.DataFrame(document[1:], columns=document[0])
    if {"columns", "data"} <= document.keys():
        return pd.DataFrame(document["data"], document.get("index"), document["columns"])
    if not all(map(_is_column, document.values())):
        return None
    frame = pd.DataFrame(document)
    # Keys of up to three digits only count the rows, whereas longer ones may be years or ids.
    if all(re.fullmatch(r"\d{1,3}", str(key)) for key in frame.index[:1]):
        frame = frame.reset_index(drop=True)
    is_transposed = "0" in document and all(key.isdigit() for key in document)
    return frame.T.reset_index(drop=True) if is_transposed else frame


def _is_column(value: Any) -> bool:
    """Check for a list or an object that has cells, none of which is an object itself."""
    if not isinstance(value, dict | list) or not value:
        return False
    cells = value.values() if isinstance(value, dict) else value
    return not any(isinstance(cell, dict) for cell in cells)
