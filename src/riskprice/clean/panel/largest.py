"""Which firms are among the largest of their year."""

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Ledger
from riskprice.messages import Routine
from riskprice.wording import all_years, count

OUTSIDE = "not among the largest that year"


def note_sizes(ledger: Ledger) -> None:
    """Keep the caps that compete for a place, before any firm is dropped."""
    ledger["size"] = np.where(
        ledger.kept_among(ledger["market_cap"] > 0), ledger["market_cap"], np.nan
    )


def forget_sizes(ledger: Ledger, suspects: pd.DataFrame) -> None:
    """A cap that is dropped as a slip gives up its place."""
    slips = suspects[suspects["field"].isin(["market_cap", "all"]) & (suspects["factor"] > 1)]
    ledger["size"] = np.where(ledger.kept_among(slips["row"].to_numpy()), np.nan, ledger["size"])


def mark_largest(ledger: Ledger, places: int) -> None:
    """Leave as members only the rows that have one of their year's `places`."""
    rows = np.flatnonzero(~np.isnan(ledger["size"]))
    # Ids with identical figures have the same tickers by now, and so share one place.
    company = ledger.label("ticker").fill_blanks(ledger.firm).text(rows)
    sizes = pd.DataFrame(
        {"year": ledger["year"][rows].astype(int), "size": ledger["size"][rows], "company": company}
    )
    ranked = sizes.drop_duplicates().sort_values(["size", "company"], ascending=[False, True])
    ranked["place"] = ranked.groupby("year").cumcount() + 1
    is_large = ledger.kept_among(rows[sizes.merge(ranked, how="left")["place"] <= places])

    ledger["is_member"] = (is_large & (ledger["is_member"] != 0)).astype(float)
    ledger.remark(~is_large, OUTSIDE)
    note = (
        f"{is_large.sum():,} of {count(ledger.is_kept.sum(), 'firm-year')} are among the "
        f"{places:,} largest of their year, counting the firms that are dropped. Only those count "
        "in the aggregates."
    )
    firms = ranked.groupby("year").size()
    if len(years := firms.index[firms < places]):
        note += f" The source has fewer firms than that in {all_years(years)}."
    ledger.notes.append(Routine(note))
