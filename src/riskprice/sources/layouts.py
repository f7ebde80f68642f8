"""Column maps: which of a source's columns hold which field."""

import re
from collections.abc import Collection, Iterator
from functools import cache
from pathlib import Path
from typing import Annotated, Literal, cast

import pandas as pd
from pydantic import BeforeValidator, Field

from riskprice.errors import InputError
from riskprice.settings.base import Settings, read_yaml, suggest
from riskprice.settings.source import Amount, Label, Names, SourceSettings
from riskprice.tables.grid import Table, normal

PANEL_FIELDS = ("state_variable", "cash", "fixed_costs", "coupon_rate", "liabilities", "market_cap")
STATEMENT_FIELDS = ("cfo", "cfi", "sga", "interest", "liabilities", "cash", "market_cap")
ZERO = "0"  # maps a field that the source does not have

Extra = Literal["ticker", "cik", "gics_sector", "origin", "market_cap_basis"]
Choices = Annotated[tuple[str, ...], BeforeValidator(lambda v: v if isinstance(v, list) else [v])]


class Layout(Settings):
    columns: dict[Literal[Label, Amount, Extra], Choices]
    scale: dict[Amount, float] = Field(default_factory=dict)
    keep: dict[str, Names] = Field(default_factory=dict)
    id_digits: int = 0  # restores the leading zeros of numeric ids

    @property
    def amounts(self) -> tuple[str, ...]:
        return PANEL_FIELDS if "state_variable" in self.columns else STATEMENT_FIELDS

    def choices(self, field: str) -> tuple[str, ...]:
        return self.columns.get(cast(Amount, field), ())

    def titles(self) -> set[str]:
        """Every column that this layout could use."""
        formulas = [formula for choices in self.columns.values() for formula in choices]
        terms = [term for formula in formulas for term in re.split(r"[+*]", formula)]
        return {normal(title) for title in (*formulas, *terms, *self.keep)}

    def usable(self, field: str, present: Collection[str]) -> list[list[list[str]]]:
        """The field's alternatives that the columns allow, each as a sum of products."""
        found: list[list[list[str]]] = []
        for formula in self.choices(field):
            terms = [[normal(part) for part in term.split("*")] for term in formula.split("+")]
            if formula == ZERO:
                found.append([])
            elif normal(formula) in present:
                found.append([[normal(formula)]])
            elif field in self.amounts and all(part in present for t in terms for part in t):
                found.append(terms)
        return found

    def column(self, field: str, present: Collection[str]) -> str | None:
        """The best column for a field that is not an amount."""
        return next((terms[0][0] for terms in self.usable(field, present) if terms), None)

    def evaluate(self, field: str, numbers: pd.DataFrame) -> pd.Series:
        """An amount, from the first alternative that each row has."""
        result = pd.Series(float("nan"), index=numbers.index)
        for terms in self.usable(field, numbers.columns):
            result = result.fillna(sum(numbers[t].prod(axis=1, skipna=False) for t in terms))
        return result * self.scale.get(cast(Amount, field), 1.0)

    def adapted(self, settings: SourceSettings) -> "Layout":
        """This layout with the user's columns, scales and row choices laid over it."""
        columns = dict(self.columns)
        columns.update((field, (title,)) for field, title in settings.columns.items())
        if "period_end" in settings.columns and "year" not in settings.columns:
            columns.pop("year", None)
        keep = {normal(title): values for title, values in {**self.keep, **settings.keep}.items()}
        scale = {**self.scale, **settings.scale}
        return self.model_copy(update={"columns": columns, "scale": scale, "keep": keep})


@cache
def _built_in() -> dict[str, Layout]:
    maps = read_yaml(Path(__file__).with_name("layouts.yaml"))
    return {name: Layout.parse(layout, name) for name, layout in maps.items()}


def candidate_layouts(settings: SourceSettings) -> dict[str, Layout]:
    layouts, name = _built_in(), settings.layout
    if name in layouts:
        layouts = {name: layouts[name]}
    elif name.endswith((".yaml", ".yml")):
        layouts = {name: Layout.parse(read_yaml(Path(name)), name)}
    elif name != "auto":
        raise InputError(
            f"layout: {name!r} is not a layout or a YAML file. {suggest(name, layouts)}"
        )
    return {name: layout.adapted(settings) for name, layout in layouts.items()}


def recognise(table: Table, layouts: dict[str, Layout], settings: SourceSettings) -> Layout:
    """The layout that the table's columns fit, or an error that lists all that are missing."""
    present = set(table.cells.columns)

    def misfit(name: str) -> tuple[int, int]:
        return len(list(_missing(layouts[name], present, settings))), -len(
            layouts[name].titles() & present
        )

    name = min(layouts, key=misfit)
    if missing := list(_missing(layouts[name], present, settings)):
        shown = ", ".join(table.header[:30]) + (", ..." if len(table.header) > 30 else "")
        raise InputError(
            f"{table.name}: missing columns for the nearest layout, {name}: {'; '.join(missing)}. "
            f"The file has: {shown}. If they are there under other names, map them with the "
            "setting columns.FIELD=NAME."
        )
    return layouts[name]


def _missing(layout: Layout, present: set[str], settings: SourceSettings) -> Iterator[str]:
    joined = {"market_cap"} if settings.market_caps else set()
    joined |= {"sector", "industry", "sic"} if settings.sectors else set()
    for field in dict.fromkeys(("firm", "year", *layout.amounts, *settings.columns)):
        fields = ("year", "period_end") if field == "year" not in settings.columns else (field,)
        if field not in joined and not any(layout.usable(each, present) for each in fields):
            titles = [t for each in fields for t in layout.choices(each)]
            yield field if field in titles or not titles else f"{' or '.join(titles)} ({field})"
    yield from (f"{title} (keep)" for title in settings.keep if normal(title) not in present)
