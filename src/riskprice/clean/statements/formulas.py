"""Amounts as sums of products of columns, such as 'xsga - xrd' or 'abs(prc) * shrout'."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from math import prod

import pandas as pd

from riskprice.clean.files.table import normal

ABSOLUTE = re.compile(r"\s*abs\((.+)\)\s*", re.IGNORECASE)
CONSTANT = re.compile(r"\s*\d*\.?\d+(e-?\d+)?\s*", re.IGNORECASE)
# Titles have hyphens too, so a minus is looked for between spaces first, and then anywhere.
MINUS = (r"^\s*[-−]", r"^\s*[-−]|\s[-−]\s", r"[-−]")


@dataclass(frozen=True)
class Term:
    weight: float
    factors: tuple[tuple[str, bool], ...]  # a column, and whether its absolute value is meant


@dataclass(frozen=True)
class Formula:
    text: str
    terms: tuple[Term, ...]

    @cached_property
    def columns(self) -> list[str]:
        return [column for term in self.terms for column, _ in term.factors]

    @property
    def subtracted(self) -> list[str]:
        """The columns that are taken from the first term."""
        return [column for term in self.terms[1:] if term.weight < 0 for column, _ in term.factors]

    def evaluate(self, numbers: pd.DataFrame) -> pd.Series:
        total = pd.Series(0.0, index=numbers.index)
        for term in self.terms:
            factors = (numbers[c].abs() if absolute else numbers[c] for c, absolute in term.factors)
            total += term.weight * prod(factors)
        return total


@cache
def readings(text: str) -> tuple[Formula, ...]:
    """Each way to read a formula, from that with the longest titles to that with the shortest."""
    found: list[tuple[Term, ...]] = []
    if not re.match(MINUS[0], text) and text.strip() != "0":
        found.append((Term(1.0, ((normal(text), False),)),))
    # An item may be known by a code such as 6.01, so a number is first taken for a title.
    for numbers_are_titles, minus in product((True, False), MINUS):
        pieces = [piece for part in text.split("+") for piece in enumerate(re.split(minus, part))]
        terms = (_term(p, -1 if i else 1, numbers_are_titles) for i, p in pieces if p.strip())
        found.append(tuple(terms))
    return tuple(Formula(text, terms) for terms in dict.fromkeys(found))


def parse(text: str, present: Collection[str]) -> Formula | None:
    """The first reading of a formula that the `present` columns allow."""
    return next((f for f in readings(text) if all(c in present for c in f.columns)), None)


def is_compound(text: str) -> bool:
    """Whether a factor is more than one column."""
    return bool(CONSTANT.fullmatch(text) or re.search(r"\+|\s[-−]\s", text))


def _term(text: str, weight: float, numbers_are_titles: bool) -> Term:
    factors = []
    for part in text.split("*"):
        if CONSTANT.fullmatch(part) and not (numbers_are_titles and float(part)):
            weight *= float(part)
        else:
            inner = ABSOLUTE.fullmatch(part)
            factors.append((normal(inner[1] if inner else part), bool(inner)))
    return Term(weight, tuple(factors))
