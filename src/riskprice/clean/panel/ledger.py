"""Records while they are cleaned: columns as arrays, and the fate of each row."""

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
Mask: TypeAlias = NDArray[np.bool_]
Positions: TypeAlias = NDArray[np.intp]

DATES = ("period_end", "cap_date", "filed", "start", "end")


class NothingLeft(InputError):
    """Cleaning has dropped every row."""


@dataclass(frozen=True)
class Label:
    """A column of text as codes, so that work is done once for each name and not for each row."""

    codes: Positions
    names: pd.Index

    @classmethod
    def of(cls, texts: Any) -> "Label":
        codes, names = pd.array(texts, dtype="str").fillna("").factorize()
        return cls(codes, pd.Index(names))

    def rename(self, names: Collection[str]) -> "Label":
        """With a new name for each old one. Those that become equal are merged."""
        merged = Label.of(names)
        return Label(merged.codes[self.codes], merged.names)

    def fill_blanks(self, other: "Label") -> "Label":
        """With the other's text where this one is blank."""
        if self.is_blank.all() or not self.is_blank.any():
            return other if self.is_blank.all() else self
        codes = np.where(self.is_blank, other.codes + len(self.names), self.codes)
        both = self.names.append(other.names)
        return Label(codes, both).rename(both)

    @cached_property
    def is_blank(self) -> Mask:
        return np.asarray(self.names == "")[self.codes]

    def text(self, rows: Any) -> pd.Index:
        return self.names.take(self.codes[rows])

    def distinct(self, rows: Any) -> pd.Index:
        return self.names.take(pd.unique(self.codes[rows]))


class Ledger:
    """Rows are never removed, only marked, so that the cleaning log can account for each.

    ``ledger[field]`` is an amount, the year, or a date in days since 1970; NaN where missing.
    Arrays are replaced and never changed, so a `fork` costs next to nothing. A rule may look at
    live rows only: that is what keeps later years out of a vintage.
    """

    def __init__(self, records: Records) -> None:
        self.records, self.name, self.notes = records, records.name, list(records.notes)
        self.assumptions: list[str] = []
        self._numbers: dict[str, Floats] = {}
        self._labels: dict[str, Label] = {}
        self._read: dict[str, Any] = {}  # shared by all forks
        self.drop_reason = self.label("drop_reason")
        self.is_kept = self.drop_reason.is_blank
        self.remarks: dict[str, Mask] = {}
        self.set_firms(self.label("firm"))

    def set_firms(self, firm: Label) -> None:
        """Say which firm each row belongs to."""
        self.firm = self._labels["firm"] = firm
        self._order = np.lexsort((self["period_end"], self["year"], firm.codes))

    def fork(self) -> "Ledger":
        fork = copy(self)
        fork.notes, fork.remarks = list(self.notes), dict(self.remarks)
        fork.assumptions = list(self.assumptions)
        fork._numbers, fork._labels = dict(self._numbers), dict(self._labels)
        return fork

    def __len__(self) -> int:
        return len(self.records.rows)

    def __contains__(self, field: str) -> bool:
        return field in self.records.rows

    def __getitem__(self, field: str) -> Floats:
        if field not in self._numbers and field not in self._read:
            values = self.records.rows[field] if field in self else np.full(len(self), np.nan)
            self._read[field] = to_days(values) if field in DATES else np.asarray(values, float)
        return self._numbers[field] if field in self._numbers else self._read[field]

    def __setitem__(self, field: str, values: Floats) -> None:
        self._numbers[field] = values

    def label(self, field: str) -> Label:
        if field not in self._labels and field not in self._read:
            texts = self.records.rows.get(field)
            given = texts is not None and (texts != "").any()
            self._read[field] = Label.of(texts) if given else self.constant_label("")
        return self._labels[field] if field in self._labels else self._read[field]

    def set_label(self, field: str, label: Label) -> None:
        self._labels[field] = label

    def constant_label(self, text: str) -> Label:
        return Label(np.broadcast_to(np.intp(0), len(self)), pd.Index([text], dtype="str"))

    def place(self, row: Any) -> str:
        return self.records.rows["place"].iloc[row]

    def kept_in_order(self) -> Positions:
        """The live rows, each firm's together and in order of time."""
        return self._order[self.is_kept[self._order]]

    def kept_among(self, rows: Any) -> Mask:
        """Live rows among those that `rows` gives, by position or as a mask."""
        chosen = np.zeros(len(self), bool)
        chosen[rows] = True
        return chosen & self.is_kept

    def rows_of_firms_with(self, rows: Any) -> Mask:
        """Every live row of the firms that have a live one among `rows`."""
        chosen = np.zeros(len(self.firm.names), bool)
        chosen[self.firm.codes[self.kept_among(rows)]] = True
        return chosen[self.firm.codes] & self.is_kept

    def drop(self, rows: Any, reason: str) -> None:
        if (chosen := self.kept_among(rows)).any():
            codes = np.where(chosen, len(self.drop_reason.names), self.drop_reason.codes)
            self.drop_reason = Label(
                codes, self.drop_reason.names.insert(len(self.drop_reason.names), reason)
            )
            self.is_kept = self.is_kept & ~chosen

    def remark(self, rows: Any, remark: str) -> None:
        if (chosen := self.kept_among(rows)).any():
            self.remarks[remark] = chosen | self.remarks.get(remark, False)

    def fill_within_firms(self, label: Label) -> Label:
        """The label with each blank filled from the firm's year before, or else the one after."""
        rows = self.kept_in_order()
        if (blank := label.is_blank[rows]).all() or not blank.any():
            return label
        firm = self.firm.codes[rows]
        known = pd.Series(label.codes[rows]).mask(blank).groupby(firm).ffill().groupby(firm).bfill()
        codes = label.codes.copy()
        codes[rows] = np.where(known.isna(), codes[rows], known)
        return Label(codes, label.names)


def is_group_start(*keys: NDArray[Any]) -> Mask:
    """Where any of the keys differs from the row before."""
    new = np.ones(len(keys[0]), bool)
    new[1:] = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
    return new


def to_days(dates: Any) -> Floats:
    days = pd.to_datetime(pd.Series(dates), cache=False).to_numpy().astype("datetime64[D]")
    return np.where(np.isnat(days), np.nan, days.astype(float))


def to_dates(days: Floats) -> NDArray[np.datetime64]:
    return days.astype("datetime64[D]").astype("datetime64[s]")
