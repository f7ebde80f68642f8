"""Which formulas give a source's amounts, and what they come to."""

import re
from collections.abc import Collection, Iterable

import pandas as pd

from riskprice.clean.files.table import Table
from riskprice.clean.records import RAW_PREFIX, ColumnChoice
from riskprice.clean.statements.formulas import Formula
from riskprice.clean.statements.layouts import Layout

Amounts = dict[str, list[Formula]]  # for each field, its alternatives


def find_formulas(layout: Layout, fields: Iterable[str], present: Collection[str]) -> Amounts:
    return {field: layout.usable(field, present) for field in fields}


def group_by_statement(tables: list[Table], amounts: Amounts) -> list[list[Table]]:
    """Group tables that share over half of their fields. Those are stacked, and groups joined."""
    kinds: list[tuple[set[str], list[Table]]] = []
    for table in tables:
        own = find_fields(table, amounts)
        for fields, kind in kinds:
            if fields == own or 2 * len(fields & own) > len(fields | own):
                kind.append(table)
                break
        else:
            kinds.append((own, [table]))
    return [kind for _, kind in kinds]


def find_fields(table: Table, amounts: Amounts) -> set[str]:
    return {
        field
        for field, formulas in amounts.items()
        if any(column in table.cells for formula in formulas for column in formula.columns)
    }


def drop_rival_columns(
    kinds: list[list[Table]], layout: Layout, amounts: Amounts
) -> dict[str, str]:
    """Remove columns that a better one outranks, and name the first for each field.

    Tables that are stacked may each have their own name for a field.
    """
    passed: dict[str, str] = {}
    for field in (field for field in layout.rivals if len(amounts.get(field, ())) > 1):
        best = amounts[field][0].columns[0]
        ranked = [column for formula in amounts[field] for column in formula.columns[:1]]
        for kind in kinds:
            holds_best = any(best in table.cells for table in kind)
            for table in kind:
                own = [column for column in dict.fromkeys(ranked) if column in table.cells]
                if rivals := own[1:] if holds_best else own:
                    passed.setdefault(field, table.title(rivals[0]))
                    table.cells = table.cells.drop(columns=rivals)
    return passed


def compute_amounts(
    rows: pd.DataFrame,
    layout: Layout,
    amounts: Amounts,
    tables: list[Table],
    passed: dict[str, str],
) -> tuple[pd.DataFrame, list[ColumnChoice], list[str]]:
    """Each amount from the first alternative that its row has; the columns used; and notes."""
    raw = [column for column in rows if column.startswith(RAW_PREFIX)]
    numbers = rows[raw].rename(columns=lambda column: column.removeprefix(RAW_PREFIX))
    found, chosen = pd.DataFrame(index=rows.index), []
    notes: list[str] = []
    declaration = tables[0].declaration
    for field, formulas in amounts.items():
        result, used = pd.Series(float("nan"), index=rows.index), []
        formulas = [f for f in formulas if all(column in numbers for column in f.columns)]
        for formula in formulas:
            values = formula.evaluate(numbers)
            if formula.subtracted and formula is not formulas[-1]:
                values = values.mask(values < 0)  # what is taken out was never in it
            if (result.isna() & values.notna()).any():
                used.append(spell_formula(formula, tables))
            result = result.fillna(values)
        found[field] = result * layout.scale.get(field, 1.0)
        if formulas:
            column = ", else ".join(used or [spell_formula(formulas[0], tables)])
            chosen.append((field, column, passed.get(field, "")))
            if field not in declaration.given.columns and formulas[0].text in layout.cautions:
                notes.append(layout.cautions[formulas[0].text])
    return found, chosen, notes


def declare_amounts(amounts: Amounts, tables: list[Table]) -> None:
    """Enter each field's alternatives in the declaration, but for rivals that were passed over."""
    present = {column for table in tables for column in table.cells}
    for field, formulas in amounts.items():
        for formula in (formula for formula in formulas if present.issuperset(formula.columns)):
            tables[0].declaration.detect(f"columns.{field}", spell_formula(formula, tables))


def spell_formula(formula: Formula, tables: list[Table]) -> str:
    """A formula with the source's own spelling of its columns."""
    titles = [
        next((table.title(column) for table in tables if column in table.cells), column)
        for column in formula.columns
    ]
    if len(titles) == 1 and formula.terms[0].weight == 1:
        return titles[0]
    return re.sub(r"\s+", " ", formula.text)
