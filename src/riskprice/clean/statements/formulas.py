"""Parse and evaluate a layout's formulas, such as 'xsga - xrd' or 'abs(prc) * shrout'.

A formula is a sum of products of columns and constants. Titles are not quoted and may hold hyphens
or be numbers, so one text can be read in several ways: 'Long-term debt' is one column, or the
difference of two. The columns that the table has decide.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache, cached_property
from math import prod
from typing import NamedTuple

import pandas as pd

from riskprice.clean.files.table import normal

ABSOLUTE = re.compile(r"\s*abs\((.+)\)\s*", re.IGNORECASE)
CONSTANT = re.compile(r"\s*\d*\.?\d+(e-?\d+)?\s*", re.IGNORECASE)
LEADING_MINUS = r"^\s*[-−]"
SPACED_MINUS = r"\s[-−]\s"
# Which hyphens to take for a minus, from the fewest to all.
MINUS_SIGNS = (LEADING_MINUS, f"{LEADING_MINUS}|{SPACED_MINUS}", r"[-−]")


class Factor(NamedTuple):
    column: str
    is_absolute: bool = False

    def evaluate(self, numbers: pd.DataFrame) -> pd.Series:
        return numbers[self.column].abs() if self.is_absolute else numbers[self.column]


@dataclass(frozen=True)
class Term:
    weight: float  # its sign, times its constants
    factors: tuple[Factor, ...]


@dataclass(frozen=True)
class Formula:
    text: str
    terms: tuple[Term, ...]

    @cached_property
    def columns(self) -> list[str]:
        return [factor.column for term in self.terms for factor in term.factors]

    @property
    def subtracted(self) -> list[str]:
        """List the columns that are subtracted from the first term."""
        negative = [term for term in self.terms[1:] if term.weight < 0]
        return [factor.column for term in negative for factor in term.factors]

    def can_be_computed_from(self, present: Collection[str]) -> bool:
        return all(column in present for column in self.columns)

    def evaluate(self, numbers: pd.DataFrame) -> pd.Series:
        total = pd.Series(0.0, index=numbers.index)
        for term in self.terms:
            total += term.weight * prod(factor.evaluate(numbers) for factor in term.factors)
        return total


@cache
def readings(text: str) -> tuple[Formula, ...]:
    """List the ways to read a formula, from that with the longest titles to the shortest."""
    found: list[tuple[Term, ...]] = []
    may_be_one_title = not re.match(LEADING_MINUS, text) and text.strip() != "0"
    if may_be_one_title:
        found.append((Term(1.0, (Factor(normal(text)),)),))
    # An item may be known by a code such as 6.01, so a number is first taken for a title.
    for numbers_are_titles in (True, False):
        found += [_parse_sum(text, minus, numbers_are_titles) for minus in MINUS_SIGNS]
    return tuple(Formula(text, terms) for terms in dict.fromkeys(found))


def parse(text: str, present: Collection[str]) -> Formula | None:
    """Take the first reading of a formula that needs only the `present` columns."""
    return next((each for each in readings(text) if each.can_be_computed_from(present)), None)


def is_compound(text: str) -> bool:
    """Tell whether one side of a product is a constant, a sum or a difference, and so no title."""
    return bool(CONSTANT.fullmatch(text) or re.search(rf"\+|{SPACED_MINUS}", text))


def _parse_sum(text: str, minus: str, numbers_are_titles: bool) -> tuple[Term, ...]:
    signed = []
    for summand in text.split("+"):
        added, *subtracted = re.split(minus, summand)
        signed += [(1, added), *((-1, piece) for piece in subtracted)]
    return tuple(
        _parse_product(piece, sign, numbers_are_titles) for sign, piece in signed if piece.strip()
    )


def _parse_product(text: str, sign: int, numbers_are_titles: bool) -> Term:
    weight: float = sign
    factors = []
    for piece in text.split("*"):
        is_number = CONSTANT.fullmatch(piece)
        if is_number and (not numbers_are_titles or float(piece) == 0):  # 0 is never a title
            weight *= float(piece)
            continue
        absolute = ABSOLUTE.fullmatch(piece)
        title = absolute[1] if absolute else piece
        factors.append(Factor(normal(title), is_absolute=bool(absolute)))
    return Term(weight, tuple(factors))
