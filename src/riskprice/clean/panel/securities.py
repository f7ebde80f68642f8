"""Which securities in a file of market caps or prices are a firm's."""

import pandas as pd

from riskprice.clean.panel.joins import Links
from riskprice.clean.panel.ledger import Ledger


class Securities:
    """A `series` is one security of the side file, and a `source` is one of that file's rows.

    Attributes
    ----------
    wanted
        `row, series`: each live row of the ledger, with each security that could be its firm's.
    quotes
        `source, series, id`: the side file's rows for those securities.
    """

    def __init__(self, ledger: Ledger, side: Ledger, links: Links) -> None:
        self._ledger, self._ids = ledger, links.ids
        theirs, ours = side.kept_in_order(), ledger.kept_in_order()
        quotes = pd.DataFrame(
            {"source": theirs, "series": side.firm.codes[theirs], "id": links.ids.codes[theirs]}
        )
        self._holders = links.pairs.merge(quotes[["id", "series"]].drop_duplicates())
        rows = pd.DataFrame({"row": ours, "firm": ledger.firm.codes[ours]})
        pairs = self._holders[["firm", "series"]].drop_duplicates()
        self.wanted = rows.merge(pairs)[["row", "series"]]
        self.quotes = quotes[quotes["series"].isin(self._holders["series"])]

    def own(self, picks: pd.DataFrame) -> pd.DataFrame:
        """Those of the `picks` (`row, series, source`) that are the firm's, its first id first.

        A security can change its ticker, and another can take the old one. Statements carry a
        firm's latest ticker, so its security is the one that lasts longest and ends with that
        ticker. Another counts only while it has the ticker, and the firm's has no other.
        """
        ledger, ids, quotes = self._ledger, self._ids, self.quotes
        rows = picks["row"]
        picks = picks.assign(firm=ledger.firm.codes[rows], year=ledger["year"][rows])
        picks = picks.merge(self._holders.reset_index(names="rank"))
        picks = picks.sort_values("year", kind="stable")
        last = quotes[~ids.is_blank[quotes["source"]]].groupby("series")["id"].last()
        picks["has_ticker_that_year"] = picks["id"] == ids.codes[picks["source"]]
        picks["ends_with_ticker"] = picks["id"] == picks["series"].map(last)
        picks = picks[picks["has_ticker_that_year"] | picks["ends_with_ticker"]]

        claim = picks.groupby(["year", "ends_with_ticker", "has_ticker_that_year"]).ngroup()
        best_claim = claim.groupby(picks["rank"]).transform("max")  # of each security
        is_own = best_claim == best_claim.groupby([picks["firm"], picks["id"]]).transform("max")
        renamed = is_own & ~picks["has_ticker_that_year"]
        own_has_other_ticker = renamed.groupby([picks["row"], picks["id"]]).transform("any")
        chosen = picks[is_own | (picks["has_ticker_that_year"] & ~own_has_other_ticker)]
        return chosen.sort_values(["row", "rank", "source"]).drop_duplicates(["row", "source"])
