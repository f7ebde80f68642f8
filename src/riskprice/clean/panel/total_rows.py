"""Drop each "firm" that only sums up other firms: all of them, or those of one sector.

For example, the last of these rows::

    firm   year  cfo
    AAA    2019   10
    BBB    2019   30
    Total  2019   40
"""

import numpy as np
import pandas as pd

from riskprice.clean.files.cells import matches
from riskprice.clean.files.totals import (
    SUMMARY_WORD,
    flag_agreeing,
    flag_summaries,
    flag_summary_labels,
)
from riskprice.clean.panel.duplicates import list_statement_fields
from riskprice.clean.panel.ledger import Ledger
from riskprice.messages import Urgent
from riskprice.wording import some

LONGEST_TICKER = 4  # letters; SUM, ALL and MEAN may well be firms
# A total in any language holds half of a column's sum, or a little less beside a row of means.
SHARE_OF_A_TOTAL = 0.4
FEWEST_FIRMS = 5  # among fewer, one firm may be the sum of the others by chance


def drop_total_rows(ledger: Ledger) -> None:
    """Drop the summaries, and name any firm that is labelled as one but does not add up."""
    ids = pd.Series(ledger.firm.names)  # by the firm's code, as are all tables below
    is_candidate = flag_summary_labels(ids) | _flag_dominant_firms(ledger)
    if not is_candidate.any():
        return
    figures = _tabulate_by_firm(ledger)
    candidates = ids[is_candidate & ids.index.isin(figures.index)]
    may_be_ticker = candidates.str.fullmatch(f"[A-Z]{{1,{LONGEST_TICKER}}}")
    is_plainly_labelled = matches(candidates, rf"(.* )?({SUMMARY_WORD}):?") & ~may_be_ticker
    plainly_labelled = candidates.index[is_plainly_labelled]

    may_be_firms = _select_listed_once(
        candidates.index[~is_plainly_labelled], figures.drop(plainly_labelled)
    )
    summaries = _find_summaries(ledger, figures, plainly_labelled, may_be_firms)
    ledger.drop(np.isin(ledger.firm.codes, summaries), "sums up other firms")

    doubtful = ids[plainly_labelled.difference(summaries)]
    if len(doubtful):
        note = (
            f"{ledger.name}: these ids read like totals but count as firms, since their figures do "
            f"not add up: {some(map(repr, doubtful))}. Remove any that is no firm."
        )
        ledger.notes.append(Urgent(note))


def _select_listed_once(codes: pd.Index, figures: pd.DataFrame) -> pd.Index:
    """Keep the candidates that have no twin. One with a twin is a firm that is listed twice.

    A large firm's second listing may make it look like the sum or the maximum of the others.
    """
    twins = [code for code in codes if flag_agreeing(figures, figures.loc[code]).sum() > 1]
    return codes.drop(twins)


def _find_summaries(
    ledger: Ledger, figures: pd.DataFrame, plainly_labelled: pd.Index, may_be_firms: pd.Index
) -> list[int]:
    """List the codes of the candidates that sum up other firms.

    The first trial compares all candidates with the remaining firms. But SUM or Total System
    Services may be a firm, and so be part of a total. Each of `may_be_firms` therefore gets a
    further trial, in which it counts among the remaining firms.
    """
    sectors = pd.Series(ledger.label("sector").codes).groupby(ledger.firm.codes).last()
    candidates = figures.loc[plainly_labelled.union(may_be_firms)]
    trials = [candidates, *(candidates.drop(code) for code in may_be_firms)]
    summaries = []
    for tested in trials:
        for group in _list_groups(figures.drop(tested.index), sectors):
            summaries += tested.index[flag_summaries(tested, group)].tolist()
    return summaries


def _flag_dominant_firms(ledger: Ledger) -> np.ndarray:
    """Flag, by its code, a firm that has so much of all liabilities that it may be their total."""
    liabilities = np.nan_to_num(ledger["liabilities"]) * ledger.is_kept
    by_firm = np.bincount(ledger.firm.codes, liabilities, minlength=len(ledger.firm.names))
    has_enough_firms = np.count_nonzero(by_firm) >= FEWEST_FIRMS
    return has_enough_firms & (by_firm > SHARE_OF_A_TOTAL * by_firm.sum())


def _tabulate_by_firm(ledger: Ledger) -> pd.DataFrame:
    """Give each firm one row, under its code, with a column for each amount and year."""
    rows = ledger.kept_in_order()
    fields = ["year", *list_statement_fields(ledger), "market_cap"]
    table = pd.DataFrame({field: ledger[field][rows] for field in fields})
    table["firm"] = ledger.firm.codes[rows]
    table = table.dropna(subset="year").drop_duplicates(["firm", "year"])
    return table.pivot(index="firm", columns="year")


def _list_groups(firms: pd.DataFrame, sectors: pd.Series) -> list[pd.DataFrame]:
    """List what a row may sum up: all these firms, and those of each sector."""
    if len(firms) < 2:
        return []
    return [firms, *(group for _, group in firms.groupby(sectors))]
