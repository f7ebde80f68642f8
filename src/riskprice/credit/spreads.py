"""Default probabilities and model CDS spreads for every solved firm-year."""

from typing import Any

import numpy as np
import pandas as pd

from riskprice.aggregate.series import member_rows, solved_rows
from riskprice.models import cds

TENORS = (1, 5, 10)
CURVE_TENORS = (0.5, 1, 2, 3, 4, 5, 7, 10, 15, 20, 25, 30)
PRICED = "priced"
USUAL_RECOVERY = 0.4  # the convention by which CDS on senior debt are quoted
DOUBTFUL_COSTS = 2  # F / δ above which the charges are more likely an artefact than a fact


def credit_measures(firm_years: pd.DataFrame, credit_event: cds.CreditEvent) -> pd.DataFrame:
    """Tabulate each solved firm-year's default probabilities and spreads.

    A firm-year that is already in default, or owes nothing, gets a status and no numbers.
    """
    rows = solved_rows(firm_years)
    status = _status(rows, credit_event)
    priced = rows[status == PRICED]
    swap = cds.price_swap(
        **swap_inputs(priced),
        tenor=np.array(TENORS)[:, None],
        credit_event=credit_event,
        price_of_risk=priced["mbar"],
    )
    measures = {"distance_to_default": swap.distance_to_default}
    for name in ("default_probability", "real_world_probability", "spread"):
        by_tenor = zip(TENORS, getattr(swap, name), strict=True)
        measures |= {f"{name}_{tenor}y": values for tenor, values in by_tenor}
    table = rows[["firm", "year", "sector", "market_cap"]].assign(
        credit_event=credit_event, status=status
    )
    table = table.join(pd.DataFrame(measures, index=priced.index))
    return table.assign(costs_doubtful=costs_doubtful(rows), **rows.filter(["member"]))


def costs_doubtful(firm_years: pd.DataFrame) -> pd.Series:
    """Flag the rows whose fixed charges F are over twice their cash flow δ.

    F includes a trend through investing outflows, which can run far past what was spent.
    """
    return firm_years["fixed_charges"] > DOUBTFUL_COSTS * firm_years["state_variable"]


def term_structure(
    firm_years: pd.DataFrame, credit: pd.DataFrame, credit_event: cds.CreditEvent
) -> pd.DataFrame:
    """Find the median spread by year and tenor. `credit` is the result of `credit_measures`."""
    priced = member_rows(firm_years.loc[credit.index[credit["status"] == PRICED]])
    years, tenors = np.unique(priced["year"]), np.array(CURVE_TENORS)
    medians = np.empty((len(tenors), len(years)))
    for column, (_, rows) in enumerate(priced.groupby("year")):
        curves = cds.fair_spread(
            **swap_inputs(rows), tenor=tenors[:, None], credit_event=credit_event
        )
        medians[:, column] = np.nanmedian(curves, axis=1)
    cells = pd.MultiIndex.from_product([tenors, years], names=["tenor", "year"])
    return pd.DataFrame({"spread": medians.ravel()}, cells).reset_index()


def model_spreads(
    firm_years: pd.DataFrame,
    tenor: float | np.ndarray,
    credit_event: cds.CreditEvent,
    recovery: float | None = None,
) -> pd.Series:
    """Price a swap on each row, or give NaN. `tenor` is one number, or one for each row.

    Given a `recovery`, creditors get that share at default in place of the model's own. The time of
    default is the same, so the spread is in proportion to what they lose.
    """
    can_price = _can_be_valued(firm_years).to_numpy()
    spreads = np.full(can_price.size, np.nan)
    spreads[can_price] = cds.fair_spread(
        **swap_inputs(firm_years[can_price]),
        tenor=np.broadcast_to(tenor, can_price.shape)[can_price],
        credit_event=credit_event,
    )
    if recovery is not None:
        lost = 1 - model_recoveries(firm_years, tenor, credit_event).to_numpy()
        spreads *= (1 - recovery) / np.where(lost > 0, lost, np.nan)
    return pd.Series(spreads, firm_years.index, name="spread")


def model_recoveries(
    firm_years: pd.DataFrame, tenor: float | np.ndarray, credit_event: cds.CreditEvent
) -> pd.Series:
    """Find the share of the debt's value today that creditors keep at default, or NaN."""
    can_price = _status(firm_years, credit_event) == PRICED
    swap = cds.price_swap(
        **swap_inputs(firm_years[can_price]),
        tenor=np.broadcast_to(tenor, can_price.shape)[can_price],
        credit_event=credit_event,
    )
    recoveries = np.full(can_price.size, np.nan)
    recoveries[can_price] = 1 - swap.payoff
    return pd.Series(recoveries, firm_years.index, name="recovery")


def swap_inputs(firm_years: pd.DataFrame) -> dict[str, Any]:
    """Turn firm-years into the keyword arguments of `models.cds`.

    Charges that grow at g are constant ones at the rate r − g, so the notional grows with them.
    """
    rate = firm_years["rate"] - firm_years.get("charge_growth", 0.0)
    columns = {
        "assets": firm_years["project_value"],
        "payout": firm_years["payout_yield"],
        "volatility": firm_years["sigma"],
        "rate": rate,
        "debt": firm_years["fixed_charges"] / rate,
        "hazard": firm_years.get("event_hazard", 0.0),
        "loss": firm_years.get("event_loss", 0.0),
    }
    return {name: np.asarray(column, float) for name, column in columns.items()}


def _can_be_valued(rows: pd.DataFrame) -> pd.Series:
    # Only an event that takes everything allows a payout yield y ≤ 0, and the project's value δ/y
    # then means nothing.
    return (rows["fixed_charges"] > 0) & (rows["payout_yield"] > 0) & (rows["sigma"] > 0)


def _status(rows: pd.DataFrame, credit_event: cds.CreditEvent) -> np.ndarray:
    """Label each row as `priced`, or with the reason why it cannot be."""
    valued = _can_be_valued(rows).to_numpy()
    firms = swap_inputs(rows[valued])
    past = np.zeros(len(rows), bool)
    # The margin keeps a firm with δ = F exactly out of the pricer, whichever way it rounds.
    threshold = cds.value_claims(**firms).threshold(credit_event)
    past[valued] = firms["assets"] <= threshold * (1 + 1e-12)
    return np.select(
        [rows["fixed_charges"] == 0, ~valued, past],
        ["no_fixed_charges", "no_project_value", f"past_{credit_event}"],
        PRICED,
    )
