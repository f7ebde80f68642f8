"""The canonical panel: what every source is turned into, and what estimation may assume."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

AMOUNTS = ("state_variable", "cash", "fixed_costs", "coupon_rate", "liabilities", "market_cap")
COLUMNS = ("firm", "year", "name", "sector", "industry", *AMOUNTS)

NO_SECTOR = "Unclassified"

# Optional columns that keep a caveat attached to the data when a panel is saved and read again.
CAVEATS = ("origin", "market_cap_basis")

MID_YEAR = "mid-year proxy"  # in the basis of a public float that stands at its own date
MOVED_FLOAT = "public float (moved to the period’s end)"


@dataclass(frozen=True)
class Caveats:
    """What every exhibit of a panel must disclose."""

    simulated: bool = False
    market_cap_basis: str = ""

    @classmethod
    def of(cls, panel: pd.DataFrame) -> "Caveats":
        origin = panel["origin"].max() if "origin" in panel else ""
        basis = _common_basis(panel["market_cap_basis"]) if "market_cap_basis" in panel else ""
        return cls(origin.lower() == "simulated", basis)

    @property
    def is_mid_year(self) -> bool:
        """Whether the market caps, and so the index, are of the middle of each year."""
        return MID_YEAR in self.market_cap_basis

    def stamp(self, table: pd.DataFrame) -> pd.DataFrame:
        """The table with a column for each caveat that applies."""
        marks = ("simulated" if self.simulated else "", self.market_cap_basis)
        return table.assign(**{c: mark for c, mark in zip(CAVEATS, marks, strict=True) if mark})

    def sentences(self) -> list[str]:
        said = ["Simulated data, not real firms."] if self.simulated else []
        return said + ([f"Market cap is {self.market_cap_basis}."] if self.market_cap_basis else [])


def _common_basis(bases: pd.Series) -> str:
    """One description for all rows, of which some may have a float that prices have moved."""
    moved = (bases == MOVED_FLOAT).mean()
    if not 0 < moved < 1:
        return bases.max()
    share = f"{min(max(moved, 0.01), 0.99):.0%} of firm-years"
    if moved < 0.5:
        return f"public float ({MID_YEAR}, but moved in {share})"
    return f"public float (moved to the period’s end in {share})"


@dataclass(frozen=True)
class CleanPanel:
    """A canonical panel and the account of how it was made.

    Attributes
    ----------
    panel
        `COLUMNS`, with nothing missing. Firms stand in the source's order, and each has one
        unbroken, ascending run of years. δ and market cap are positive; cash, fixed costs and
        liabilities are not negative. With the setting `members` there is also `member`, which
        is true while the firm was in the index.
    log
        `firm, year, place, action, reason` for each source row. `action` is ``kept`` or
        ``dropped``; `reason` says why a row was dropped or how a kept row was changed, in words
        that are the same for all such rows; `place` finds the row in the source.
    notes
        What the user should be told, a sentence or two each.
    columns
        `field, column, passed_over`: the source's column that fed each field, and any rival.
    suspects
        `firm, year, field, factor, reason` for each value that looks like a slip, worst first.
        `factor` is the value over what the other figures suggest.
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
    columns: pd.DataFrame
    suspects: pd.DataFrame
    dates: pd.DataFrame
    without_suspects: Callable[[], pd.DataFrame] = field(repr=False, compare=False)
    amounts: Callable[[], pd.DataFrame] = field(repr=False, compare=False)
    periods: Callable[[], pd.DataFrame] = field(repr=False, compare=False)
    assumed: tuple[str, ...] = ()
