"""What cleaning returns: the panel's columns, its caveats, and the tables that come with it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from riskprice.clean.records import MID_YEAR, MID_YEAR_FLOAT, MOVED_FLOAT

# The model's inputs. The state variable is δ, fixed costs are q, and the coupon rate is c.
AMOUNTS = ("state_variable", "cash", "fixed_costs", "coupon_rate", "liabilities", "market_cap")
COLUMNS = ("firm", "year", "name", "sector", "industry", *AMOUNTS)

NO_SECTOR = "Unclassified"
FINANCIAL_FIRM = "financial firm"  # a reason in the cleaning log

# Optional columns that keep a caveat attached to the data when a panel is saved and read again.
CAVEATS = ("origin", "market_cap_basis")


@dataclass(frozen=True)
class Caveats:
    """What every exhibit of a panel must disclose."""

    simulated: bool = False
    market_cap_basis: str = ""

    @classmethod
    def of(cls, panel: pd.DataFrame) -> "Caveats":
        """Read the caveats from a panel's columns `origin` and `market_cap_basis`."""
        origin = panel["origin"].max() if "origin" in panel else ""
        basis = _describe_basis(panel["market_cap_basis"]) if "market_cap_basis" in panel else ""
        return cls(origin.lower() == "simulated", basis)

    @property
    def is_mid_year(self) -> bool:
        """Tell whether the market caps, and so the index, are of the middle of each year."""
        return MID_YEAR in self.market_cap_basis

    def stamp(self, table: pd.DataFrame) -> pd.DataFrame:
        """Add a column to a copy of the table for each caveat that applies."""
        columns = {}
        if self.simulated:
            columns["origin"] = "simulated"
        if self.market_cap_basis:
            columns["market_cap_basis"] = self.market_cap_basis
        return table.assign(**columns)

    def sentences(self) -> list[str]:
        sentences = []
        if self.simulated:
            sentences.append("Simulated data, not real firms.")
        if self.market_cap_basis:
            sentences.append(f"Market cap is {self.market_cap_basis}.")
        return sentences

    def headlines(self) -> list[str]:
        """Give the `sentences` as they head a result: with what a mid-year float does to it."""
        lines = self.sentences()
        if self.is_mid_year:
            mostly = "" if self.market_cap_basis == MID_YEAR_FLOAT else "mostly "
            lines[-1] += f" So the index is {mostly}a mid-year reading; see the setting prices."
        return lines


def _describe_basis(bases: pd.Series) -> str:
    """Describe the basis of all rows at once. Prices may have moved the floats of only some."""
    moved = (bases == MOVED_FLOAT).mean()
    if not 0 < moved < 1:
        return bases.max()  # any text sorts after a blank
    share = f"{min(max(moved, 0.01), 0.99):.0%} of firm-years"  # never rounded to none or all
    if moved < 0.5:
        return f"public float ({MID_YEAR}, but moved in {share})"
    return f"public float (moved to the period’s end in {share})"


@dataclass(frozen=True)
class CleanPanel:
    """A panel, and the account of how it was made.

    Attributes
    ----------
    panel
        `COLUMNS`, with nothing missing. Firms stand in the source's order, and each has one
        unbroken, ascending run of years. δ and market cap are positive; cash, fixed costs and
        liabilities are not negative. With the setting `members` there is also `member`, which
        is true while the firm was in the index. Any carried columns come last.
    log
        `firm, year, place, action, reason` for each source row. `action` is ``kept`` or
        ``dropped``; `reason` says why a row was dropped or how a kept row was changed, in words
        that are the same for all such rows; `place` finds the row in the source.
    notes
        What the user should be told, a sentence or two each.
    source_firms
        `firm, name, market_cap, reason` for each firm of the `log`, kept or not. `market_cap` is
        the median of its last three, and `reason` says why it is dropped. Both are blank for a firm
        that was never a candidate, such as one in another currency or a company's second id.
    columns
        `field, column, passed_over`: the source's column that fed each field, and any other
        column that could have.
    suspects
        `firm, year, field, factor, reason` for each suspect, with the worst slips first.
        `factor` is the value over what the other figures suggest, or NaN if they suggest none.
    dates
        `firm, year, ticker, period_end, cap_date` for each row of `panel`; NaT where unknown.
        `ticker` holds all the company's tickers, joined by ``|``. A source that has them adds
        `currency`, and vendors' numbers such as `gvkey`.
    without_suspects
        Call it for the panel that ``suspects: drop`` gives, which may be empty.
    amounts
        Call it for the amounts of each row of `log`, as read or derived.
    periods
        Call it for the dates that the monthly index needs. It has the firms that are dropped too,
        since in real time they count until then.
    assumed
        Those of the notes that say what was assumed in reading, and which key changes it.
    """

    panel: pd.DataFrame
    log: pd.DataFrame
    notes: tuple[str, ...]
    source_firms: pd.DataFrame
    columns: pd.DataFrame
    suspects: pd.DataFrame
    dates: pd.DataFrame
    without_suspects: Callable[[], pd.DataFrame] = field(repr=False, compare=False)
    amounts: Callable[[], pd.DataFrame] = field(repr=False, compare=False)
    periods: Callable[[], pd.DataFrame] = field(repr=False, compare=False)
    assumed: tuple[str, ...] = ()
