"""What a reader is asked to look for (`Search`), and what it returns (`Table`).

A table keeps the place of each row in the user's file, so that a message can point to a cell.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import pandas as pd

from riskprice.clean.files.cells import repeated
from riskprice.clean.files.declaration import Declaration

PUNCTUATION = re.compile(r"[\W_]+")
CODE_AND_LABEL = re.compile(r"\(([a-z][a-z_\d]+)\) [A-Z]")  # as in "(lt) Liabilities - Total"
ROW_IN_PLACE = r"(^|, )(from )?(line|row|record) \d+.*"  # the end of "2019.csv, line 12"
# A column's subtitle is text beside its name that may give its unit: the rest of a title such as
# "Cash th EUR 2019", or the cells below the header. That of "cash" is in "cash:<subtitle>".
SUBTITLE = "<subtitle>"

Row = tuple[int, Sequence[Any]]  # its number in the file, and its cells


def normal(title: object) -> str:
    """Normalise a column's title by removing case, spaces and punctuation.

    "Market Cap ($)" becomes "marketcap". Where a code precedes a label, only the code is kept:
    "(lt) Liabilities - Total" becomes "lt".
    """
    return _normalise_text(str(title))


@lru_cache(maxsize=2**14)  # every reading goes through all the vendors' titles several times
def _normalise_text(text: str) -> str:
    coded = CODE_AND_LABEL.match(text)
    if coded:
        text = coded[1]
    return PUNCTUATION.sub("", text.casefold())


@dataclass(frozen=True)
class Roles:
    """The titles that name a firm, a period or an item, which a reader needs to reshape a table.

    An item is what a figure measures, such as cash. All titles are in `normal` form.
    """

    firm: tuple[str, ...]  # an untitled column of firms is given the first of these
    period: tuple[str, ...]  # an untitled column of dates is given the first of these
    items: frozenset[str]
    default_item: str | None = None  # what the figures measure if nothing in the file says
    # Where all figures stand in one column, the user may name it and the column of their items.
    item_column: str | None = None
    value_column: str | None = None
    attributes: frozenset[str] = frozenset()  # columns that describe one figure, such as its unit
    # Words that change what an item's name means, as "flow" does in a sheet named "Cash Flow".
    qualifiers: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Search:
    """The columns that a caller wants from a source, and how the user says it is to be read."""

    wanted: frozenset[str]  # titles in `normal` form; they also show which row is the header
    declaration: Declaration
    roles: Roles | None = None  # without roles, no table is reshaped
    keeps_all_columns: bool = False  # keep the columns that are not wanted too
    min_columns: int = 2  # a table with fewer wanted columns is of no use

    @cached_property
    def keys(self) -> frozenset[str]:
        """Return the titles that identify a row: those of firms and of periods."""
        if self.roles is None:
            return frozenset()
        return frozenset((*self.roles.firm, *self.roles.period))

    @cached_property
    def items(self) -> frozenset[str]:
        """Return the titles of items. Without roles, every wanted title counts as one."""
        return self.roles.items if self.roles else self.wanted


@dataclass
class Table:
    """The wanted columns of a file or sheet, with their cells not yet parsed."""

    name: str  # for messages, such as "book.xlsx, sheet 'Annual'"
    unit: str  # what messages call a row: "line", "row" or "record"
    header: list[str]  # the titles as the user wrote them; empty if no header was found
    cells: pd.DataFrame  # titled in `normal` form, and indexed by the row's number in the file
    non_data_rows: list[int] = field(default_factory=list)  # comments, totals, repeated headers
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    # The folders, file and sheet or JSON key that the rows came from, such as "in/AAPL.xlsx/2019".
    # Like the caption, it is one text for the whole table, or a Series with one for each row.
    origin: str | pd.Series = ""
    places: pd.Series | None = None  # where each row is, if its number alone does not say
    shape: str = ""  # the shape that it had in the file, if it was reshaped
    caption: str | pd.Series = ""  # the lines above the header, and a sheet's name if not in origin
    sheets: list[str] = field(default_factory=list)
    declaration: Declaration = field(default_factory=Declaration)

    def title(self, column: str) -> str:
        """Return a column's title as the user wrote it."""
        return next((title for title in self.header if normal(title) == column), column)

    def locate(self, row: int, column: str) -> str:
        """Say where a cell is, as in "in.csv, line 12, column 'Cash'"."""
        place = f"{self.unit} {row}" if self.places is None else self.places[row]
        return f"{self.name}, {place}, column '{self.title(column)}'"

    def row_places(self) -> pd.Series:
        """Say where each row is, as in "line 12", including the rows that hold no data."""
        if self.places is not None:
            return self.places
        index = self.cells.index
        if self.non_data_rows:
            index = index.union(self.non_data_rows)
        numbers = pd.Series(index, index=index, dtype="int64[pyarrow]")
        return f"{self.unit} " + numbers.astype("str")

    def row_origins(self) -> pd.Series:
        return self._for_each_row(self.origin)

    def row_captions(self) -> pd.Series:
        return self._for_each_row(self.caption)

    def _for_each_row(self, text: str | pd.Series) -> pd.Series:
        return repeated(text, self.cells.index) if isinstance(text, str) else text

    def part_names(self) -> list[str]:
        """List the files, sheets or JSON lists that the rows came from."""
        if self.places is None:
            return [self.name]
        names = self.places.str.replace(ROW_IN_PLACE, "", regex=True).unique()
        return [name or self.name for name in names]

    def as_part_of(self, source: str) -> "Table":
        """Name the table after its whole source, and move its own name into each row's place.

        The table "in/2019.csv" at "line 12" becomes the table "in" at "2019.csv, line 12".
        """
        if self.name == source:
            return self
        part = re.sub(rf"^{re.escape(source)}(, |[/\\])", "", self.name)
        return replace(self, name=source, places=f"{part}, " + self.row_places())


def stack(tables: Sequence[Table]) -> Table:
    """Put the parts of one source (see `Table.as_part_of`) one below the other.

    Each part's row numbers are shifted past those of the part above, so that they stay unique.
    """
    if len(tables) == 1:
        return tables[0]
    cells, places = [], []
    non_data_rows: list[int] = []
    offset = 0
    for table in tables:
        row_places = table.row_places()
        cells.append(table.cells.set_axis(table.cells.index + offset))
        places.append(row_places.set_axis(row_places.index + offset))
        non_data_rows += [row + offset for row in table.non_data_rows]
        offset += int(row_places.index.max()) + 1
    stacked = pd.concat(cells)
    return replace(
        tables[0],
        cells=stacked,
        non_data_rows=non_data_rows,
        notes=[note for table in tables for note in table.notes],
        origin=pd.concat([table.row_origins() for table in tables]).set_axis(stacked.index),
        caption=pd.concat([table.row_captions() for table in tables]).set_axis(stacked.index),
        sheets=list(dict.fromkeys(sheet for table in tables for sheet in table.sheets)),
        places=pd.concat(places),
    )
