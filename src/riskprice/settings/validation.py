"""The market data that a dataset's results are tested against."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from riskprice.locations import find_data, locate
from riskprice.settings.base import Settings, listed
from riskprice.settings.source import Dialect, FilePath


class MarketFile(Dialect):
    path: FilePath
    optional: bool = False

    def find(self, name: str | None = None) -> Path | None:
        """Where this file, or one that goes with it, is. Only an optional one may be absent."""
        return (find_data if self.optional else locate)(name or self.path)


class RatesFile(MarketFile):
    unit: Literal["auto", "fraction", "percent", "bp"] = "auto"


class ReturnsFile(RatesFile):
    members: FilePath | None = None


def _entry(given: Any) -> Any:
    return given if given is None or isinstance(given, Mapping | MarketFile) else {"path": given}


def _entries(given: Any) -> Any:
    return [] if given in (None, "", "null", "None") else [_entry(each) for each in listed(given)]


class Evidence(Settings):
    """Each file is a path, or its settings with the path among them."""

    returns: Annotated[ReturnsFile | None, BeforeValidator(_entry)] = None
    factors: Annotated[RatesFile | None, BeforeValidator(_entry)] = None
    quotes: Annotated[tuple[RatesFile, ...], BeforeValidator(_entries)] = ()
    ratings: Annotated[MarketFile | None, BeforeValidator(_entry)] = None
    filing_lag: int = Field(default=6, ge=0, le=24)  # months
    quantiles: int = Field(default=5, ge=2)

    def found(self) -> "Evidence":
        """These settings less the optional files that are absent, with each path as found."""

        def placed(file: MarketFile | None) -> MarketFile | None:
            if file is None or (path := file.find()) is None:
                return None
            paths: dict[str, str | None] = {"path": str(path)}
            if isinstance(file, ReturnsFile) and file.members:
                paths["members"] = str(file.find(file.members) or "") or None
            return file.model_copy(update=paths)

        files = {name: placed(getattr(self, name)) for name in ("returns", "factors", "ratings")}
        quotes = tuple(filter(None, map(placed, self.quotes)))
        return Evidence.parse(
            files | {"quotes": quotes, "filing_lag": self.filing_lag, "quantiles": self.quantiles}
        )

    def paths(self) -> list[str]:
        """Every file that is named."""
        files = (self.returns, self.factors, *self.quotes, self.ratings)
        members = self.returns and self.returns.members
        return [file.path for file in files if file] + ([members] if members else [])
