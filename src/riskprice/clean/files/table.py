"""A table as it was read, and what a caller looks for in one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from riskprice.clean.files.cells import repeated
from riskprice.clean.files.declaration import Declaration

PUNCTUATION = re.compile(r"[\W_]+")
CODE_AND_LABEL = re.compile(r"\(([a-z][a-z_\d]+)\) [A-Z]")  # as in "(lt) Liabilities - Total"

Row = tuple[int, Sequence[Any]]  # its number in the file, and its cells


def normal(title: object) -> str:
    """A column's title without case, spacing or punctuation. A code stands for its label."""
    text = str(title)
    if text.startswith("(") and (coded := CODE_AND_LABEL.match(text)):
        text = coded[1]
    return PUNCTUATION.sub("", text.casefold())


@dataclass(frozen=True)
class Roles:
    """What columns mean, so that a wide table can be made long. Titles are in `normal` form."""

    firm: tuple[str, ...]  # who a row is about; a column without a title gets the first
    period: tuple[str, ...]  # when; likewise
    items: frozenset[str]  # what is measured
    default_item: str | None = None  # what the cells hold, if nothing in the table says so
    item_column: str | None = None  # the two columns of a long table, if they are declared
    value_column: str | None = None
    attributes: frozenset[str] = frozenset()  # they describe one figure, as its unit does
    qualifiers: frozenset[str] = frozenset()  # words that make an item's name that of another


@dataclass(frozen=True)
class Search:
    wanted: frozenset[str]  # titles, which also serve to find the header
    declaration: Declaration
    roles: Roles | None = None  # without them, only tables with items across are read
    keeps_all_columns: bool = False  # take the other columns too
    min_columns: int = 2  # wanted columns, for a table to be of use

    @cached_property
    def keys(self) -> frozenset[str]:
        return frozenset((*self.roles.firm, *self.roles.period) if self.roles else ())

    @cached_property
    def items(self) -> frozenset[str]:
        return self.roles.items if self.roles else self.wanted


@dataclass
class Table:
    """The wanted columns of a file, under `normal` names, indexed by line or row number."""

    name: str
    unit: str  # "line", "row" or "record"
    header: list[str]  # empty if no row could be one
    cells: pd.DataFrame
    non_data_rows: list[int] = field(default_factory=list)
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    # The folders, file and sheet or key that the rows came from, joined by "/".
    origin: str | pd.Series = ""
    places: pd.Series | None = None  # where each row is, if its number does not say
    shape: str = ""  # in words, if the table did not have its items across
    caption: str | pd.Series = ""  # the lines above the header, and a sheet's name if not in origin
    sheets: list[str] = field(default_factory=list)
    declaration: Declaration = field(default_factory=Declaration)

    def title(self, column: str) -> str:
        """A column's title as the user wrote it."""
        return next((title for title in self.header if normal(title) == column), column)

    def locate(self, row: int, column: str) -> str:
        """Where a cell is, in the user's terms."""
        place = f"{self.unit} {row}" if self.places is None else self.places[row]
        return f"{self.name}, {place}, column '{self.title(column)}'"

    def row_places(self) -> pd.Series:
        """The place of every row, non_data_rows included."""
        if self.places is not None:
            return self.places
        index = (
            self.cells.index.union(self.non_data_rows) if self.non_data_rows else self.cells.index
        )
        numbers = pd.Series(index, index=index, dtype="int64[pyarrow]")
        return f"{self.unit} " + numbers.astype("str")

    def row_origins(self) -> pd.Series:
        return self._for_each_row(self.origin)

    def row_captions(self) -> pd.Series:
        return self._for_each_row(self.caption)

    def _for_each_row(self, text: str | pd.Series) -> pd.Series:
        return repeated(text, self.cells.index) if isinstance(text, str) else text

    def part_names(self) -> list[str]:
        """The files, sheets or lists that the rows came from."""
        if self.places is None:
            return [self.name]
        row = r"(^|, )(from )?(line|row|record) \d+.*"
        return [part or self.name for part in self.places.str.replace(row, "", regex=True).unique()]

    def within(self, source: str) -> "Table":
        """This table as a part of `source`, with places that say which part."""
        if self.name == source:
            return self
        part = re.sub(rf"^{re.escape(source)}(, |[/\\])", "", self.name)
        return replace(self, name=source, places=f"{part}, " + self.row_places())


def stack(tables: Sequence[Table]) -> Table:
    """Parts of one source (see `Table.within`), one below the other."""
    if len(tables) == 1:
        return tables[0]
    cells, places, start = [], [], 0
    non_data_rows: list[int] = []
    for table in tables:
        where = table.row_places()
        cells.append(table.cells.set_axis(table.cells.index + start))
        places.append(where.set_axis(where.index + start))
        non_data_rows += [row + start for row in table.non_data_rows]
        start += int(where.index.max()) + 1
    stacked = pd.concat(cells)
    return replace(
        tables[0],
        cells=stacked,
        non_data_rows=non_data_rows,
        notes=[note for table in tables for note in table.notes],
        origin=pd.concat([t.row_origins() for t in tables]).set_axis(stacked.index),
        caption=pd.concat([t.row_captions() for t in tables]).set_axis(stacked.index),
        sheets=list(dict.fromkeys(sheet for table in tables for sheet in table.sheets)),
        places=pd.concat(places),
    )
