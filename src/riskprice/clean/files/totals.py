"""Find the rows that sum up the others, in a table that has one row for each firm.

A label alone does not tell, since Total is also a company, and SUM and ALL are tickers. So a row's
figures must also be the sums of other rows, or their means, medians or extremes.
"""

import numpy as np
import pandas as pd

from riskprice.clean.files.cells import as_text, matches

ROUNDING = 0.01  # of the total; the figures may have been rounded after they were summed
# As spreadsheets and pandas write them, in the commonest languages.
SUMMARY_WORD = (
    r"((sub|grand)-?)?total[es]?|sum|all|average|avg|mean|median|m(ax|in)(imum)?"
    r"|gesamt\w*|ergebnis|summe|mittelwert|somme|moyenne|suma|promedio|soma|média"
    r"|итого?|合计|总计|合計|総計|平均"
)


def find_totals_in_text(labels: pd.Series, cells: pd.DataFrame) -> pd.Index:
    """List the rows that sum up all the others, before their cells have been read as numbers."""
    is_labelled = flag_summary_labels(labels)
    if not is_labelled.any() or (~is_labelled).sum() < 2:
        return labels.index[:0]
    is_total = pd.Series(False, labels.index[is_labelled])
    for decimal_mark in ".,":
        numbers = cells.apply(_parse_roughly, decimal_mark=decimal_mark)
        is_total |= flag_summaries(numbers[is_labelled], numbers[~is_labelled])
    return is_total.index[is_total]


def flag_summary_labels(labels: pd.Series) -> pd.Series:
    """Flag the labels that have a word such as "total": "Energy Total", but not "ALL.N"."""
    return matches(labels, rf"(.* )?({SUMMARY_WORD})([ :].*)?")


def flag_summaries(rows: pd.DataFrame, others: pd.DataFrame) -> pd.Series:
    """Flag the `rows` in which most figures are one and the same statistic of the `others`."""
    is_summary = pd.Series(False, rows.index)
    for summary in (others.sum(), others.mean(), others.median(), others.max(), others.min()):
        is_summary |= flag_agreeing(rows, summary)
    return is_summary


def flag_agreeing(rows: pd.DataFrame, figures: pd.Series) -> pd.Series:
    """Flag the `rows` that equal `figures`, up to rounding, in most of their columns."""
    rows = rows.mask(rows == 0)  # zeros agree too easily
    agreeing = np.isclose(rows, figures, rtol=ROUNDING).sum(axis=1)
    return pd.Series(agreeing, rows.index) > rows.count(axis=1) / 2


def _parse_roughly(cells: pd.Series, decimal_mark: str) -> pd.Series:
    """Read numbers well enough to add them up. The file's decimal mark is not yet known."""
    text = as_text(cells)
    digits = text.str.replace(rf"[^\d{decimal_mark}]", "", regex=True)
    values = pd.to_numeric(digits.str.replace(",", "."), errors="coerce").astype(float)
    return values.mask(text.str.contains("[-−(]"), -values)
