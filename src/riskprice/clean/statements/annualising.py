"""Turn quarterly and half-yearly statements into yearly ones.

Flows are summed over a year's rows, or read from its last row if that holds the whole year.
Balances are always those of the last row. With flows that are summed:

    period   cfo   cash           year   cfo   cash
    Q1        10      5
    Q2        12      6     ->    2020    48      8
    Q3        11      7
    Q4        15      8

`interim_rows` finds such rows, `fiscal_years` gives them their year, and `flow_basis` says which
flows to sum. A row that goes into no year stays in the statement, with a `drop_reason`.
"""

from typing import get_args

import pandas as pd

from riskprice.clean.files.calendar import HALF, QUARTER, YEAR, ending_months
from riskprice.clean.files.declaration import Declaration
from riskprice.clean.records import RAW_PREFIX, ROWS_SUMMED, list_carried
from riskprice.clean.statements.amounts import Amounts
from riskprice.clean.statements.fiscal_years import (
    InterimFlows,
    find_year_end_months,
    place_in_fiscal_years,
    year_end_months_by_dates,
)
from riskprice.clean.statements.flow_basis import Basis, choose_basis, flag_firms_on_another_basis
from riskprice.clean.statements.flow_patterns import FIRM_YEAR, Flows
from riskprice.clean.statements.interim_rows import InterimRows, find_interim_rows
from riskprice.clean.statements.layouts import MARKET_FIELDS, Layout
from riskprice.clean.statements.statement import Statement, usable_rows
from riskprice.clean.statements.yearly_subtotals import drop_yearly_subtotals
from riskprice.settings.files import Flow
from riskprice.wording import some

FLOW_FIELDS: tuple[str, ...] = get_args(Flow)
PERIOD_NAMES = {QUARTER: "quarter", HALF: "half"}


def annualise(
    name: str,
    statements: list[Statement],
    layout: Layout,
    amounts: Amounts,
    declaration: Declaration,
) -> None:
    """Replace each statement's interim rows with yearly ones. An annual row is always preferred."""
    usable_fields: set[str] = set()
    for statement in statements:
        if len(usable_rows(statement.rows)):
            usable_fields |= statement.fields

    given = declaration.given
    said_to_be_totals = given.quarters == "last" or bool(given.year_to_date)
    with_interim_rows, interim_flows, rows_with_annual_flows = [], [], []
    for statement in statements:
        flows = _find_flows(statement, amounts)
        has_unmet_field = bool(statement.fields - usable_fields)
        interim = find_interim_rows(statement.rows, flows, layout, declaration, has_unmet_field)
        if len(interim.rows):
            with_interim_rows.append((statement, interim))
        if flows and len(interim.rows):
            may_be_totals = said_to_be_totals or interim.marked_as_totals
            interim_flows.append(InterimFlows(interim.rows, flows, may_be_totals))
        elif flows:
            rows_with_annual_flows.append(statement.rows)
    if not with_interim_rows:
        return

    year_end_months = find_year_end_months(interim_flows, map(usable_rows, rows_with_annual_flows))
    for statement, interim in with_interim_rows:
        # If all flows are annual, a series of prices is left as it is. The join then asks for the
        # setting market_caps, which picks the right price for each year.
        if not interim_flows and _is_only_a_price_series(statement, interim):
            continue
        _replace_interim_rows(
            name, statement, interim, year_end_months, layout, amounts, declaration
        )


def _find_flows(statement: Statement, amounts: Amounts) -> Flows:
    flows: Flows = {}
    for field in FLOW_FIELDS:
        for formula in amounts.get(field, ()):
            flows |= {RAW_PREFIX + column: field for column in formula.columns}
    return {column: field for column, field in flows.items() if column in statement.rows}


def _is_only_a_price_series(statement: Statement, interim: InterimRows) -> bool:
    """Tell whether these are prices or caps, not marked as quarters, and without yearly rows."""
    if not statement.fields <= MARKET_FIELDS:
        return False
    if statement.rows["months"].notna().any():
        return False
    yearly = usable_rows(statement.rows.drop(interim.rows.index))
    return not interim.rows["firm"].isin(yearly["firm"].unique()).all()


def _replace_interim_rows(
    name: str,
    statement: Statement,
    interim: InterimRows,
    year_end_months: pd.Series,
    layout: Layout,
    amounts: Amounts,
    declaration: Declaration,
) -> None:
    flows = _find_flows(statement, amounts)
    result = statement.rows.drop(interim.rows.index)
    for _, equally_long in interim.rows.groupby("months"):
        rows = place_in_fiscal_years(equally_long, year_end_months)
        drop_yearly_subtotals(result, rows, flows, amounts)
        is_superseded = _flag_superseded(rows, annual=usable_rows(result))
        needs_basis = (rows["months_to_year_end"][~is_superseded] == 0).any()
        basis = Basis()
        if needs_basis and not interim.marked_as_totals:
            basis = choose_basis(name, rows, flows, layout, declaration)

        if basis.assumption:
            is_odd = flag_firms_on_another_basis(rows, flows, basis)
            rows.loc[is_odd, "drop_reason"] = (
                "its quarters follow another pattern than other firms'"
            )
        rows.loc[is_superseded, "drop_reason"] = "the annual statement is used"

        if basis.summed:
            years = _sum_into_years(rows, basis, _subtracted_columns(amounts))
        else:
            years = _keep_last_rows(rows)
        if flows and (years["drop_reason"] == "").any():
            _report_basis(statement, basis, flows, declaration)
            statement.notes += _note_calendar_years(name, years)
        years = years.drop(columns=["is_numbered", "is_by_calendar"])
        result = pd.concat([result, years], ignore_index=True)
    statement.rows = result


def _flag_superseded(rows: pd.DataFrame, annual: pd.DataFrame) -> pd.Series:
    """Flag interim rows whose year has an annual row, or ends in another month than those do."""
    if annual.empty:
        return pd.Series(False, rows.index)
    interim_month = (ending_months(rows["end"]) + rows["months_to_year_end"]) % YEAR
    annual_month = rows["firm"].map(year_end_months_by_dates(annual)).astype(float)
    ends_in_another_month = (interim_month - annual_month).abs() > 0  # false if either is unknown
    annual_years = pd.MultiIndex.from_frame(annual[FIRM_YEAR])
    has_annual_row = pd.MultiIndex.from_frame(rows[FIRM_YEAR]).isin(annual_years)
    return ends_in_another_month | has_annual_row


def _keep_last_rows(rows: pd.DataFrame) -> pd.DataFrame:
    is_kept = rows["drop_reason"] == ""
    is_last = rows["months_to_year_end"] == 0
    has_last = (is_kept & is_last).groupby([rows[key] for key in FIRM_YEAR]).transform("any")
    reason = rows["drop_reason"].mask(is_kept & ~is_last, "the year's last row is used")
    reason = reason.mask(is_kept & ~has_last, "the year lacks its last row")
    return rows.assign(drop_reason=reason)


def _sum_into_years(rows: pd.DataFrame, basis: Basis, may_have_gaps: set[str]) -> pd.DataFrame:
    """Make one row of each complete year, with flows summed and all else as in its last period.

    A sum is missing if one period's figure is, unless its column is among `may_have_gaps`.
    """
    months = int(rows["months"].iloc[0])
    periods_a_year = YEAR // months
    _drop_incomplete_years(rows, months)
    is_kept = rows["drop_reason"] == ""
    in_order = rows[is_kept].sort_values(
        [*FIRM_YEAR, "months_to_year_end"], ascending=[True, True, False]
    )
    # Every year is complete, so these are all first quarters, all second quarters, and so on.
    periods = [
        in_order.iloc[number::periods_a_year].reset_index(drop=True)
        for number in range(periods_a_year)
    ]
    years = periods[-1].copy()
    for column in basis.summed:
        figures = pd.concat([period[column] for period in periods], axis=1)
        fewest_figures = 1 if column in may_have_gaps else periods_a_year
        years[column] = figures.sum(axis=1, min_count=fewest_figures)
    for period in reversed(periods[:-1]):
        years["place"] = period["place"] + " + " + years["place"]
    years[ROWS_SUMMED] = float(periods_a_year)
    return pd.concat([years, rows[~is_kept]], ignore_index=True)


def _drop_incomplete_years(rows: pd.DataFrame, months: int) -> None:
    """Drop exact repeats, and then each year that does not have every period once."""
    is_repeat = rows.duplicated(
        rows.columns.drop(["place", "order", "source", *list_carried(rows)])
    )
    rows.loc[is_repeat & (rows["drop_reason"] == ""), "drop_reason"] = "repeats an earlier row"

    period = PERIOD_NAMES[months]
    by_year = rows[rows["drop_reason"] == ""].groupby(FIRM_YEAR)
    row_count = by_year["months_to_year_end"].transform("size")
    period_count = by_year["months_to_year_end"].transform("nunique")
    faults = {
        f"the year lacks a {period}": period_count < YEAR // months,
        f"the year has a {period} twice": row_count > period_count,
    }
    if "currency" in rows:
        currency_count = by_year["currency"].transform("nunique")
        faults["its rows are in different currencies"] = currency_count > 1
    for reason, has_fault in faults.items():
        rows.loc[has_fault.index[has_fault], "drop_reason"] = reason


def _subtracted_columns(amounts: Amounts) -> set[str]:
    """List the columns that a formula subtracts, such as R&D. Many firms give it once a year."""
    formulas = [formula for alternatives in amounts.values() for formula in alternatives]
    return {RAW_PREFIX + column for formula in formulas for column in formula.subtracted}


def _note_calendar_years(name: str, years: pd.DataFrame) -> list[str]:
    firms = years["firm"][years["is_by_calendar"] & (years["drop_reason"] == "")].unique()
    if not len(firms):
        return []
    return [
        f"{name}: the interim rows of {some(firms)} have dates alone, so they make calendar years. "
        "For fiscal years, number them in a column such as fqtr, or name one with columns.period."
    ]


def _report_basis(
    statement: Statement, basis: Basis, flows: Flows, declaration: Declaration
) -> None:
    if basis.assumption:
        declaration.assume("quarters", "sum" if basis.summed else "last", basis.assumption)
        for column, field in flows.items():
            if column not in basis.summed:
                declaration.detect("year_to_date", field)
    elif basis.summed:
        statement.notes.append("Interim statements are summed into years.")
