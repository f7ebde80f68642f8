"""Solving the model for m̄ in each firm-year of the kept firms.

The market cap fixes the shareholders' `claim` on the firm's operations, X = cap / (1 − tax) − cash.
The solver finds the payout yield y at which the model gives that claim. Since y = r + m̄σ − μ, the
risk premium is then y − r + μ, and m̄ is that premium over σ.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from riskprice.clean import list_carried
from riskprice.errors import InputError
from riskprice.models import event_firm
from riskprice.models.firm import Array
from riskprice.screen.histories import history_keys, select_as_of_years
from riskprice.screen.verdicts import kept_firms
from riskprice.settings.specification import Specification
from riskprice.solve import assumptions, reference_solver
from riskprice.solve.unfinished_years import find_unfinished_years

FIRST_COLUMNS = [
    *("firm", "year", "sector", "market_cap", "state_variable"),
    *("fixed_charges", "claim", "rate", "growth", "sigma"),
]
SOLVED = "solved"
STATUSES = {  # of the firm-years that are not solved
    "no_root": "market cap is no more than after-tax cash",
    "negative_charges": "fixed charges are negative",
    "not_converged": "the solver's residual was too large",
}


class _ModelInputs(NamedTuple):
    """The arguments of `event_firm.implied_payout` that follow the claim."""

    flow: Array  # δ
    debt: Array  # K, the present value of the fixed charges
    sigma: Array
    rate: Array
    hazard: Array  # λ, the yearly chance of the event
    loss: Array  # ω, the share of δ that the event takes


def solve_firm_years(panel: pd.DataFrame, firms: pd.DataFrame, spec: Specification) -> pd.DataFrame:
    """Find the m̄ that gives each kept firm's market cap in each year, in order of firm and year.

    Given vintages and the verdicts on them, it solves all years of each vintage.
    """
    rows = firm_year_inputs(panel, firms, spec)
    rows["growth"] = assumptions.growth(spec, rows)
    sigma = rows["sigma"].to_numpy()
    payout = payout_at(rows, sigma, spec.engine)
    status = _find_statuses(rows, payout)
    if not (status == SOLVED).any():
        raise InputError(
            f"no firm-year can be solved; in the first, {STATUSES[status[0]]}. If market caps "
            "are in another unit than the statements, set scale.market_cap."
        )

    premium = payout - rows["rate"] + rows["growth"]
    flow, debt, _, rate, hazard, loss = _gather_model_inputs(rows, sigma)
    slope = event_firm.claim_slope(flow, debt, payout, sigma, rate, hazard, loss)
    solved = rows[FIRST_COLUMNS].assign(
        mbar=premium / sigma,
        premium=premium,
        payout_yield=payout,
        project_value=flow / np.where(payout > 0, payout, np.nan),
        barrier=event_firm.barrier(flow, debt, payout, sigma, rate, hazard, loss),
        status=status,
        # m̄ times the volatility of equity, σ (1 − tax) δ ∂X/∂δ / E.
        equity_premium=premium * (1 - spec.tax) * slope / rows["market_cap"],
    )
    return solved.join(rows.drop(columns=[*FIRST_COLUMNS, "mu"]))


def firm_year_inputs(panel: pd.DataFrame, firms: pd.DataFrame, spec: Specification) -> pd.DataFrame:
    """Gather all that each kept firm-year's payout yield depends on. Growth is not among it."""
    keys = history_keys(panel)
    estimates = kept_firms(firms).reindex(columns=[*keys, "sigma", "mu"])
    rows = panel.drop(columns=["name", "industry"]).merge(estimates, on=keys)
    if spec.coupon == "first_firm":
        rows["coupon_rate"] = _take_first_firms_coupons(rows)
    inputs = rows[["firm", "year", "sector", "market_cap", "state_variable", "sigma", "mu"]].assign(
        fixed_charges=rows["fixed_costs"] + rows["coupon_rate"] * rows["liabilities"],
        claim=rows["market_cap"] / (1 - spec.tax) - rows["cash"],
        **assumed_columns(spec, rows["year"]),
        **rows.filter(["member", "as_of"]),
    )
    unfinished_years = find_unfinished_years(panel)
    if unfinished_years:
        inputs["unfinished"] = inputs["year"].isin(unfinished_years)
    return inputs.sort_values([*keys, "year"], ignore_index=True)


def assumed_columns(spec: Specification, years: pd.Series) -> dict[str, pd.Series | float]:
    """Build the columns of `firm_year_inputs` that come from the specification alone."""
    return {
        "rate": assumptions.rates(spec, years),
        "charge_growth": spec.charge_growth,
        "event_hazard": spec.event_hazard,
        "event_loss": spec.event_loss,
    }


def as_first_known(solved: pd.DataFrame) -> pd.DataFrame:
    """Keep one row for each firm-year. In real time, that is from the year's own vintage."""
    return select_as_of_years(solved).sort_values(["firm", "year"], ignore_index=True)


def add_source_columns(firm_years: pd.DataFrame, histories: pd.DataFrame) -> pd.DataFrame:
    """Add each firm-year's `period_end` and carried columns, from the panel or its vintages."""
    columns = ["firm", "year", "period_end", *list_carried(histories)]
    return firm_years.merge(select_as_of_years(histories)[columns], "left", on=["firm", "year"])


def unsolved_notes(firm_years: pd.DataFrame) -> list[str]:
    """Write a note for each reason why firm-years are left out of the aggregates."""
    unsolved = firm_years[firm_years["status"] != SOLVED]
    return [
        f"{len(rows):,} firm-year(s) have the status {status} and are left out of the aggregates: "
        f"{STATUSES[status]} (first: {rows['firm'].iloc[0]} {rows['year'].iloc[0]})."
        for status, rows in unsolved.groupby("status")
    ]


def mbar_at(firm_years: pd.DataFrame, sigma: Array) -> Array:
    """Solve each firm-year for m̄ at another σ. Leading axes of `sigma` hold more alternatives."""
    growth_less_rate = (firm_years["growth"] - firm_years["rate"]).to_numpy()
    return (payout_at(firm_years, sigma) + growth_less_rate) / sigma


def payout_at(rows: pd.DataFrame, sigma: Array, engine: str = "fast") -> Array:
    """Solve each firm-year for its payout yield at the given σ; NaN where it has none."""
    solver = reference_solver if engine == "reference" else event_firm
    return solver.implied_payout(rows["claim"].to_numpy(), *_gather_model_inputs(rows, sigma))


def _gather_model_inputs(rows: pd.DataFrame, sigma: Array) -> _ModelInputs:
    # Charges that grow at g give the same problem as flat ones, with r − g and μ − g.
    rate = (rows["rate"] - rows["charge_growth"]).to_numpy()
    return _ModelInputs(
        flow=rows["state_variable"].to_numpy(),
        debt=rows["fixed_charges"].to_numpy() / rate,
        sigma=sigma,
        rate=rate,
        hazard=rows["event_hazard"].to_numpy(),
        loss=rows["event_loss"].to_numpy(),
    )


def _find_statuses(rows: pd.DataFrame, payout: Array) -> np.ndarray:
    failures = {  # the first that applies
        "no_root": rows["claim"] <= 0,
        "negative_charges": rows["fixed_charges"] < 0,
        "not_converged": np.isnan(payout),
    }
    return np.select(list(failures.values()), list(failures), default=SOLVED)


def _take_first_firms_coupons(rows: pd.DataFrame) -> Array:
    """Give each firm's n-th year the coupon rate in the n-th row of the panel, or of its vintage.

    Those rows are the first firm's, and the next firm's where it has too few. The thesis author's
    program does so, and ``as_published`` reproduces it.
    """
    vintage_start = rows.index - rows.groupby("as_of").cumcount() if "as_of" in rows else 0
    place_in_history = rows.groupby(history_keys(rows), sort=False).cumcount()
    return rows["coupon_rate"].to_numpy()[vintage_start + place_in_history]
