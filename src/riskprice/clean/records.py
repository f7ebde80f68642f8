"""A source's rows under riskprice's field names, each with its fate so far."""

from dataclasses import dataclass, field

import pandas as pd

from riskprice.clean.files.cells import repeated
from riskprice.settings.files import ID_FIELDS

IDS = ("firm", "ticker", "cik")
LABELS = (
    "name",
    "sector",
    "industry",
    "sic",
    "gics_sector",
    "currency",
    "origin",
    "market_cap_basis",
)
# Columns of the rows only if the source has them.
OPTIONAL_LABELS = ("member", "share_class", "cap_currency", *(f for f in ID_FIELDS if f not in IDS))
RAW_PREFIX = (
    "="  # starts the name of a column of the source's own figures, until amounts are made of them
)
SECTOR_LABELS = ("sector", "industry", "gics_sector", "sic")
ID_FROM_FILE_NAME = "(the name of the file or sheet)"  # in place of a column of ids

ColumnChoice = tuple[
    str, str, str
]  # a field, the column that fed it, and a rival passed over or ""


@dataclass
class Records:
    """Rows are never removed, only marked, so that the cleaning log can account for each.

    `rows` has `IDS`, `LABELS`, the amounts, `year`, `period_end` and `place`. `drop_reason` holds
    the reason for leaving a row out, and `remark` what was done to one that stays.
    """

    name: str
    rows: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    scaled: frozenset[str] = frozenset()  # amounts whose unit and sign the user has stated
    year_basis: str = ""  # "fiscal" if a period that ends in January-May counts to the year before
    columns: list[ColumnChoice] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.rows = self.rows.reset_index(drop=True)
        blank = repeated("", self.rows.index)
        optional = [column for column in OPTIONAL_LABELS if column in self.rows]
        for column in (*IDS, *LABELS, *optional, "drop_reason", "remark"):
            given = self.rows.get(column)
            self.rows[column] = blank if given is None else given.astype("str").fillna("")

    @property
    def kept_rows(self) -> pd.DataFrame:
        return self.rows[self.rows["drop_reason"] == ""]
