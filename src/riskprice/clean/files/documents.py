"""Reading tables from JSON: a list of records, JSON Lines, or objects that hold such lists."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain
from typing import Any

import pandas as pd
from pydantic_core import from_json  # twice as quick as json, and it limits nesting

from riskprice.clean.files import wide
from riskprice.clean.files.archives import File, check_size
from riskprice.clean.files.encodings import detect_encoding
from riskprice.clean.files.frames import from_frame
from riskprice.clean.files.table import Search, Table, normal
from riskprice.errors import InputError
from riskprice.wording import some

MAX_DOCUMENT = 2**30  # bytes; parsed, it takes several times as much memory
MAX_NESTING = 200  # the parser's own limit
RESHAPE = "Save it as CSV, or as a list of flat records, with one for each firm and period."

Record = dict[str, Any]
Titles = tuple[str, ...]


def is_json(start: bytes) -> bool:
    """Whether a file starts as a list or object would, in any encoding."""
    return bool(
        re.match(
            rb'(\[\s*([\[{\]"]|$)|{\s*(["}]|$))',
            start.translate(None, b"\0").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n"),
        )
    )


@dataclass
class _Pile:
    header: list[str]
    rows: list[list[Any]] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    origins: list[str] = field(default_factory=list)


class Documents:
    """Gathers like records over all of a source's files: a DataFrame for each list is too slow."""

    def __init__(self, source: str, search: Search) -> None:
        self.source, self.search = source, search
        self.piles: dict[Titles, _Pile] = {}
        self.plans: dict[tuple[Titles, Titles], tuple[list[str], Titles]] = {}
        self.labels = search.wanted - search.items if search.roles else search.wanted
        self.count = 0

    def add(self, file: File) -> list[Table]:
        """Take in a file's long lists, and return the tables of any other shape."""
        document = _parse(file, self.search.declaration.given.encoding)
        lists = list(self._lists(document, (), {}))
        if not lists:
            return from_frame(file.name, file.origin, _columns(file, document), self.search)
        others, before = list[Table](), self.count
        for keys, records, shared in lists:
            name = ", ".join([file.name, *keys[-2:]])
            origin = "/".join([file.origin, *keys])
            own = tuple(dict.fromkeys(chain.from_iterable(records)))
            titles, taken = self._plan(own, tuple(shared))
            if not taken:
                if before == self.count or _may_be_wide(own):
                    frame = pd.DataFrame([shared | record for record in records], columns=titles)
                    others += from_frame(name, origin, frame, self.search)
                continue
            pile = self.piles.setdefault(taken, _Pile(titles))
            defaults = list(map(shared.get, taken))
            pile.rows += [list(map(record.get, taken, defaults)) for record in records]
            part = re.sub(rf"^{re.escape(self.source)}(, |[/\\]|$)", "", name)
            pile.places += [f"{part}, record {n + 1}".lstrip(", ") for n in range(len(records))]
            pile.origins += [origin] * len(records)
            self.count += len(records)
        # A document's other lists are no fault if some were of use.
        return [t for t in others if self.count == before or self.search.items & set(t.cells)]

    def _plan(self, own: Titles, beside: Titles) -> tuple[list[str], Titles]:
        """The titles of a list's records, and the ones to take if they make a long table."""
        if (own, beside) not in self.plans:
            # A date beside dated records is that of the download.
            dates = set(self.search.roles.period if self.search.roles else ())
            spare = dates if dates.intersection(map(normal, own)) else set()
            titles = [*(t for t in beside if t not in own and normal(t) not in spare), *own]
            long = wide.is_long(titles, self.search) and not self.search.keeps_all_columns
            taken = tuple(title for title in titles if long and normal(title) in self.search.wanted)
            self.plans[own, beside] = titles, taken
        return self.plans[own, beside]

    def tables(self) -> Iterator[Table]:
        for taken, pile in self.piles.items():
            names: list[str] = []
            for name in map(normal, taken):
                names.append(name + "+" * sum(each.rstrip("+") == name for each in names))
            cells = pd.DataFrame(pile.rows, columns=names)
            origin, places = (pd.Series(each, dtype="str") for each in (pile.origins, pile.places))
            # A number in JSON text has a decimal point, as in a comma-separated file.
            yield Table(self.source, "record", pile.header, cells, [], ",", [], origin, places)

    def _lists(
        self, node: Any, keys: tuple[str, ...], shared: Record
    ) -> Iterator[tuple[tuple[str, ...], list[Record], Record]]:
        """Each list of records, the keys above it, and the labels that stand beside it."""
        if isinstance(node, dict):
            shared = shared | {
                key: value
                for key, value in node.items()
                if normal(key) in self.labels and not isinstance(value, list | dict)
            }
            for key, value in node.items():
                if isinstance(value, list | dict):
                    yield from self._lists(value, (*keys, key), shared)
        elif isinstance(node, list):
            records = [each for each in node if isinstance(each, dict)]
            kinds = set(map(type, records[0].values())) if records else {list}
            flat = [_flat(record) for record in records] if dict in kinds else records
            # Records that hold lists, and no figures of their own, only say whose those are.
            holders = not records or (
                bool(kinds & {list, dict})
                and list in map(type, flat[0].values())
                and not self._plan(tuple(flat[0]), ())[1]
            )
            below = [f for each in node if holders for f in self._lists(each, keys, shared)]
            yield from below or ([(keys, flat, shared)] if flat else [])


@lru_cache
def _may_be_wide(titles: Titles) -> bool:
    return any(normal(title) in wide.VALUES or title[-1:].isdigit() for title in titles)


def _flat(record: Record) -> Record:
    """A record with the members of the objects in it as its own."""
    flat = {}
    for key, value in record.items():
        if isinstance(value, dict) and (inner := {"raw", "value"} & value.keys()):
            flat[key] = value[min(inner)]
        else:
            flat.update(_flat(value) if isinstance(value, dict) else {key: value})
    return flat


def _parse(file: File, encoding: str | None) -> Any:
    check_size(file.name, file.path.stat().st_size, limit=MAX_DOCUMENT)
    content = file.path.read_bytes()
    try:
        if encoding or not content.isascii() or b"\0" in content[:4]:
            text = content.decode(encoding or detect_encoding(file.path)[0])
            content = text.lstrip("\ufeff").encode()
        try:
            return from_json(content)
        except ValueError as error:
            if "trailing characters" not in str(error):
                raise
        # JSON Lines. The breaks stay, so that an error's line number holds.
        lines = [line + b"," if line.strip() else line for line in content.rstrip().split(b"\n")]
        return from_json(b"[" + b"\n".join(lines)[:-1] + b"]")
    except ValueError as error:
        if "recursion limit" in str(error):
            raise InputError(
                f"{file.name}: the JSON is nested too deeply: the limit is {MAX_NESTING} levels."
            ) from None
        raise InputError(f"{file.name}: not valid JSON: {error}.") from None


def _columns(file: File, document: Any) -> pd.DataFrame:
    """A document without records, in the other forms in which a DataFrame is saved."""
    try:
        if isinstance(document, list) and all(isinstance(row, list) for row in document):
            return pd.DataFrame(document[1:], columns=document[0])
        if {"columns", "data"} <= document.keys():
            return pd.DataFrame(document["data"], document.get("index"), document["columns"])
        has_columns = all(isinstance(value, dict | list) and value for value in document.values())
        if has_columns and not _is_nested(document):
            frame = pd.DataFrame(document)
            if all(re.fullmatch(r"\d{1,3}", str(key)) for key in frame.index[:1]):
                frame = frame.reset_index(drop=True)
            counted = all(str(key).isdigit() for key in document) and "0" in document
            return frame.T.reset_index(drop=True) if counted else frame
    except (AttributeError, IndexError, TypeError, ValueError):
        pass
    problem = f"{file.name}: this JSON holds no list of records"
    if not isinstance(document, dict) or not document:
        raise InputError(f"{problem}. {RESHAPE}")
    # A service that refuses a request answers with a sentence or two.
    sentences = [value for value in document.values() if isinstance(value, str) and " " in value]
    ending = f"It says: {sentences[0][:200]!r}" if sentences and len(document) < 3 else RESHAPE
    keys = some([key[:40] for key in document], 5)
    raise InputError(f"{problem}, only an object with the keys {keys}. {ending}")


def _is_nested(document: dict[str, Any]) -> bool:
    """Whether the cells of an object of columns would be objects themselves."""
    columns = (value.values() if isinstance(value, dict) else value for value in document.values())
    return any(isinstance(cell, dict) for column in columns for cell in column)
