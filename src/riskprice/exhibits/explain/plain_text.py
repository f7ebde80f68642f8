"""Set sections, tables and numbers as plain text, for a terminal or a notebook."""

import textwrap
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from riskprice.wording import format_number

FEWEST_DIGITS = 4  # of an amount, so that a reader can redo the sums
WIDTH = 96
INDENT = "    "  # of a table or an equation, which is never wrapped


class Explanation(str):
    """Text that a notebook shows as it is, without quotes."""

    def __repr__(self) -> str:
        return str(self)


def section(title: str, paragraphs: Iterable[str]) -> str:
    """Underline the title and wrap the paragraphs, but not those that are indented."""
    blocks = [
        each if each.startswith(INDENT) else textwrap.fill(each, WIDTH)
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


def number(value: float, form: str) -> str:
    """Write a number so that a slight fall still shows as one: −0.0%."""
    return format_number(value, form, keep_sign=True)
