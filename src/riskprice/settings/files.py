"""The settings that say where a file is, and how it is read."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    InstanceOf,
    SerializerFunctionWrapHandler,
    field_validator,
    model_serializer,
)

from riskprice.settings.base import Settings, listed, suggest
from riskprice.storage import as_pandas

NUMBERINGS = ("gvkey", "permno", "permco", "cik", "simfinid")  # vendors' numbers for firms
ID_FIELDS = ("firm", "ticker", *NUMBERINGS)
LONG_TABLE = ("item", "value")  # the fields of a table that has a row for each figure

Flow = Literal["cfo", "cfi", "sga", "interest", "state_variable", "fixed_costs"]
Unit = Literal["auto", "fraction", "percent", "bp"]

Names = Annotated[tuple[str, ...], BeforeValidator(listed)]
Flows = Annotated[tuple[Flow, ...], BeforeValidator(lambda v: listed(v) if v else ())]
FilePath = Annotated[str, BeforeValidator(lambda v: str(v) if isinstance(v, os.PathLike) else v)]


@dataclass(frozen=True, eq=False)
class Held:
    """A DataFrame given as a setting, wrapped so that it can be compared and tested for truth."""

    frame: Any
    name: str = ""  # for messages, if it was not the user who gave it


def _hold(given: Any) -> Any:
    is_frame = hasattr(given, "columns") and not isinstance(given, Settings)
    return Held(as_pandas(given)) if is_frame else given


Paths = Annotated[FilePath | tuple[FilePath, ...] | InstanceOf[Held], BeforeValidator(_hold)]


class Dialect(Settings):
    """How a table was saved. What is left as None or `auto` is detected."""

    sheet: str | tuple[str, ...] | None = None
    encoding: str | None = None
    delimiter: str | None = Field(default=None, min_length=1, max_length=1)
    decimal: Literal["auto", "point", "comma"] = "auto"
    date_order: Literal["auto", "dmy", "mdy", "ymd"] = "auto"
    date_origin: Literal["auto", "excel", "sas", "r"] = "auto"
    missing: Names = ()

    @field_validator("delimiter", mode="before")
    @classmethod
    def _typed_tab(cls, given: object) -> object:
        return "\t" if given in ("tab", r"\t") else given

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except LookupError:
            raise ValueError(f"{name!r} is not an encoding; try utf-8 or cp1252") from None
        return name


class Reading(Dialect):
    """The keys that say how any file is read."""

    # What `columns` may name in this kind of file. `scale` may name the amounts.
    LABELS: ClassVar[tuple[str, ...]] = ()
    AMOUNTS: ClassVar[tuple[str, ...]] = ()

    layout: FilePath = "auto"  # a vendor's name, or a YAML file that describes its columns
    columns: dict[str, str | tuple[str, ...]] = Field(default_factory=dict)
    scale: dict[str, float] = Field(default_factory=dict)
    keep: dict[str, Names] = Field(default_factory=dict)  # by column, the values of rows to read
    firm_from: str | None = None  # how the name of a file or sheet gives the firm: FIRM_annual*
    quarters: Literal["auto", "sum", "last"] = "auto"
    year_to_date: Flows | None = None  # the flows that are running totals

    @property
    def has_own_layout(self) -> bool:
        return self.layout.endswith((".yaml", ".yml"))

    @field_validator("columns")
    @classmethod
    def _known_fields(cls, columns: dict[str, Any]) -> dict[str, Any]:
        check_fields(columns, (*cls.LABELS, *cls.AMOUNTS, "date", "period_end", *LONG_TABLE))
        if "date" in columns and "period_end" in columns:
            raise ValueError("date is another name for period_end; give only one of them")
        empty = [field for field, titles in columns.items() if not titles]
        if empty:
            raise ValueError(f"no column is named for {empty[0]}")
        return {"period_end" if field == "date" else field: c for field, c in columns.items()}

    @field_validator("scale")
    @classmethod
    def _known_amounts(cls, scale: dict[str, float]) -> dict[str, float]:
        check_fields(scale, cls.AMOUNTS)
        return scale

    @field_validator("firm_from")
    @classmethod
    def _marks_the_firm(cls, pattern: str | None) -> str | None:
        if pattern is not None and pattern.count("FIRM") != 1:
            raise ValueError("write FIRM once, where the name gives the firm, as in FIRM_annual*")
        return pattern


def check_fields(given: Iterable[str], valid: tuple[str, ...]) -> None:
    for field in given:
        if field not in valid:
            raise ValueError(f"{field!r} is not valid. {suggest(field, valid)}".strip())


def named_files(path: Any, given: Reading) -> list[str]:
    """List the paths in a setting, and the user's own layout if the file is read with one."""
    paths = []  # a DataFrame has none
    if isinstance(path, str):
        paths = [path]
    elif isinstance(path, tuple):
        paths = list(path)
    return [*paths, given.layout] if given.has_own_layout else paths


class File(Reading):
    """A file's path, with the keys for reading it."""

    path: Any  # each kind of file narrows it

    @classmethod
    def of(cls, given: Any) -> Self:
        """Make one from a path alone, or from a mapping that has a path."""
        return cls.model_validate(given if isinstance(given, Mapping | cls) else {"path": given})

    def with_sole_item(self, field: str) -> Self:
        """Read `columns.value` as naming `field`, unless `columns.item` makes it a long table.

        In a file of market caps, ``{"value": "Close"}`` becomes ``{"market_cap": "Close"}``.
        """
        if "value" not in self.columns or "item" in self.columns:
            return self
        columns = {field if key == "value" else key: title for key, title in self.columns.items()}
        return self.model_copy(update={"columns": columns})

    @model_serializer(mode="wrap")
    def _as_written(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Dump only the keys that the user gave. A side file takes the others from its source."""
        written = {key: value for key, value in dump(self).items() if key in self.model_fields_set}
        return {key: written[key] for key in sorted(written, key=lambda key: key != "path")}


class SeriesFile(File):
    """A dated series, such as yields. `column` picks one of several, by title or by tenor."""

    AMOUNTS = ("value",)

    path: FilePath
    column: str | None = None
    unit: Unit = "auto"


class SeriesPath(str):
    """The path of a series that was given with keys for reading it.

    A specification's `rate` and `growth` serve as labels and as keys of caches. So this is text,
    and two readings of one file are unequal.
    """

    file: SeriesFile

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        file = SeriesFile.of(given)
        path = cls(file.path)
        path.file = file
        return path

    def __str__(self) -> str:
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SeriesPath) and self.file == other.file

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


def series_file(path: str) -> SeriesFile:
    """Return the settings for reading the file that a specification's `rate` or `growth` names."""
    return path.file if isinstance(path, SeriesPath) else SeriesFile(path=path)
