"""Load the layouts, each of which says which of a vendor's columns holds which field.

The built-in layouts are the entries of layouts.yaml, whose heading explains every key. This is one:

    fmp:
      columns:
        firm: symbol
        cash: [cashAndShortTermInvestments, cashAndCashEquivalents]

`candidate_layouts` gives the layouts that a file may have, with the user's settings laid over each.
recognition.py then picks one of them.
"""

import re
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from riskprice.clean.files.table import normal
from riskprice.clean.statements import formulas
from riskprice.clean.statements.formulas import Formula
from riskprice.errors import InputError
from riskprice.locations import locate
from riskprice.settings.base import Settings, read_yaml, suggest
from riskprice.settings.files import LONG_TABLE, NUMBERINGS, Names, Reading, check_fields
from riskprice.settings.source import FirmData
from riskprice.settings.validation import MarketFile, RatesFile

# A source gives either the model's own inputs, or the statement items from which they are made.
PANEL_FIELDS = ("state_variable", "cash", "fixed_costs", "coupon_rate", "liabilities", "market_cap")
STATEMENT_FIELDS = ("cfo", "cfi", "sga", "interest", "liabilities", "cash", "market_cap")
MARKET_FIELDS = frozenset({"market_cap", "price", "shares"})
AMOUNTS = FirmData.AMOUNTS  # the fields that may be a formula of several columns
KINDS_OF_FILE = (FirmData, MarketFile, RatesFile)
FIELDS = (*(field for kind in KINDS_OF_FILE for field in kind.LABELS + kind.AMOUNTS), "period_end")
# These change what a figure means, so their usual titles count even under the user's own layout.
ALWAYS_HEEDED = ("currency", "period", "form", "unit", *NUMBERINGS)
SHARES_TITLE = re.compile(r"(?i)(?!.*(price|prc)).*(share|shr|shs|csho|nosh)")

Columns = dict[str, tuple[str, ...]]  # for each field, its titles or formulas, best first


def _flatten(titles: Any) -> list[Any]:
    """Turn one title, or a list that may hold lists, into one flat list."""
    if not isinstance(titles, list | tuple):
        return [titles]
    return [title for each in titles for title in _flatten(each)]


class Layout(Settings):
    """One entry of layouts.yaml, or the user's own file in that form.

    The methods take and give titles without case, spacing or punctuation, as a `Table` has them.
    """

    columns: dict[str, Annotated[tuple[str, ...], BeforeValidator(_flatten)]]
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
    def _check_field_names(cls, given: Any) -> Any:
        check_fields(given, (*FIELDS, *LONG_TABLE))
        return given

    @property
    def required_amounts(self) -> tuple[str, ...]:
        return PANEL_FIELDS if "state_variable" in self.columns else STATEMENT_FIELDS

    def alternatives(self, field: str) -> tuple[str, ...]:
        """Return the titles or formulas that may give a field, best first, as they are written."""
        return self.columns.get(field, ())

    def titles(self, fields: Iterable[str] | None = None) -> list[str]:
        """List every column that these fields could use; without fields, all that is looked for."""
        titles = []
        if not fields:
            fields = self.columns
            titles += [normal(title) for title in (*self.keep, *self.known_by)]
        for field in fields:
            for text in self.alternatives(field):
                titles += _columns_in_formula(text) if field in AMOUNTS else [normal(text)]
        return list(dict.fromkeys(titles))

    def usable(self, field: str, columns: Collection[str]) -> list[Formula]:
        """List an amount's formulas that can be computed from a file's `columns`, best first."""
        parsed = (formulas.parse(text, columns) for text in self.alternatives(field))
        distinct = {formula.terms: formula for formula in parsed if formula}
        return list(distinct.values())

    def present(self, field: str, columns: Collection[str]) -> list[str]:
        """List those of a file's `columns` that may hold a field, best first."""
        return [title for title in self.titles([field]) if title in columns]

    def has(self, field: str, columns: Collection[str]) -> bool:
        """Tell whether a file with these `columns` gives the field."""
        if field in AMOUNTS:
            return bool(self.usable(field, columns))
        return bool(self.present(field, columns))

    def is_known_by(self, columns: Collection[str]) -> bool:
        """Tell whether one of the `columns` is peculiar to this layout's vendor."""
        return any(normal(title) in columns for title in self.known_by)

    def with_settings(self, given: Reading) -> "Layout":
        """Return a copy in which the user's `columns`, `scale` and `keep` replace the vendor's."""
        declared = declared_columns(given)
        columns = self.columns | declared
        if "period_end" in declared and "year" not in declared:
            columns.pop("year", None)  # the year then follows from the declared dates
        keep = {normal(title): values for title, values in (self.keep | given.keep).items()}
        return self.model_copy(
            update={"columns": columns, "scale": self.scale | given.scale, "keep": keep}
        )

    def with_alternatives(self, before: Columns, after: Columns) -> "Layout":
        """Return a copy with more titles, to be tried before and after the layout's."""
        columns = {
            field: (*before.get(field, ()), *self.alternatives(field), *after.get(field, ()))
            for field in self.columns | before | after
        }
        return self.model_copy(update={"columns": columns})


def candidate_layouts(
    kind: str, given: Reading, inherited: Columns | None = None
) -> dict[str, Layout]:
    """Return the layouts that a file may have, by name, each with the user's settings applied.

    `kind` is a section of layouts.yaml, such as "sources" or "returns". If the user has set
    `layout`, that is the only candidate. `inherited` are the columns that were declared for a
    source: they are tried first in its side files, but need not be there.
    """
    usual_columns, layouts = _load_built_in(kind)
    chosen = given.layout
    if chosen in layouts:
        layouts = {chosen: layouts[chosen]}
    elif given.has_own_layout:
        layouts = {chosen: Layout.parse(read_yaml(locate(chosen)), chosen)}
        usual_columns = {
            field: titles for field, titles in usual_columns.items() if field in ALWAYS_HEEDED
        }
    elif chosen != "auto":
        raise InputError(
            f"layout: {chosen!r} is not a layout or a YAML file. {suggest(chosen, layouts)}"
        )
    return {
        name: layout.with_alternatives(inherited or {}, usual_columns).with_settings(given)
        for name, layout in layouts.items()
    }


def declared_columns(given: Reading) -> Columns:
    """Return the columns that the user has named with the setting `columns`.

    A market cap that is a product of two columns, such as "Price * Shares", also names the
    fields `price` and `shares`.
    """
    declared = {field: tuple(_flatten(titles)) for field, titles in given.columns.items()}
    caps = declared.get("market_cap", ())
    if len(caps) != 1:
        return declared
    factors = [factor.strip() for factor in caps[0].split("*")]
    if len(factors) != 2 or any(map(formulas.is_compound, factors)):
        return declared
    price, shares = factors
    if SHARES_TITLE.match(price) and not SHARES_TITLE.match(shares):
        price, shares = shares, price
    return {"price": (price,), "shares": (shares,), **declared}


def pooled_names(kind: str, key: str) -> list[str]:
    """Gather one list under `pooled` from all of a kind's entries, in the order of layouts.yaml.

    >>> pooled_names("series", "growth")
    ['growth', 'mu']
    """
    entries = _read_catalogue()[kind].values()
    return [name for entry in entries for name in entry.get("pooled", {}).get(key, ())]


def item_qualifiers() -> frozenset[str]:
    """Return the words that turn an item's name into another's, as "flow" does to "cash"."""
    return frozenset(word.rstrip("s") for word in _read_catalogue()["qualifiers"])


@cache
def _columns_in_formula(text: str) -> list[str]:
    return [column for formula in formulas.readings(text) for column in formula.columns]


@cache
def _read_catalogue() -> dict[str, Any]:
    return read_yaml(Path(__file__).with_name("layouts.yaml"))


@cache
def _load_built_in(kind: str) -> tuple[Columns, dict[str, Layout]]:
    """Parse one section of layouts.yaml into its `usual` columns and its layouts."""
    entries = dict(_read_catalogue()[kind])
    usual = Layout.parse({"columns": entries.pop("usual")})
    layouts = {}
    for name, entry in entries.items():
        keys = {key: value for key, value in entry.items() if key != "pooled"}
        layouts[name] = Layout.parse(keys, name)
    return usual.columns, layouts
