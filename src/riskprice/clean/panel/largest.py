"""The setting `largest`: count only each year's N largest firms in the aggregates.

It imitates an index such as the S&P 500. So a firm that cleaning drops, such as a bank, still
takes one of the N places. That is why the caps are saved as `ranking_cap` before any firm is
dropped, and are ranked only at the end. The smaller firms stay in the panel, as non-members.
"""

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Ledger, Mask
from riskprice.messages import Routine
from riskprice.wording import all_years, count

NOT_AMONG_LARGEST = "not among the largest that year"


def save_caps_for_ranking(ledger: Ledger) -> None:
    has_cap = ledger.kept_among(ledger["market_cap"] > 0)
    ledger["ranking_cap"] = np.where(has_cap, ledger["market_cap"], np.nan)


def unrank_suspect_caps(ledger: Ledger, suspects: pd.DataFrame) -> None:
    """Take the caps that are suspiciously high out of the ranking, so that they hold no place."""
    is_too_high = suspects["field"].isin(["market_cap", "all"]) & (suspects["factor"] > 1)
    is_unranked = ledger.kept_among(suspects["row"][is_too_high].to_numpy())
    ledger["ranking_cap"] = np.where(is_unranked, np.nan, ledger["ranking_cap"])


def mark_largest(ledger: Ledger, places: int) -> None:
    """Leave as members only the rows whose cap is among the `places` largest of their year."""
    rows = np.flatnonzero(~np.isnan(ledger["ranking_cap"]))
    # Ids with identical figures have the same tickers by now, and so share one place.
    company = ledger.label("ticker").fill_blanks(ledger.firm).text(rows)
    year = ledger["year"][rows].astype(int)
    caps = pd.DataFrame({"year": year, "cap": ledger["ranking_cap"][rows], "company": company})
    ranking = caps.drop_duplicates().sort_values(["cap", "company"], ascending=[False, True])
    ranking["rank"] = ranking.groupby("year").cumcount() + 1
    rank = caps.merge(ranking, how="left")["rank"]
    is_large = ledger.kept_among(rows[rank <= places])

    may_be_member = ledger["is_member"] != 0  # it is NaN if the user has not listed members
    ledger["is_member"] = (is_large & may_be_member).astype(float)
    ledger.remark(~is_large, NOT_AMONG_LARGEST)
    ledger.notes.append(_describe_ranking(ledger, is_large, ranking, places))


def _describe_ranking(
    ledger: Ledger, is_large: Mask, ranking: pd.DataFrame, places: int
) -> Routine:
    note = (
        f"{is_large.sum():,} of {count(ledger.is_kept.sum(), 'firm-year')} are among the "
        f"{places:,} largest of their year, counting the firms that are dropped. Only those count "
        "in the aggregates."
    )
    firms_per_year = ranking.groupby("year").size()
    short_years = firms_per_year.index[firms_per_year < places]
    if len(short_years):
        note += f" The source has fewer firms than that in {all_years(short_years)}."
    return Routine(note)
