"""Choose the columns that make each amount, such as `sga`, and compute the amounts from them.

A layout gives each amount a list of formulas, best first. With ``sga: [xsga - xrd, xsga]``, a row
that has both columns takes their difference, and a row that lacks `xrd` takes `xsga`.
"""

import re
from collections.abc import Collection, Iterable

import pandas as pd

from riskprice.clean.files.table import Table
from riskprice.clean.records import RAW_PREFIX, ColumnChoice, list_raw_figures
from riskprice.clean.statements.formulas import Formula
from riskprice.clean.statements.layouts import Layout

# If several formulas make a field, the values of each are kept too, as "sga by xsga - xrd".
BY_FORMULA = " by "

Amounts = dict[str, list[Formula]]  # each field's formulas, best first


def find_formulas(layout: Layout, fields: Iterable[str], present: Collection[str]) -> Amounts:
    """List each field's formulas that need only the `present` columns."""
    return {field: layout.usable(field, present) for field in fields}


def find_fields(table: Table, amounts: Amounts) -> set[str]:
    """Find the amounts for which a table has a column."""
    return {
        field
        for field, formulas in amounts.items()
        if any(column in table.cells for formula in formulas for column in formula.columns)
    }


def group_by_statement(tables: list[Table], amounts: Amounts) -> list[list[Table]]:
    """Group the tables that hold the same statement: those that share over half of their fields.

    The tables of a group are later stacked, and the groups joined.
    """
    groups: list[tuple[set[str], list[Table]]] = []
    for table in tables:
        fields = find_fields(table, amounts)
        for fields_of_group, group in groups:
            if _mostly_overlap(fields, fields_of_group):
                group.append(table)
                break
        else:
            groups.append((fields, [table]))
    return [group for _, group in groups]


def drop_rival_columns(
    tables_by_statement: list[list[Table]], layout: Layout, amounts: Amounts
) -> dict[str, str]:
    """Remove the columns that a better one outranks. Return the first such title for each field.

    The layout's `rivals` are fields whose columns may mean different things, so that one must not
    fill another's gaps. Only the statement with the best column keeps any. Each of its tables keeps
    its own best, since stacked tables may have different names for one field.
    """
    first_dropped: dict[str, str] = {}
    for field in layout.rivals:
        formulas = amounts.get(field, [])
        if len(formulas) < 2:
            continue
        best = formulas[0].columns[0]
        ranked = dict.fromkeys(formula.columns[0] for formula in formulas if formula.columns)
        for tables in tables_by_statement:
            has_best = any(best in table.cells for table in tables)
            for table in tables:
                present = [column for column in ranked if column in table.cells]
                outranked = present[1:] if has_best else present
                if outranked:
                    first_dropped.setdefault(field, table.title(outranked[0]))
                    table.cells = table.cells.drop(columns=outranked)
    return first_dropped


def compute_amounts(
    rows: pd.DataFrame,
    layout: Layout,
    amounts: Amounts,
    tables: list[Table],
    dropped_rivals: dict[str, str],
) -> tuple[pd.DataFrame, list[ColumnChoice], list[str]]:
    """Compute and scale each amount. Also return the columns that were used, and notes on them."""
    raw_columns = list_raw_figures(rows)
    numbers = rows[raw_columns].rename(columns=lambda column: column.removeprefix(RAW_PREFIX))
    declared = tables[0].declaration.given.columns
    values = pd.DataFrame(index=rows.index)
    chosen, notes = [], []
    for field, alternatives in amounts.items():
        formulas = [each for each in alternatives if each.can_be_computed_from(numbers.columns)]
        amount, used = _apply_first_possible(formulas, numbers)
        scale = layout.scale.get(field, 1.0)
        values[field] = amount * scale
        if len(used) > 1:
            for formula, by_formula in used:
                values[field + BY_FORMULA + spell_formula(formula, tables)] = by_formula * scale
        if not formulas:
            continue
        best = formulas[0]
        described = [formula for formula, _ in used] or [best]
        description = ", else ".join(spell_formula(each, tables) for each in described)
        chosen.append((field, description, dropped_rivals.get(field, "")))
        if field not in declared and best.text in layout.cautions:
            notes.append(layout.cautions[best.text])
    return values, chosen, notes


def declare_amounts(amounts: Amounts, tables: list[Table]) -> None:
    """Enter each field's formulas in the declaration, except those whose columns were removed."""
    present = {column for table in tables for column in table.cells}
    for field, formulas in amounts.items():
        for formula in formulas:
            if formula.can_be_computed_from(present):
                tables[0].declaration.detect(f"columns.{field}", spell_formula(formula, tables))


def spell_formula(formula: Formula, tables: list[Table]) -> str:
    """Write a formula for the user. One that is a single column gets the source's own spelling."""
    if len(formula.columns) != 1 or formula.terms[0].weight != 1:
        return re.sub(r"\s+", " ", formula.text)
    (column,) = formula.columns
    return next((table.title(column) for table in tables if column in table.cells), column)


def _mostly_overlap(first: set[str], second: set[str]) -> bool:
    return first == second or len(first & second) > len(first | second) / 2


def _apply_first_possible(
    formulas: list[Formula], numbers: pd.DataFrame
) -> tuple[pd.Series, list[tuple[Formula, pd.Series]]]:
    """Give each row the first formula that has a value. List each one used, with its values."""
    result = pd.Series(float("nan"), index=numbers.index)
    used = []
    for formula in formulas:
        values = formula.evaluate(numbers)
        if formula.subtracted and formula is not formulas[-1]:
            # R&D that exceeds SG&A was never a part of it, so the next formula must serve.
            values = values.mask(values < 0)
        if (result.isna() & values.notna()).any():
            used.append((formula, values))
        result = result.fillna(values)
    return result, used
