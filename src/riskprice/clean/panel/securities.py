"""Follow a firm's securities through changes of ticker, in a file of market caps or prices.

A security can change its ticker, and another can take the old one. A file that has an id for each
security, such as CRSP's PERMNO, tells them apart:

    PERMNO  2010  2011  2012
    10001   OLD   NEW   NEW
    10002   NEW

Statements carry a firm's latest ticker. So the firm NEW takes 10001 in all three years, and never
10002. In a file that has only tickers, each ticker is one security.
"""

import pandas as pd

from riskprice.clean.panel.joins import Links
from riskprice.clean.panel.ledger import Ledger

# Of the securities that had a ticker, the firm's main one sorts last by these columns.
CLAIM_TO_TICKER = ["year", "ends_with_ticker", "has_ticker_then"]


class Securities:
    """The securities of a side file that have ever had the ticker of one of the panel's firms.

    In its tables, `row` is a position in the ledger and `side_row` is one in the side file.
    `security` is the code of the side file's own firm id, and `id` is that of the linked ticker.

    Attributes
    ----------
    candidates
        `row, security`: each kept statement, with each security that could be its firm's.
    quotes
        `side_row, security, id`: the side file's rows for those securities.
    """

    def __init__(self, ledger: Ledger, side: Ledger, links: Links) -> None:
        self._ledger, self._ids = ledger, links.ids
        side_rows = side.kept_in_order()
        quotes = pd.DataFrame(
            {
                "side_row": side_rows,
                "security": side.firm.codes[side_rows],
                "id": links.ids.codes[side_rows],
            }
        )
        # `link, firm, id, until, security`. The links are numbered in the order of the firm's ids.
        holders = links.pairs.merge(quotes[["id", "security"]].drop_duplicates())
        self._holders = holders.reset_index(names="link")
        self.quotes = quotes[quotes["security"].isin(holders["security"])]

        rows = ledger.kept_in_order()
        statements = pd.DataFrame({"row": rows, "firm": ledger.firm.codes[rows]})
        securities_of_firms = holders[["firm", "security"]].drop_duplicates()
        self.candidates = statements.merge(securities_of_firms)[["row", "security"]]

    def keep_own_firm(self, picks: pd.DataFrame) -> pd.DataFrame:
        """Keep those of the `picks` (`row, security, side_row`) that quote the row's own firm.

        The firm's main security counts in every year. Another counts only while it has the ticker,
        and the main one is not quoted under a different ticker. Each row's picks come back with
        their `id`, in the order of the firm's ids.
        """
        picks = self._compare_tickers(picks)
        picks = picks[picks["has_ticker_then"] | picks["ends_with_ticker"]]
        picks = picks[picks["year"] <= picks["until"]]

        is_main = picks["link"].isin(_find_main_links(picks))
        is_renamed_main = is_main & ~picks["has_ticker_then"]
        main_is_renamed = is_renamed_main.groupby([picks["row"], picks["id"]]).transform("any")
        stands_in = picks["has_ticker_then"] & ~main_is_renamed

        kept = picks[is_main | stands_in].sort_values(["row", "link", "side_row"])
        return kept.drop_duplicates(["row", "side_row"])

    def _compare_tickers(self, picks: pd.DataFrame) -> pd.DataFrame:
        """Pair each pick with its firm's tickers, and say when the security has each of them."""
        rows = picks["row"]
        picks = picks.assign(firm=self._ledger.firm.codes[rows], year=self._ledger["year"][rows])
        picks = picks.merge(self._holders, on=["firm", "security"])
        quotes_with_ticker = self.quotes[~self._ids.is_blank[self.quotes["side_row"]]]
        last_ticker = quotes_with_ticker.groupby("security")["id"].last()
        return picks.assign(
            has_ticker_then=picks["id"] == self._ids.codes[picks["side_row"]],
            ends_with_ticker=picks["id"] == picks["security"].map(last_ticker),
        )


def _find_main_links(picks: pd.DataFrame) -> pd.Series:
    """Find the main security for each of a firm's tickers: the one that lasts to the latest year.

    Among those, prefer one that ends with the ticker, and then one that has it in that year. If
    several are still level, as classes of shares are, all of them are main.
    """
    claims = picks[["link", "firm", "id", *CLAIM_TO_TICKER]].sort_values(CLAIM_TO_TICKER)
    strongest = claims.drop_duplicates(["firm", "id"], keep="last").drop(columns="link")
    return claims.merge(strongest)["link"]
