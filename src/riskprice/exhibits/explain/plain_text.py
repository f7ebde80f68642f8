"""Set sections, tables and numbers as plain text, for a terminal or a notebook."""

import textwrap
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from riskprice.wording import format_number

FEWEST_DIGITS = 4  # of an amount, so that a reader can redo the sums
WIDTH = 96
WIDEST_AMOUNT = 10_000_000  # seven columns of smaller amounts fit within that width
UNITS = {1e3: "thousands", 1e6: "millions", 1e9: "billions", 1e12: "trillions"}
INDENT = "    "  # of a table or an equation, which is never wrapped


class Explanation(str):
    """Text that a notebook shows as it is, without quotes."""

    def __repr__(self) -> str:
        return str(self)


def section(title: str, paragraphs: Iterable[str]) -> str:
    """Underline the title and wrap the paragraphs, but not those that are indented."""
    blocks = [
        each if each.startswith(INDENT) else textwrap.fill(each, WIDTH, break_on_hyphens=False)
        for each in paragraphs
        if each
    ]
    return f"{title}\n{'-' * len(title)}\n" + "\n\n".join(blocks)


def table(columns: Mapping[str, Iterable[object]], align_left: Iterable[str] = ()) -> str:
    """Set columns under their headings, aligned right unless `align_left` names them."""
    padded = []
    for heading, cells in columns.items():
        texts = [heading, *map(str, cells)]
        width = max(map(len, texts))
        padded.append(
            [text.ljust(width) if heading in align_left else text.rjust(width) for text in texts]
        )
    return indent_lines("  ".join(row).rstrip() for row in zip(*padded, strict=True))


def indent_lines(lines: Iterable[str]) -> str:
    return "\n".join(INDENT + line for line in lines)


def amount(value: float) -> str:
    """Write an amount in the source's unit, to four digits or more: 12,345 or 1.235."""
    if pd.isna(value):
        return "missing"
    if value == 0 or np.isinf(value):
        return number(value, ",.0f")
    whole_digits = int(np.log10(abs(value))) + 1
    decimals = max(FEWEST_DIGITS - whole_digits, 0)
    return number(value, f",.{decimals}f")


def choose_unit(amounts: pd.DataFrame) -> tuple[float, str]:
    """Choose a divisor that makes a table of amounts narrow enough, and write a sentence on it."""
    largest = amounts.abs().replace(np.inf, np.nan).max(axis=None)
    if pd.isna(largest) or largest < WIDEST_AMOUNT:
        return 1.0, ""
    unit = next((unit for unit in UNITS if largest / unit < WIDEST_AMOUNT), max(UNITS))
    return unit, f"The table is in {UNITS[unit]} of the source's unit."


def log_growth(value: float) -> str:
    """Write a change in logs as a plain number, since a percentage would be read as growth."""
    return format_number(value, "+.3f")


def number(value: float, form: str) -> str:
    """Write a number, with its minus even if it rounds to zero: a test may turn on the sign."""
    return format_number(value, form, keep_sign=True)
