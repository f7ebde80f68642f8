"""Column maps: which of a source's columns hold which field."""

import re
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, cast, get_args

from pydantic import BeforeValidator, Field

from riskprice.errors import InputError
from riskprice.settings.base import Settings, read_yaml, suggest
from riskprice.settings.source import Amount, Label, Names, SourceSettings
from riskprice.sources import formulas
from riskprice.sources.formulas import Formula
from riskprice.tables.table import Roles, Search, normal

PANEL_FIELDS = ("state_variable", "cash", "fixed_costs", "coupon_rate", "liabilities", "market_cap")
STATEMENT_FIELDS = ("cfo", "cfi", "sga", "interest", "liabilities", "cash", "market_cap")
AMOUNTS: tuple[str, ...] = get_args(Amount)
SHARES = re.compile(r"(?i)(?!.*(price|prc)).*(share|shr|shs|csho|nosh)")

Extra = Literal[
    "cik", "gics_sector", "origin", "market_cap_basis", "member", "share_class", "start", "end"
]
Choices = Annotated[tuple[str, ...], BeforeValidator(lambda v: v if isinstance(v, list) else [v])]


class Layout(Settings):
    """layouts.yaml explains each key."""

    columns: dict[Literal[Label, Amount, Extra], Choices]
    scale: dict[Amount, float] = Field(default_factory=dict)
    keep: dict[str, Names] = Field(default_factory=dict)
    known_by: Names = ()
    rivals: tuple[Amount, ...] = ()
    year_to_date: Names = ()
    cautions: dict[str, str] = Field(default_factory=dict)
    fiscal_year: Names = ()
    own_years: bool = False
    id_digits: int = 0

    @property
    def amounts(self) -> tuple[str, ...]:
        return PANEL_FIELDS if "state_variable" in self.columns else STATEMENT_FIELDS

    @property
    def marks(self) -> set[str]:
        return set(map(normal, self.known_by))

    def choices(self, field: str) -> tuple[str, ...]:
        return self.columns.get(cast(Amount, field), ())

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

    def adapted(self, settings: SourceSettings) -> "Layout":
        """This layout with the user's columns, scales and row choices laid over it."""
        columns: dict[Any, tuple[str, ...]] = dict(self.columns)
        own = own_columns(settings)
        columns.update((field, (title,)) for field, title in own.items())
        if "period_end" in own and "year" not in own:
            columns.pop("year", None)
        keep = {normal(title): values for title, values in {**self.keep, **settings.keep}.items()}
        cautions = {
            text: words for text, words in self.cautions.items() if text not in own.values()
        }
        scale = {**self.scale, **settings.scale}
        changes = {"columns": columns, "scale": scale, "keep": keep, "cautions": cautions}
        return self.model_copy(update=changes)


@cache
def _columns(text: str) -> list[str]:
    return [column for formula in formulas.readings(text) for column in formula.columns]


def own_columns(settings: SourceSettings) -> dict[str, str]:
    """The user's columns. A market cap that is a product names a price and shares as well."""
    own = {str(field): title for field, title in settings.columns.items()}
    if len(factors := own.get("market_cap", "").split("*")) == 2 and not any(
        map(formulas.is_compound, factors)
    ):
        price, shares = sorted(map(str.strip, factors), key=lambda title: bool(SHARES.match(title)))
        return {"price": price, "shares": shares, **own}
    return own


def search_for(
    layouts: Collection[Layout], items: Iterable[str], value: str | None = None
) -> Search:
    """What to look for in a source that has one of these layouts."""

    def titles(fields: Iterable[str] | None) -> tuple[str, ...]:
        return tuple(dict.fromkeys(title for each in layouts for title in each.titles(fields)))

    entity = ("firm", *titles(["firm", "ticker"]))
    period = ("date", *titles(["year", "period_end"]))
    roles = Roles(entity, period, value, frozenset(titles(list(items))))
    return Search(frozenset((*titles(None), "firm", "date")), roles)


@cache
def _catalogue() -> dict[str, Any]:
    return read_yaml(Path(__file__).with_name("layouts.yaml"))


@cache
def built_in(group: str) -> dict[str, Layout]:
    """The layouts of a source, or of a kind of side file."""
    usual = Layout.parse({"columns": _catalogue()["usual"]})
    return {
        name: _with_usual(Layout.parse(layout, name), usual.columns)
        for name, layout in _catalogue()[group].items()
    }


def _with_usual(layout: Layout, usual: dict[Any, tuple[str, ...]]) -> Layout:
    more = {field: (*layout.choices(field), *titles) for field, titles in usual.items()}
    return layout.model_copy(update={"columns": layout.columns | more})


def candidate_layouts(settings: SourceSettings) -> dict[str, Layout]:
    layouts, name = built_in("sources"), settings.layout
    if name in layouts:
        layouts = {name: layouts[name]}
    elif name.endswith((".yaml", ".yml")):
        usual = {field: tuple(_catalogue()["usual"][field]) for field in ("currency", "period")}
        layouts = {name: _with_usual(Layout.parse(read_yaml(Path(name)), name), usual)}
    elif name != "auto":
        raise InputError(
            f"layout: {name!r} is not a layout or a YAML file. {suggest(name, layouts)}"
        )
    return {name: layout.adapted(settings) for name, layout in layouts.items()}
