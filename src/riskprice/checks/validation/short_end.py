"""How far an event mends the short end of quoted CDS curves."""

import numpy as np
import pandas as pd

from riskprice.checks.validation.calibration import calibrate
from riskprice.checks.validation.dating import quotes_at_caps
from riskprice.clean import STANDARD_TENOR
from riskprice.credit.rare_losses import EXAMPLE
from riskprice.credit.spreads import model_spreads
from riskprice.models.cds import CreditEvent
from riskprice.solve.firm_years import payout_at

SHORT = 1.0  # years; the short end is the tenors up to this
LONGEST = 10.0
MODELS = ("without_event", "with_event")
COLUMNS = [
    *("firm", "year", "date", "tenor", "quote", "event_hazard", "event_loss"),
    *(prefix + model for model in MODELS for prefix in ("", "sigma_")),
]


def fit_curves(rows: pd.DataFrame, quotes: pd.DataFrame, event: CreditEvent) -> pd.DataFrame:
    """Each quoted curve beside the model's, without an event and with one, a row for each tenor.

    Both match the market cap, and the five-year quote through σ, so the other tenors test them.
    The event is the specification's, or else the usual example. A model's spreads are NaN where no
    single σ matches. `rows` are solved firm-years with their `cap_date`.
    """
    if quotes.empty:
        return pd.DataFrame(columns=COLUMNS)
    shortest = quotes.groupby(["firm", "date"])["tenor"].transform("min")
    quotes = quotes[(shortest <= SHORT) & (quotes["tenor"] <= LONGEST)]
    anchors = quotes[quotes["tenor"] == STANDARD_TENOR]
    rows = rows.assign(**quotes_at_caps(rows, anchors)).dropna(subset="quote")
    if rows.empty:
        return pd.DataFrame(columns=COLUMNS)
    if not (rows["event_hazard"] * rows["event_loss"]).any():
        rows = rows.assign(event_hazard=EXAMPLE[0], event_loss=EXAMPLE[1])

    keys = rows[["firm", "year", "event_hazard", "event_loss"]].assign(date=rows["quote_date"])
    curves = keys.reset_index(names="row").merge(quotes.rename(columns={"spread": "quote"}))
    for model, firms in zip(MODELS, (rows.assign(event_hazard=0.0), rows), strict=True):
        sigma = calibrate(firms, STANDARD_TENOR, event)["sigma"].to_numpy()
        payout = payout_at(firms, sigma)
        fitted = firms.assign(
            sigma=sigma, payout_yield=payout, project_value=firms["state_variable"] / payout
        ).loc[curves["row"]]
        curves[model] = np.asarray(model_spreads(fitted, curves["tenor"].to_numpy(), event))
        curves[f"sigma_{model}"] = fitted["sigma"].to_numpy()
    return curves[COLUMNS].sort_values(["firm", "year", "tenor"], ignore_index=True)


def summarise_by_tenor(curves: pd.DataFrame) -> pd.DataFrame:
    """Medians of the spreads, and of each model's absolute error, over curves that both match."""
    both = curves.dropna(subset=list(MODELS))
    errors = {f"error_{model}": (both[model] - both["quote"]).abs() for model in MODELS}
    tenors = both.assign(**errors).groupby("tenor")
    closer = (errors["error_with_event"] < errors["error_without_event"]).groupby(both["tenor"])
    table = tenors[["quote", *MODELS, *errors]].median()
    return table.assign(
        curves=tenors.size(), event_closer=closer.sum().drop(STANDARD_TENOR, errors="ignore")
    )
