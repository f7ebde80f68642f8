"""Whether a sudden loss helps the model to match CDS quotes at short tenors.

When cash flow only moves smoothly, a sound firm cannot default soon, so the model's short spreads
are near zero. An event, a rare and sudden loss of part of the cash flow, raises them.
"""

import numpy as np
import pandas as pd

from riskprice.checks.validation.calibration import calibrate, revalue
from riskprice.checks.validation.dating import quotes_at_caps
from riskprice.clean import STANDARD_TENOR
from riskprice.credit.rare_losses import EXAMPLE
from riskprice.credit.spreads import model_spreads
from riskprice.models.cds import CreditEvent

SHORT = 1.0  # years; the short end is the tenors up to this
LONGEST = 10.0  # years; longer tenors are left out
MODELS = ("without_event", "with_event")
COLUMNS = [
    *("firm", "year", "date", "tenor", "quote", "event_hazard", "event_loss"),
    *(prefix + model for model in MODELS for prefix in ("", "sigma_")),
]


def fit_curves(rows: pd.DataFrame, quotes: pd.DataFrame, event: CreditEvent) -> pd.DataFrame:
    """Set each quoted curve beside the model's, without an event and with one, a row to a tenor.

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
        hazard, loss = EXAMPLE
        rows = rows.assign(event_hazard=hazard, event_loss=loss)

    keys = rows[["firm", "year", "event_hazard", "event_loss"]].assign(date=rows["quote_date"])
    curves = keys.reset_index(names="row").merge(quotes.rename(columns={"spread": "quote"}))
    models = {"without_event": rows.assign(event_hazard=0.0), "with_event": rows}
    for model, firm_years in models.items():
        sigma = calibrate(firm_years, STANDARD_TENOR, event)["sigma"].to_numpy()
        fitted = revalue(firm_years, sigma).loc[curves["row"]]
        curves[model] = np.asarray(model_spreads(fitted, curves["tenor"].to_numpy(), event))
        curves[f"sigma_{model}"] = fitted["sigma"].to_numpy()
    return curves[COLUMNS].sort_values(["firm", "year", "tenor"], ignore_index=True)


def summarise_by_tenor(curves: pd.DataFrame) -> pd.DataFrame:
    """Tabulate median spreads and absolute errors, over the curves that both models match."""
    matched = curves.dropna(subset=list(MODELS))
    errors = {f"error_{model}": (matched[model] - matched["quote"]).abs() for model in MODELS}
    tenors = matched.assign(**errors).groupby("tenor")
    event_is_closer = errors["error_with_event"] < errors["error_without_event"]
    # Both models match the standard tenor by construction, so neither is closer there.
    closer = event_is_closer.groupby(matched["tenor"]).sum().drop(STANDARD_TENOR, errors="ignore")
    table = tenors[["quote", *MODELS, *errors]].median()
    return table.assign(curves=tenors.size(), event_closer=closer)
