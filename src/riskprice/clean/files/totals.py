"""Find a row of totals or means in a table that has a row for each firm and years across.

Its label alone does not tell, since Total is also a company. So its figures must add up too.
"""

import numpy as np
import pandas as pd

from riskprice.clean.files.cells import as_text, matches
from riskprice.clean.files.grid import TOTAL

ROUNDING = 0.01  # of the total; the figures may have been rounded after they were summed


def find_total_rows(labels: pd.Series, figures: pd.DataFrame) -> pd.Index:
    """List the rows of totals among cells that have not yet been read as numbers."""
    found = labels.index[:0]
    if flag_total_labels(labels).any():
        for decimal_mark in ".,":
            numbers = figures.apply(_parse_roughly, decimal_mark=decimal_mark)
            found = found.union(find_totals(labels, numbers))
    return found


def flag_total_labels(labels: pd.Series) -> pd.Series:
    return matches(labels, TOTAL.pattern)


def find_totals(labels: pd.Series, numbers: pd.DataFrame) -> pd.Index:
    """List the rows that are labelled as totals, and mostly hold the other rows' sums or means."""
    is_labelled = flag_total_labels(labels)
    labelled, others = numbers[is_labelled], numbers[~is_labelled]
    if len(others) < 2:
        return labels.index[:0]
    adds_up = pd.Series(False, labelled.index)
    for summary in (others.sum(), others.mean()):
        agreeing = np.isclose(labelled, summary, rtol=ROUNDING).sum(axis=1)
        adds_up |= agreeing > labelled.count(axis=1) / 2
    return adds_up.index[adds_up]


def _parse_roughly(cells: pd.Series, decimal_mark: str) -> pd.Series:
    """Read numbers well enough to add them up. The file's decimal mark is not yet known."""
    text = as_text(cells)
    digits = text.str.replace(rf"[^\d{decimal_mark}]", "", regex=True)
    values = pd.to_numeric(digits.str.replace(",", "."), errors="coerce").astype(float)
    return values.mask(text.str.contains("[-−(]"), -values)
