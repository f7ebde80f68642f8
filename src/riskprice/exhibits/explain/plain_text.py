"""Laying out an explanation for a terminal or a notebook."""

import textwrap
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from riskprice.wording import format_number

WIDTH = 96
INDENT = "    "  # of a table or an equation, which is never wrapped


class Explanation(str):
    """Text that a notebook shows as it is, without quotes."""

    def __repr__(self) -> str:
        return str(self)


def section(title: str, paragraphs: Iterable[str]) -> str:
    blocks = [
        each if each.startswith(INDENT) else textwrap.fill(each, WIDTH)
        for each in paragraphs
        if each
    ]
    return f"{title}\n{'-' * len(title)}\n" + "\n\n".join(blocks)


def table(columns: Mapping[str, Iterable[object]], left: Iterable[str] = ()) -> str:
    """Columns under their headings: figures to the right, and those named in `left` to the left."""
    padded = []
    for heading, cells in columns.items():
        texts = [heading, *map(str, cells)]
        width = max(map(len, texts))
        padded.append(
            [text.ljust(width) if heading in left else text.rjust(width) for text in texts]
        )
    return display("  ".join(row).rstrip() for row in zip(*padded, strict=True))


def display(lines: Iterable[str]) -> str:
    return "\n".join(INDENT + line for line in lines)


def amount(value: float) -> str:
    """In the source's own unit, to at least four digits."""
    if pd.isna(value):
        return "missing"
    digits = int(np.log10(abs(value))) + 1 if value and np.isfinite(value) else 4
    return number(value, f",.{max(4 - digits, 0)}f")


def number(value: float, form: str) -> str:
    """Write a number so that a slight fall still shows as one: −0.0%."""
    return format_number(value, form, keep_sign=True)
