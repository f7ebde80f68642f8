"""The working copy of a source during cleaning: its columns, and whether each row is still kept.

The columns are NumPy arrays and not a DataFrame, since a real-time estimate cleans the same rows
once for every year, and so needs a copy that costs next to nothing.
"""

from collections.abc import Collection
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskprice.clean.records import Records
from riskprice.errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]  # true or false for each row
Positions: TypeAlias = NDArray[np.intp]  # the numbers of some rows, counted from 0

DATES = ("period_end", "cap_date", "filed", "start", "end")


class NothingLeft(InputError):
    """Cleaning has dropped every row."""


@dataclass(frozen=True)
class Label:
    """A column of text, stored like a pandas Categorical, so that each name is worked on once.

    The column ["Energy", "", "Energy"] has the `names` ["Energy", ""] and the `codes` [0, 1, 0].
    An argument `rows` is anything that indexes an array: positions, a mask or a slice.
    """

    codes: Positions
    names: pd.Index

    @classmethod
    def of(cls, texts: Any) -> "Label":
        """Encode a column of text. A missing value becomes ""."""
        codes, names = pd.array(texts, dtype="str").fillna("").factorize()
        return cls(codes, pd.Index(names))

    def rename(self, names: Collection[str]) -> "Label":
        """Replace each name by the one at its position in `names`, and merge any that are equal."""
        merged = Label.of(names)
        return Label(merged.codes[self.codes], merged.names)

    def fill_blanks(self, other: "Label") -> "Label":
        if self.is_blank.all():
            return other
        if not self.is_blank.any():
            return self
        all_names = self.names.append(other.names)
        other_codes = other.codes + len(self.names)  # where its names stand in `all_names`
        filled = Label(np.where(self.is_blank, other_codes, self.codes), all_names)
        return filled.rename(all_names)  # to merge the names that both columns have

    @cached_property
    def is_blank(self) -> Mask:
        return np.asarray(self.names == "")[self.codes]

    def text(self, rows: Any) -> pd.Index:
        """Return the text of each of the `rows`."""
        return self.names.take(self.codes[rows])

    def distinct(self, rows: Any) -> pd.Index:
        """List the names that occur in the `rows`, in order of first appearance."""
        return self.names.take(pd.unique(self.codes[rows]))


class Ledger:
    """The rows of a source or side file, which each step of cleaning reads, changes and marks.

    A step typically goes like this::

        is_negative = ledger["cash"] < 0  # an array with one value for each row of the source
        ledger.drop(is_negative, "negative cash")

    ``ledger[field]`` is an amount, the year, or a date in days since 1970, and NaN where missing.
    ``ledger.label(field)`` is a column of text. An argument `rows` is a mask or positions.

    Every step must keep to three rules:

    - Drop a row by marking it, and never remove it. The cleaning log accounts for every row.
    - Replace an array, and never write into it. A ledger shares its arrays with its forks.
    - Base a decision on kept rows only. A vintage, the panel as it was known in some year, hides
      the later years merely by marking them as not kept.

    Attributes
    ----------
    is_kept, drop_reason
        Whether each row is still in use, and if it is not, why.
    remarks
        For each remark in the cleaning log, the rows that it is about.
    notes, assumptions
        Messages to the user. An assumption names the setting that changes it.
    firm
        The firm of each row. Change it with `set_firms`.
    """

    def __init__(self, records: Records) -> None:
        self.records = records
        self.name = records.name
        self.notes = list(records.notes)
        self.assumptions: list[str] = []
        self.remarks: dict[str, Mask] = {}
        # The records' columns are converted on first use, and all forks share the result.
        self._numbers_as_read: dict[str, Floats] = {}
        self._labels_as_read: dict[str, Label] = {}
        # The columns that cleaning has replaced or added belong to one fork.
        self._changed_numbers: dict[str, Floats] = {}
        self._changed_labels: dict[str, Label] = {}
        self.drop_reason = self.label("drop_reason")
        self.is_kept = self.drop_reason.is_blank
        self.set_firms(self.label("firm"))

    def fork(self) -> "Ledger":
        """Make a copy that can be cleaned further without changing this ledger."""
        fork = copy(self)
        fork.notes = list(self.notes)
        fork.assumptions = list(self.assumptions)
        fork.remarks = dict(self.remarks)
        fork._changed_numbers = dict(self._changed_numbers)
        fork._changed_labels = dict(self._changed_labels)
        return fork

    def __len__(self) -> int:
        return len(self.records.rows)

    def __contains__(self, field: str) -> bool:
        """Tell whether the source has the field. One that cleaning has added does not count."""
        return field in self.records.rows

    def __getitem__(self, field: str) -> Floats:
        if field in self._changed_numbers:
            return self._changed_numbers[field]
        if field not in self._numbers_as_read:
            self._numbers_as_read[field] = self._read_numbers(field)
        return self._numbers_as_read[field]

    def _read_numbers(self, field: str) -> Floats:
        if field not in self:
            return np.full(len(self), np.nan)
        values = self.records.rows[field]
        return to_days(values) if field in DATES else np.asarray(values, float)

    def __setitem__(self, field: str, values: Floats) -> None:
        self._changed_numbers[field] = values

    def label(self, field: str) -> Label:
        """Return a column of text. It is all blank if the source lacks the field."""
        if field in self._changed_labels:
            return self._changed_labels[field]
        if field not in self._labels_as_read:
            texts = self.records.rows.get(field)
            has_text = texts is not None and (texts != "").any()
            self._labels_as_read[field] = Label.of(texts) if has_text else self.constant_label("")
        return self._labels_as_read[field]

    def set_label(self, field: str, label: Label) -> None:
        self._changed_labels[field] = label

    def set_firms(self, firm: Label) -> None:
        """Set the firm of each row, and sort the rows anew for `kept_in_order`."""
        self.firm = firm
        self.set_label("firm", firm)
        self._order = np.lexsort((self["period_end"], self["year"], firm.codes))

    def constant_label(self, text: str) -> Label:
        """Make a column with the same text in every row."""
        return Label(np.broadcast_to(np.intp(0), len(self)), pd.Index([text], dtype="str"))

    def fill_within_firms(self, label: Label) -> Label:
        """Fill each blank from the firm's nearest earlier year, or else its nearest later one."""
        rows = self.kept_in_order()
        is_blank = label.is_blank[rows]
        if is_blank.all() or not is_blank.any():
            return label
        firm = self.firm.codes[rows]
        given = pd.Series(label.codes[rows]).mask(is_blank)
        filled = given.groupby(firm).ffill().groupby(firm).bfill()
        codes = label.codes.copy()
        codes[rows] = np.where(filled.isna(), codes[rows], filled)
        return Label(codes, label.names)

    def place(self, row: int | np.integer[Any]) -> str:
        """Say where a row stands in the source, as in "a.csv, line 2"."""
        return self.records.rows["place"].iloc[row]

    def places(self, rows: Positions) -> pd.Series:
        """Give the `place` of each of the `rows`."""
        return self.records.rows["place"].iloc[rows]

    def kept_in_order(self) -> Positions:
        """List the kept rows, sorted by firm, then by year, and then by the period's end."""
        return self._order[self.is_kept[self._order]]

    def kept_among(self, rows: Any) -> Mask:
        """Flag those of the `rows` that are kept."""
        is_chosen = np.zeros(len(self), bool)
        is_chosen[rows] = True
        return is_chosen & self.is_kept

    def rows_of_firms_with(self, rows: Any) -> Mask:
        """Flag every kept row of each firm that has a kept row among the `rows`."""
        is_chosen_firm = np.zeros(len(self.firm.names), bool)
        is_chosen_firm[self.firm.codes[self.kept_among(rows)]] = True
        return is_chosen_firm[self.firm.codes] & self.is_kept

    def drop(self, rows: Any, reason: str) -> None:
        """Mark the `rows` as dropped. A row that is dropped already keeps its first reason."""
        is_dropped = self.kept_among(rows)
        if not is_dropped.any():
            return
        new_code = len(self.drop_reason.names)
        codes = np.where(is_dropped, new_code, self.drop_reason.codes)
        self.drop_reason = Label(codes, self.drop_reason.names.insert(new_code, reason))
        self.is_kept = self.is_kept & ~is_dropped

    def remark(self, rows: Any, remark: str) -> None:
        """Attach a remark for the cleaning log to those of the `rows` that are kept."""
        is_remarked = self.kept_among(rows)
        if is_remarked.any():
            self.remarks[remark] = is_remarked | self.remarks.get(remark, False)


def is_group_start(*keys: NDArray[Any]) -> Mask:
    """Flag the first row, and each row in which any of the keys differs from the row before.

    For the firms [7, 7, 7, 9, 9] it gives [True, False, False, True, False].
    """
    is_start = np.ones(len(keys[0]), bool)
    is_start[1:] = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
    return is_start


def to_days(dates: Any) -> Floats:
    """Convert dates to days since 1970, and a missing date to NaN."""
    days = pd.to_datetime(pd.Series(dates), cache=False).to_numpy().astype("datetime64[D]")
    return np.where(np.isnat(days), np.nan, days.astype(float))


def to_dates(days: Floats) -> NDArray[np.datetime64]:
    """Convert days since 1970 to dates, and NaN to NaT."""
    return days.astype("datetime64[D]").astype("datetime64[s]")
