"""Leave one row of statements for each firm and year, and log or refuse the others.

`riskprice.clean.repeats` finds the rows that repeat or conflict. This module enters them in the
cleaning log, for side files too, and adds up classes of shares if the setting `conflicts` is "sum".
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Ledger, Positions, is_group_start
from riskprice.clean.panel.schema import AMOUNTS
from riskprice.clean.repeats import Repeats, find_repeats

SUMMED_CLASSES = "market cap summed over share classes"  # a remark in the cleaning log

RAW_STATEMENT_FIELDS = ("cfo", "cfi", "sga", "interest", "liabilities", "cash")
CLASS_FIELDS = ("market_cap", "shares")  # the amounts in which a firm's classes of shares differ
COMPARED_LABELS = ("sector", "sic", "share_class")


def list_statement_fields(ledger: Ledger) -> list[str]:
    """List the amounts that come from a firm's accounts, and so hold for all its classes."""
    if "cfo" in ledger:
        return list(RAW_STATEMENT_FIELDS)
    return [field for field in AMOUNTS if field != "market_cap"]


def settle_duplicates(ledger: Ledger, conflicts: str) -> None:
    """Drop exact repeats, and refuse rows that disagree unless `conflicts` settles them.

    "first" and "last" keep that row of the firm's year. "sum" adds up the rows that differ only in
    market cap or shares, as classes of shares do.
    """
    rows = ledger.kept_in_order()
    starts_year = is_group_start(ledger.firm.codes[rows], ledger["year"][rows])
    if starts_year.all():
        return
    firm_years = pd.Series(starts_year.cumsum(), index=rows)
    firm_years = firm_years[firm_years.duplicated(keep=False)]
    table = _tabulate(ledger, firm_years.index.to_numpy()).assign(firm_year=firm_years)
    repeats = find_repeats(table, ["firm_year"])
    drop_repeats(ledger, repeats, conflicts)

    conflicting = repeats.conflicting
    may_be_quarters = len(conflicting) > len(rows) / 2 and conflicting["firm_year"].nunique() > 1
    if conflicts in ("first", "last"):
        drop_repeats(ledger, find_repeats(conflicting, ["firm_year"], conflicts), conflicts)
        if may_be_quarters:
            ledger.assumptions.append(
                f"Most years in {ledger.name} have several rows. With conflicts={conflicts}, one "
                "of them is taken to hold the whole year's flows. If they are quarters or halves, "
                "name the column that numbers them with columns.period=NAME, and set quarters."
            )
        return

    accounts_differ = _differs_within_year(conflicting, list_statement_fields(ledger))
    is_class = ~accounts_differ & _differs_within_year(conflicting, list(CLASS_FIELDS))
    if conflicts == "sum":
        _add_up_classes(ledger, conflicting[is_class])
        repeats = replace(repeats, conflicting=conflicting[~is_class])
    has_classes = conflicts != "sum" and is_class.any()
    refuse_conflicts(ledger, repeats, _advise(has_classes, may_be_quarters))


def drop_repeats(ledger: Ledger, repeats: Repeats, conflicts: str) -> None:
    """Drop the exact repeats and the overruled rows, whose index holds positions in the ledger."""
    ledger.drop(repeats.exact.index, "repeats an earlier row")
    ledger.drop(repeats.overruled.index, f"conflicts with the {conflicts} such row")


def refuse_conflicts(ledger: Ledger, repeats: Repeats, advice: str) -> None:
    """Refuse the conflicting rows, if there are any, naming their firms, years and places."""

    def describe(row: int) -> str:
        firm, year = ledger.firm.text([row])[0], ledger["year"][row]
        return firm if np.isnan(year) else f"{firm} {year:.0f}"

    repeats.refuse_conflicts(ledger.name, describe, ledger.place, advice)


def _tabulate(ledger: Ledger, rows: Positions) -> pd.DataFrame:
    """Gather the fields in which two rows must agree for one to be an exact repeat."""
    fields = [*list_statement_fields(ledger), *CLASS_FIELDS]
    amounts = {field: ledger[field][rows] for field in fields}
    labels = {field: ledger.label(field).codes[rows] for field in COMPARED_LABELS}
    return pd.DataFrame({**amounts, **labels}, index=rows)


def _differs_within_year(table: pd.DataFrame, fields: list[str]) -> pd.Series:
    distinct_values = table.groupby("firm_year")[fields].transform("nunique", dropna=False)
    return (distinct_values > 1).any(axis=1)


def _add_up_classes(ledger: Ledger, classes: pd.DataFrame) -> None:
    for field in CLASS_FIELDS:
        values = ledger[field].copy()
        values[classes.index] = classes.groupby("firm_year")[field].transform("sum", skipna=False)
        ledger[field] = values
    is_later = classes.duplicated("firm_year")
    ledger.remark(classes.index[~is_later], SUMMED_CLASSES)
    ledger.drop(classes.index[is_later], "share class, added to the firm's first row")


def _advise(has_classes: bool, may_be_quarters: bool) -> str:
    if has_classes:
        return (
            "Where only the market cap differs and each row is a class of shares, set "
            "conflicts=sum to add them up. Otherwise remove the wrong ones."
        )
    if may_be_quarters:
        return (
            "Most years have several rows, which may be quarters or kinds of statement. "
            "Name the column that numbers the quarters with columns.period=NAME, or choose "
            "the yearly rows with keep.COLUMN=VALUE."
        )
    return (
        "Remove the wrong ones; if each restates the whole year, set conflicts=first "
        "or conflicts=last."
    )
