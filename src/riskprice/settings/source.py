"""How a source is read and cleaned.

A side file adds what the statements lack: market caps, sectors, index membership or share prices.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field

from riskprice.locations import find_data
from riskprice.settings.files import ID_FIELDS, File, FilePath, Held, Names, Paths, Reading

__all__ = ["SIDE_FILES", "FilePath", "Names", "SideFile", "SourceSettings"]

SIDE_FILES = ("market_caps", "sectors", "members", "prices")
YAHOO = "yahoo"  # as the setting `prices`, unless the user has a file or folder of that name


class FirmData(Reading):
    """How a file of firms' statements, market caps, sectors, membership or prices is read."""

    LABELS = (
        *ID_FIELDS,
        *("year", "period", "form", "cap_date", "start", "end"),
        *("name", "sector", "industry", "gics_sector", "sic", "share_class"),
        *("currency", "cap_currency", "unit"),
        *("origin", "market_cap_basis", "member"),
    )
    AMOUNTS = (
        *("state_variable", "fixed_costs", "coupon_rate"),
        *("cfo", "cfi", "sga", "interest", "liabilities", "cash"),
        *("market_cap", "price", "shares"),
    )


class SideFile(FirmData, File):
    path: Paths


def _side_file(given: Any) -> Any:
    """Validate a mapping here, so that a mistake in it is not also reported as a bad path."""
    return SideFile.of(given) if isinstance(given, Mapping) else given


class PriceFile(SideFile):
    optional: bool = False  # if true, a file that is not found is skipped

    @property
    def is_skipped(self) -> bool:
        return self.optional and isinstance(self.path, str) and find_data(self.path) is None


def _price_file(given: Any) -> Any:
    return PriceFile.of(given) if isinstance(given, Mapping) else given


Side = Annotated[SideFile | Paths | None, BeforeValidator(_side_file)]
Prices = Annotated[PriceFile | Paths | None, BeforeValidator(_price_file)]


class SourceSettings(FirmData):
    """How a source is read, which side files go with it, and how its rows are cleaned."""

    currency: str | None = None
    market_caps: Side = None
    sectors: Side = None
    members: Side = None
    prices: Prices = None
    carry: Names = ()  # columns of the source to copy to the panel and to the firm-years
    largest: int | None = Field(default=None, ge=1)  # the firms that count each year, by cap
    cap_date: Literal["period_end", "december"] = "period_end"
    first_year: int | None = None
    last_year: int | None = None
    conflicts: Literal["refuse", "first", "last", "sum"] = "refuse"  # two rows of one firm-year
    suspects: Literal["keep", "drop"] = "keep"
    financials: Literal["drop", "keep"] = "drop"
    gaps: Literal["longest_run", "drop_firm"] = "longest_run"
    smoothing: Literal["auto", "trend", "moving_average"] = "auto"  # of investment
    window: int = Field(default=3, ge=1)  # years in that moving average
    filing: Literal["first", "latest"] = "first"  # for a figure that the SEC has twice
    seed: int = Field(default=2018, ge=0)  # of the dataset `simulated`

    @property
    def cap_scale(self) -> dict[str, float]:
        """Return `scale`, with that of the file of market caps laid over it."""
        own = self.market_caps.scale if isinstance(self.market_caps, SideFile) else {}
        return self.scale | own

    @property
    def downloads_prices(self) -> bool:
        return self.prices == YAHOO and find_data(YAHOO) is None

    @property
    def has_prices(self) -> bool:
        return self.downloads_prices or "prices" in self.side_files()

    def with_prices(self, table: Any) -> Self:
        """Return a copy with this DataFrame of downloaded prices, or with none if it is None."""
        prices = None if table is None else Held(table, "the download from Yahoo")
        return self.model_copy(update={"prices": prices})

    def side_files(self) -> dict[str, SideFile]:
        """Return the side files by setting, less prices that are skipped or yet to download."""
        files = {name: SideFile.of(given) for name in SIDE_FILES if (given := getattr(self, name))}
        is_skipped = isinstance(self.prices, PriceFile) and self.prices.is_skipped
        if is_skipped or self.downloads_prices:
            del files["prices"]
        return files
