"""The market data that a dataset's results are tested against."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from riskprice.locations import find_data, locate
from riskprice.settings.base import Settings, listed
from riskprice.settings.files import ID_FIELDS, File, FilePath, Unit, named_files
from riskprice.settings.source import Side, SideFile

FACTORS = ("Mkt-RF", "SMB", "HML", "RMW", "CMA", "Mom", "UMD", "WML", "RF")
CONTRACT_TERMS = ("tier", "currency", "clause", "contributor")  # of a CDS


class MarketFile(File):
    LABELS: ClassVar[tuple[str, ...]] = (*ID_FIELDS, "name", "year", "rating", "agency")

    path: FilePath
    optional: bool = False

    def find(self, name: str | None = None) -> Path | None:
        """Find this file, or one that goes with it. Only an optional one may be absent."""
        return (find_data if self.optional else locate)(name or self.path)


class RatesFile(MarketFile):
    """A file of figures that may be fractions, percentages or bp: returns, factors or quotes."""

    LABELS = (*ID_FIELDS, "name", "year", "tenor", *CONTRACT_TERMS)
    AMOUNTS = ("return", "delisting_return", "spread", *FACTORS)

    unit: Unit = "auto"


class ReturnsFile(RatesFile):
    members: Side = None

    @model_validator(mode="after")
    def _one_file_of_members(self) -> Self:
        if self.members and not isinstance(SideFile.of(self.members).path, str):
            raise ValueError("members: give one file or folder")
        return self


def _entry(given: Any) -> Any:
    """Turn a bare path into ``{"path": ...}``."""
    return given if given is None or isinstance(given, Mapping | MarketFile) else {"path": given}


def _entries(given: Any) -> Any:
    return [] if given in (None, "", "null", "None") else [_entry(each) for each in listed(given)]


class Evidence(Settings):
    """The files of returns, factors, CDS quotes and ratings. Each is a path or a mapping."""

    returns: Annotated[ReturnsFile | None, BeforeValidator(_entry)] = None
    factors: Annotated[RatesFile | None, BeforeValidator(_entry)] = None
    quotes: Annotated[tuple[RatesFile, ...], BeforeValidator(_entries)] = ()
    ratings: Annotated[MarketFile | None, BeforeValidator(_entry)] = None
    filing_lag: int = Field(default=6, ge=0, le=24)  # months until portfolios are formed
    quantiles: int = Field(default=5, ge=2)  # the portfolios into which firms are sorted

    def found(self) -> "Evidence":
        """Return these settings with each path as found, less optional files that are absent."""

        def as_found(file: MarketFile | None) -> MarketFile | None:
            path = file.find() if file else None
            if file is None or path is None:
                return None
            paths: dict[str, Any] = {"path": path.as_posix()}
            if isinstance(file, ReturnsFile) and file.members:
                members = SideFile.of(file.members)
                found = file.find(str(members.path))
                paths["members"] = found and members.model_copy(update={"path": found.as_posix()})
            return file.model_copy(update=paths)

        files = {name: as_found(getattr(self, name)) for name in ("returns", "factors", "ratings")}
        quotes = tuple(filter(None, map(as_found, self.quotes)))
        return Evidence.parse(
            files | {"quotes": quotes, "filing_lag": self.filing_lag, "quantiles": self.quantiles}
        )

    def paths(self) -> list[str]:
        """List every file that is named."""
        files: list[File | None] = [self.returns, self.factors, *self.quotes, self.ratings]
        if self.returns and self.returns.members:
            files.append(SideFile.of(self.returns.members))
        return [name for file in files if file for name in named_files(file.path, file)]
