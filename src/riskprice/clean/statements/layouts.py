"""Column maps: which of a source's columns hold which field."""

import re
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.table import Roles, Search, normal
from riskprice.clean.statements import formulas
from riskprice.clean.statements.formulas import Formula
from riskprice.errors import InputError
from riskprice.locations import locate
from riskprice.settings.base import Settings, read_yaml, suggest
from riskprice.settings.files import LONG_TABLE, NUMBERINGS, Names, Reading, check_fields
from riskprice.settings.source import FirmData
from riskprice.settings.validation import MarketFile, RatesFile

PANEL_FIELDS = ("state_variable", "cash", "fixed_costs", "coupon_rate", "liabilities", "market_cap")
STATEMENT_FIELDS = ("cfo", "cfi", "sga", "interest", "liabilities", "cash", "market_cap")
MARKET_FIELDS = frozenset({"market_cap", "price", "shares"})
AMOUNTS = FirmData.AMOUNTS
KINDS_OF_FILE = (FirmData, MarketFile, RatesFile)
FIELDS = (*(f for kind in KINDS_OF_FILE for f in kind.LABELS + kind.AMOUNTS), "period_end")
# A layout of the user's own takes no usual names but for these fields.
ALWAYS_HEEDED = ("currency", "period", "form", "unit", *NUMBERINGS)
SHARES = re.compile(r"(?i)(?!.*(price|prc)).*(share|shr|shs|csho|nosh)")

Columns = dict[str, tuple[str, ...]]


def _flat(titles: Any) -> list[Any]:
    """One title, or a list that may hold lists, as one list."""
    if not isinstance(titles, list | tuple):
        return [titles]
    return [title for each in titles for title in _flat(each)]


class Layout(Settings):
    """layouts.yaml explains each key."""

    columns: dict[str, Annotated[tuple[str, ...], BeforeValidator(_flat)]]
    scale: dict[str, float] = Field(default_factory=dict)
    keep: dict[str, Names] = Field(default_factory=dict)
    known_by: Names = ()
    rivals: Names = ()
    quarters: Literal["auto", "sum", "last"] = "auto"
    year_to_date: Names = ()
    cautions: dict[str, str] = Field(default_factory=dict)
    fiscal_year: Names = ()
    own_years: bool = False
    id_digits: int = 0

    @field_validator("columns", "scale", "rivals")
    @classmethod
    def _known_fields(cls, given: Any) -> Any:
        check_fields(given, (*FIELDS, *LONG_TABLE))
        return given

    @property
    def amounts(self) -> tuple[str, ...]:
        return PANEL_FIELDS if "state_variable" in self.columns else STATEMENT_FIELDS

    @property
    def marks(self) -> set[str]:
        return set(map(normal, self.known_by))

    def choices(self, field: str) -> tuple[str, ...]:
        return self.columns.get(field, ())

    def titles(self, fields: Iterable[str] | None = None) -> list[str]:
        """Every column that these fields, or this layout, could use."""
        found = [] if fields else [normal(title) for title in (*self.keep, *self.known_by)]
        for field in fields or self.columns:
            for text in self.choices(field):
                found += _columns(text) if field in AMOUNTS else [normal(text)]
        return list(dict.fromkeys(found))

    def usable(self, field: str, present: Collection[str]) -> list[Formula]:
        """An amount's alternatives that the columns allow."""
        found = (formulas.parse(text, present) for text in self.choices(field))
        return list({formula.terms: formula for formula in found if formula}.values())

    def present(self, field: str, present: Collection[str]) -> list[str]:
        """The columns for a field that is not an amount, best first."""
        return [title for title in self.titles([field]) if title in present]

    def has(self, field: str, present: Collection[str]) -> bool:
        return bool((self.usable if field in AMOUNTS else self.present)(field, present))

    def adapted(self, given: Reading) -> "Layout":
        """This layout with a file's declared columns, scales and row choices laid over it."""
        own = own_columns(given)
        columns = self.columns | own
        if "period_end" in own and "year" not in own:
            columns.pop("year", None)
        changes = {
            "columns": columns,
            "scale": self.scale | given.scale,
            "keep": {normal(title): values for title, values in (self.keep | given.keep).items()},
        }
        return self.model_copy(update=changes)

    def also(self, before: Columns, after: Columns) -> "Layout":
        """This layout with more alternatives, to be tried before and after its own."""
        columns = {
            field: (*before.get(field, ()), *self.choices(field), *after.get(field, ()))
            for field in self.columns | before | after
        }
        return self.model_copy(update={"columns": columns})


@cache
def _columns(text: str) -> list[str]:
    return [column for formula in formulas.readings(text) for column in formula.columns]


def own_columns(given: Reading) -> Columns:
    """The user's columns. A market cap that is a product names a price and shares as well."""
    own = {field: tuple(_flat(titles)) for field, titles in given.columns.items()}
    caps = own.get("market_cap", ())
    factors = [factor.strip() for factor in caps[0].split("*")] if len(caps) == 1 else []
    if len(factors) == 2 and not any(map(formulas.is_compound, factors)):
        price, shares = sorted(factors, key=lambda title: bool(SHARES.match(title)))
        return {"price": (price,), "shares": (shares,), **own}
    return own


def candidate_layouts(
    kind: str, given: Reading, inherited: Columns | None = None
) -> dict[str, Layout]:
    """The layouts that a file of this kind may have, each adapted to its declaration.

    The `inherited` columns of a source come first in its side files, but need not be there.
    """
    usual, layouts = _built_in(kind)
    name = given.layout
    if name in layouts:
        layouts = {name: layouts[name]}
    elif given.has_own_layout:
        layouts = {name: Layout.parse(read_yaml(locate(name)), name)}
        usual = {field: titles for field, titles in usual.items() if field in ALWAYS_HEEDED}
    elif name != "auto":
        raise InputError(
            f"layout: {name!r} is not a layout or a YAML file. {suggest(name, layouts)}"
        )
    return {
        name: each.also(inherited or {}, usual).adapted(given) for name, each in layouts.items()
    }


def choose_layout(
    layouts: dict[str, Layout], present: Collection[str], holds: Iterable[str]
) -> tuple[str, Layout]:
    """The first layout that gives one of the fields `holds`, with its vendor's marks if any has."""

    def fit(name: str) -> tuple[bool, bool]:
        layout = layouts[name]
        gives = any(layout.has(field, present) for field in holds)
        return gives and not layout.marks.isdisjoint(present), gives

    name = max(layouts, key=fit)
    return name, layouts[name]


def search_for(
    layouts: Collection[Layout],
    declaration: Declaration,
    items: Iterable[str],
    default_item: str | None = None,
) -> Search:
    """What to look for in a file that has one of these layouts. `items` are fields."""

    def titles(fields: Iterable[str] | None) -> tuple[str, ...]:
        return tuple(dict.fromkeys(title for each in layouts for title in each.titles(fields)))

    roles = Roles(
        firm=("firm", *titles(["firm", "ticker"])),
        period=("date", *titles(["year", "period_end"])),
        items=frozenset(titles(list(items))),
        default_item=default_item,
        item_column=next(iter(titles(["item"])), None),
        value_column=next(iter(titles(["value"])), None),
        attributes=frozenset(titles(["unit", "form"])).difference(*(each.keep for each in layouts)),
        qualifiers=frozenset(word.rstrip("s") for word in _catalogue()["qualifiers"]),
    )
    return Search(frozenset((*titles(None), "firm", "date")), declaration, roles)


@cache
def _catalogue() -> dict[str, Any]:
    return read_yaml(Path(__file__).with_name("layouts.yaml"))


@cache
def _built_in(kind: str) -> tuple[Columns, dict[str, Layout]]:
    """The usual names in a kind of file, and its layouts."""
    entries = dict(_catalogue()[kind])
    usual = Layout.parse({"columns": entries.pop("usual")})
    return usual.columns, {name: Layout.parse(entry, name) for name, entry in entries.items()}
