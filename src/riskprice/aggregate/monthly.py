"""The index at each month's end, from the yearly statements and that month's prices."""

import numpy as np
import pandas as pd

from riskprice.aggregate.causes import CAUSES, add_cash, split_changes
from riskprice.aggregate.cells import Cells
from riskprice.aggregate.chain import is_thin
from riskprice.aggregate.series import member_rows
from riskprice.settings.specification import Specification
from riskprice.solve import assumptions
from riskprice.solve.firm_years import mbar_at
from riskprice.wording import all_years, count, some

COLUMNS = {"month": "str", "firms": "int64", "mbar": "float64", "cv": "float64"}
CAUSE_COLUMNS = {"month": "str"} | dict.fromkeys(["change", *CAUSES], "float64")
FIRST_YEAR = 1970  # `month` counts from January of this year, as NumPy's dates do


def monthly_series(
    firm_years: pd.DataFrame, firm_months: pd.DataFrame, spec: Specification
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """Compute the index and dispersion by month, the causes of its changes, and notes on gaps.

    A firm keeps the statements, σ and membership of the year that `firm_months` names. Only its
    market cap changes, with its price.
    """
    firm_years = add_cash(member_rows(firm_years), spec.tax)
    rows = firm_years.merge(firm_months, on=["firm", "year"]).sort_values(["firm", "month"])
    notes = [_coverage_note(firm_years, rows, spec)]
    rows, missing_years = _add_rate_and_growth(rows, spec)
    if missing_years:
        notes.append(
            "The monthly index leaves out the months that would take their rate or growth from "
            f"the end of {all_years(missing_years)}, for which there is none."
        )
    rows = _solve_at_monthly_prices(rows, spec)
    unsolved = rows["mbar"].isna()
    if unsolved.any():
        notes.append(
            f"No m̄ gives the market cap in {count(unsolved.sum(), 'firm-month')}, of "
            f"{some(rows.loc[unsolved, 'firm'].unique(), 3)}. The monthly index leaves those out."
        )
    # Months are numbered one after the other, so they are linked just as years are.
    rows = rows.assign(year=rows["month"]).drop(columns="unfinished", errors="ignore")
    solved = rows[~unsolved]
    return _aggregate_by_month(solved, spec.index), _split_monthly_changes(solved, spec), notes


def well_covered_months(monthly: pd.DataFrame) -> pd.DataFrame:
    """Leave out the months with unusually few firms, and index the rest by month."""
    return monthly[~is_thin(monthly["firms"].to_numpy())].set_index("month")


def _add_rate_and_growth(rows: pd.DataFrame, spec: Specification) -> tuple[pd.DataFrame, list[int]]:
    """Give each month the r and μ of the latest year's end.

    December 2008 to November 2009 thus take those of 2008. Months whose year has none are left out,
    and those years are returned too.
    """
    ended_years = (rows["month"] + 1) // 12  # how many, since `FIRST_YEAR` began
    # With `growth: estimated`, a firm's own μ is already in the column `growth`.
    rows = rows.assign(year=FIRST_YEAR + ended_years - 1, mu=rows["growth"])
    missing_years = assumptions.years_not_covered(spec, set(rows["year"].unique()))
    rows = rows[~rows["year"].isin(missing_years)]
    rows = rows.assign(rate=assumptions.rates(spec, rows["year"]))
    return rows.assign(growth=assumptions.growth(spec, rows)), missing_years


def _solve_at_monthly_prices(rows: pd.DataFrame, spec: Specification) -> pd.DataFrame:
    """Move each market cap with the price, and solve again. `mbar` is NaN without a solution."""
    gain = rows["market_cap"] * (rows["price_change"] - 1)
    rows = rows.assign(
        market_cap=rows["market_cap"] + gain, claim=rows["claim"] + gain / (1 - spec.tax)
    )
    solvable = rows[(rows["claim"] > 0) & (rows["fixed_charges"] >= 0)]
    mbar = mbar_at(solvable, solvable["sigma"].to_numpy())
    return rows.assign(mbar=pd.Series(mbar, solvable.index))


def _aggregate_by_month(rows: pd.DataFrame, method: str) -> pd.DataFrame:
    if rows.empty:
        return pd.DataFrame(columns=list(COLUMNS)).astype(COLUMNS)
    cells, mbar = Cells(rows), rows["mbar"].to_numpy()
    return pd.DataFrame(
        {
            "month": _name_months(cells.keys["year"]),
            "firms": cells.keys["firms"],
            "mbar": cells.index(mbar, method),
            "cv": cells.dispersion(mbar),
        }
    ).astype(COLUMNS)


def _split_monthly_changes(rows: pd.DataFrame, spec: Specification) -> pd.DataFrame:
    if rows.empty:
        return pd.DataFrame(columns=list(CAUSE_COLUMNS)).astype(CAUSE_COLUMNS)
    causes = split_changes(rows, spec).rename(columns={"year": "month"})
    return causes.assign(month=_name_months(causes["month"])).astype(CAUSE_COLUMNS)


def _name_months(numbers: pd.Series) -> np.ndarray:
    return np.datetime_as_string(numbers.to_numpy().astype("datetime64[M]"))


def _coverage_note(firm_years: pd.DataFrame, priced: pd.DataFrame, spec: Specification) -> str:
    firms = pd.Index(firm_years["firm"].unique())
    unpriced = firms.difference(priced["firm"].unique())
    if unpriced.empty:
        note = f"The monthly index has prices for all {count(len(firms), 'kept firm')}."
    else:
        note = (
            f"The monthly index leaves out {len(unpriced):,} of {count(len(firms), 'kept firm')}, "
            f"which lack prices: {some(unpriced, 3)}."
        )
    if not spec.real_time:
        note += " Its σ and filters still draw on later years, unless real_time is set."
    return note
