"""m̄ for each firm-year of the kept firms."""

import numpy as np
import pandas as pd

from riskprice.errors import InputError
from riskprice.models import event_firm
from riskprice.models.firm import Array
from riskprice.screen import reference_engine
from riskprice.screen.histories import history_keys, select_as_of_years
from riskprice.screen.verdicts import kept_firms
from riskprice.settings.specification import Specification
from riskprice.solve import assumptions

FIRST_COLUMNS = [
    *("firm", "year", "sector", "market_cap", "state_variable"),
    *("fixed_charges", "claim", "rate", "growth", "sigma"),
]
SOLVED = "solved"
STATUSES = {
    "no_root": "market cap is no more than after-tax cash",
    "negative_charges": "fixed charges are negative",
    "not_converged": "the solver's residual was too large",
}


def solve_firm_years(panel: pd.DataFrame, firms: pd.DataFrame, spec: Specification) -> pd.DataFrame:
    """Solve E(m̄) = market cap for the firms whose verdict is ``kept``, by firm and year.

    Given vintages and the verdicts on them, it solves all years of each vintage.
    """
    table = firm_year_inputs(panel, firms, spec)
    table["growth"] = assumptions.growth(spec, table)
    sigma, payout = (
        table["sigma"].to_numpy(),
        payout_at(table, table["sigma"].to_numpy(), spec.engine),
    )
    premium = payout - table["rate"] + table["growth"]
    status = np.select(
        [table["claim"] <= 0, table["fixed_charges"] < 0, np.isnan(payout)], list(STATUSES), SOLVED
    )
    if not (status == SOLVED).any():
        raise InputError(
            f"no firm-year can be solved; in the first, {STATUSES[status[0]]}. If market caps "
            "are in another unit than the statements, set scale.market_cap."
        )
    flow, debt, *risk = _model_inputs(table, sigma)
    slope = event_firm.claim_slope(flow, debt, payout, *risk)
    found = table[FIRST_COLUMNS].assign(
        mbar=premium / sigma,
        premium=premium,
        payout_yield=payout,
        project_value=flow / np.where(payout > 0, payout, np.nan),
        barrier=event_firm.barrier(flow, debt, payout, *risk),
        status=status,
        # m̄ times the volatility of equity, σ (1 − tax) δ ∂X/∂δ / E.
        equity_premium=premium * (1 - spec.tax) * slope / table["market_cap"],
    )
    return found.join(table.drop(columns=[*FIRST_COLUMNS, "mu"]))


def firm_year_inputs(panel: pd.DataFrame, firms: pd.DataFrame, spec: Specification) -> pd.DataFrame:
    """All that the payout yield of each kept firm-year depends on. Growth is not among it."""
    keys, kept = history_keys(panel), kept_firms(firms)
    own = kept.reindex(columns=[*keys, "sigma", "mu"])
    rows = panel.drop(columns=["name", "industry"]).merge(own, on=keys)
    if spec.coupon == "first_firm":
        start = rows.index - rows.groupby("as_of").cumcount() if "as_of" in rows else 0
        position = start + rows.groupby(keys, sort=False).cumcount()
        rows["coupon_rate"] = rows["coupon_rate"].to_numpy()[position]
    table = rows[["firm", "year", "sector", "market_cap", "state_variable", "sigma", "mu"]].assign(
        fixed_charges=rows["fixed_costs"] + rows["coupon_rate"] * rows["liabilities"],
        claim=rows["market_cap"] / (1 - spec.tax) - rows["cash"],
        **assumed(spec, rows["year"]),
        **rows.filter(["member", "as_of"]),
    )
    return table.sort_values([*keys, "year"], ignore_index=True)


def assumed(spec: Specification, years: pd.Series) -> dict[str, pd.Series | float]:
    """The columns of `firm_year_inputs` that come from the specification alone."""
    return {
        "rate": assumptions.rates(spec, years),
        "charge_growth": spec.charge_growth,
        "event_hazard": spec.event_hazard,
        "event_loss": spec.event_loss,
    }


def as_first_known(solved: pd.DataFrame) -> pd.DataFrame:
    """One row for each firm-year, from the result of `solve_firm_years`."""
    return select_as_of_years(solved).sort_values(["firm", "year"], ignore_index=True)


def unsolved_notes(firm_years: pd.DataFrame) -> list[str]:
    """A sentence for each reason why rows are left out of the aggregates."""
    unsolved = firm_years[firm_years["status"] != SOLVED]
    return [
        f"{len(rows):,} firm-year(s) have the status {status} and are left out of the aggregates: "
        f"{STATUSES[status]} (first: {rows['firm'].iloc[0]} {rows['year'].iloc[0]})."
        for status, rows in unsolved.groupby("status")
    ]


def mbar_at(firm_years: pd.DataFrame, sigma: Array) -> Array:
    """m̄ of each firm-year at another σ. Leading axes of `sigma` hold further alternatives."""
    spread = (firm_years["growth"] - firm_years["rate"]).to_numpy()
    return (payout_at(firm_years, sigma) + spread) / sigma


def payout_at(rows: pd.DataFrame, sigma: Array, engine: str = "fast") -> Array:
    solver = reference_engine if engine == "reference" else event_firm
    return solver.implied_payout(rows["claim"].to_numpy(), *_model_inputs(rows, sigma))


def _model_inputs(rows: pd.DataFrame, sigma: Array) -> list[Array]:
    """δ, K, σ, r, λ and ω. Charges that grow at g are the same problem with r − g and μ − g."""
    rate = (rows["rate"] - rows["charge_growth"]).to_numpy()
    flow, charges, hazard, loss = (
        rows[name].to_numpy()
        for name in ("state_variable", "fixed_charges", "event_hazard", "event_loss")
    )
    return [flow, charges / rate, sigma, rate, hazard, loss]
