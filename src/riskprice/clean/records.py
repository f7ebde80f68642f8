"""What every reader hands to cleaning: a source's rows, under riskprice's field names."""

from dataclasses import dataclass, field

import pandas as pd

from riskprice.clean.files.cells import repeated
from riskprice.settings.files import ID_FIELDS

# Fields of text that all records have. They are "" where the source gives nothing.
IDS = ("firm", "ticker", "cik")
LABELS = (
    "name",
    "sector",
    "industry",
    "sic",
    "gics_sector",
    "currency",
    "origin",  # "simulated", if the firms are not real
    "market_cap_basis",
)
# Fields of text that records have only if the source has them.
OPTIONAL_LABELS = ("member", "share_class", "cap_currency", *(f for f in ID_FIELDS if f not in IDS))
SECTOR_LABELS = ("sector", "industry", "gics_sector", "sic")

# `market_cap_basis` says what stands in for a market cap, and is blank for a true one. The SEC's
# filings give only the public float, which is the value of the shares that outsiders hold in the
# middle of the fiscal year. Share prices can move it to the year's end.
MID_YEAR = "mid-year proxy"
MID_YEAR_FLOAT = f"public float ({MID_YEAR})"
MOVED_FLOAT = "public float (moved to the period’s end)"

# While a source is read, its columns of figures are named like "=Total Debt". The prefix keeps
# them apart from the fields that are then computed from them.
RAW_PREFIX = "="
CARRIED_PREFIX = "carried:"  # before the title of a column that the setting `carry` names
# Shown as the column that fed `firm`, if each firm has a file or sheet to itself.
ID_FROM_FILE_NAME = "(the name of the file or sheet)"
ROWS_SUMMED = "rows_summed"  # a column: 4 for a year made of quarters, and missing for other rows
NOT_DATA = "not a data row"  # why a comment, a total or a row of units is dropped

# A field, the source's column that fed it, and another column that could have fed it, or "".
# For example: ("cfo", "Operating Cash Flow", "").
ColumnChoice = tuple[str, str, str]


def list_raw_figures(rows: pd.DataFrame) -> list[str]:
    """List the columns that hold the source's own figures, such as "=Total Debt"."""
    return [column for column in rows.columns if column.startswith(RAW_PREFIX)]


def list_carried(table: pd.DataFrame) -> list[str]:
    """List a table's columns that the setting `carry` has taken from the source."""
    return [column for column in table.columns if str(column).startswith(CARRIED_PREFIX)]


@dataclass
class Records:
    """A source or a side file, as read.

    A row that cannot be used is not removed. It gets a `drop_reason`, so that the cleaning log can
    account for every row::

        firm  year  cfo  place          drop_reason                   remark
        AAA   2020  100  a.csv, line 2
        AAA   2020   25  a.csv, line 3  the annual statement is used

    Attributes
    ----------
    name
        What messages call the source, such as its file's name.
    rows
        `IDS`, `LABELS`, the amounts, `year` and `period_end`, and three columns for the log.
        `place` finds the row in the source, `drop_reason` is "" if the row is kept, and `remark`
        says what was done to a row that is kept. In a side file, `period_end` is simply the row's
        date, such as the day of a price.
    notes
        Messages to the user about the reading.
    scaled
        The amounts whose unit and sign are stated, so that cleaning does not question them.
    year_basis
        "fiscal" if a period that ends in January to May counts to the year before.
    columns
        Which of the source's columns fed each field.
    """

    name: str
    rows: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    scaled: frozenset[str] = frozenset()
    year_basis: str = ""
    columns: list[ColumnChoice] = field(default_factory=list)

    def __post_init__(self) -> None:
        """Number the rows from 0, and fill missing text with ""."""
        self.rows = self.rows.reset_index(drop=True)
        blank = repeated("", self.rows.index)
        optional = [column for column in OPTIONAL_LABELS if column in self.rows]
        optional += list_carried(self.rows)
        for column in (*IDS, *LABELS, *optional, "drop_reason", "remark"):
            given = self.rows.get(column)
            self.rows[column] = blank if given is None else given.astype("str").fillna("")

    @property
    def kept_rows(self) -> pd.DataFrame:
        return self.rows[self.rows["drop_reason"] == ""]
