"""Work out each model's answers for one case, for the commands and the workflow alike.

The models are a credit default swap, a cash flow under event risk, and a loan guarantee.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from math import isfinite, nan
from typing import Any, Literal

import numpy as np

from riskprice.errors import ParameterError
from riskprice.models import cds, event, guarantee


@dataclass
class Assessment:
    """Named answers, NaN where there is none; `notes` then say why."""

    values: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    iterations: list[dict[str, float]] = field(default_factory=list)

    def add(self, **values: Any) -> None:
        self.values |= {name: float(value) for name, value in values.items()}


def assess_swap(
    *,
    tenor: float,
    credit_event: cds.CreditEvent,
    price_of_risk: float | None = None,
    spread: float | None = None,
    **inputs: float | None,
) -> Assessment:
    """Price one swap. Given a `spread`, first solve for the missing volatility or hazard."""
    found = Assessment()
    firm = {name: value for name, value in inputs.items() if value is not None}
    unknown = _choose_unknown(firm, spread)
    if unknown and spread is not None:
        firm[unknown], *others = _solve_for_spread(
            unknown, spread, credit_event, firm | {"tenor": tenor}
        )
        found.add(**{unknown: firm[unknown]})
        if others:
            also = ", ".join(f"{other:.6g}" for other in others)
            found.notes.append(f"This spread is also matched at a {unknown} of {also}.")
    swap = cds.price_swap(
        **firm, tenor=tenor, credit_event=credit_event, price_of_risk=price_of_risk or 0.0
    )
    found.add(**asdict(swap), **asdict(cds.value_claims(**firm)))
    found.add(years_to_one_bp=cds.tenor_at_spread(**firm, credit_event=credit_event))
    if price_of_risk is None:
        del found.values["real_world_probability"]
    return found


def _choose_unknown(firm: dict[str, float], spread: float | None) -> cds.Unknown | None:
    """Decide which input to solve for, and refuse too many or too few inputs."""
    if firm.get("hazard") and "loss" not in firm:
        raise ParameterError("loss", "is needed with a hazard")
    wanted: list[cds.Unknown] = [] if "volatility" in firm else ["volatility"]
    if firm.get("loss") and "hazard" not in firm:
        wanted.append("hazard")
    if spread is None and wanted:
        raise ParameterError(wanted[0], "is needed, or else a spread to solve for it")
    if spread is not None and len(wanted) != 1:
        raise ParameterError(
            "spread",
            "solves for one thing: leave out the volatility, or give the volatility and a loss "
            "above 0 and leave out the hazard",
        )
    return wanted[0] if wanted else None


def _solve_for_spread(
    unknown: cds.Unknown, spread: float, event: cds.CreditEvent, known: dict[str, Any]
) -> list[float]:
    """Find the values of `unknown` that give the spread, the preferred one first."""
    matches = cds.matches(unknown, spread, event, **known)
    if matches.at.size:
        best = float(matches.first())
        return [best, *(value for value in matches.at.tolist() if value != best)]
    grid = cds.SEARCHED[unknown]
    spreads = cds.fair_spread(**known | {unknown: grid}, credit_event=event)
    tried = f"{unknown} from {grid[0]:g} to {grid[-1]:g}"
    if np.isnan(spreads).all():
        raise ParameterError(
            "assets",
            f"are at or below the {event} threshold at every {tried}: the event has occurred",
        )
    low, high = (f"{1e4 * bound(spreads):,.1f}" for bound in (np.nanmin, np.nanmax))
    raise ParameterError(
        "spread",
        f"cannot be matched: it is {1e4 * spread:,.6g} bp, and a {tried} gives this firm spreads "
        f"from about {low} to {high} bp",
    )


def assess_event(
    *,
    cash_flow: float,
    growth: float,
    volatility: float,
    hazard: float,
    loss: float,
    horizon: float,
    threshold: float | None = None,
    rate: float | None = None,
    price_of_risk: float | None = None,
    **capm: float | None,
) -> Assessment:
    """Value one cash flow under event risk.

    `capm` is `market_return`, `market_volatility` and `correlation`, which give a price of risk.
    """
    found = Assessment()
    jump = (hazard, loss)
    found.add(expected_cash_flow=event.expected_cash_flow(cash_flow, growth, *jump, horizon))
    if threshold is not None:
        below = event.probability_below(cash_flow, growth, volatility, *jump, horizon, threshold)
        found.add(probability_below=below, probability_above=1 - below)
    # Each is called apart below, so that one that is undefined does not lose the others.
    formulas: dict[str, Callable[[], Any]] = {
        "log_mean": lambda: event.log_mean(growth, volatility, *jump, horizon),
        "log_variance": lambda: event.log_variance(volatility, *jump, horizon),
        "variance_rate_at_zero": lambda: event.variance_rate(volatility, *jump, 0),
        "variance_rate": lambda: event.variance_rate(volatility, *jump, horizon),
    }
    market = _rate_and_price_of_risk(rate, price_of_risk, capm)
    if market:
        _, market_price_of_risk = market
        flow = cash_flow, growth, volatility
        formulas |= {
            "price_of_risk": lambda: market_price_of_risk,
            "discount_rate": lambda: event.discount_rate(volatility, *jump, horizon, *market),
            "discount_rate_without_event": lambda: event.discount_rate(
                volatility, 0, 0, 0, *market
            ),
            "present_value": lambda: event.present_value(*flow, *jump, *market),
            "present_value_without_event": lambda: event.present_value(*flow, 0, 0, *market),
            "value_lost": lambda: (
                found.values["present_value_without_event"] - found.values["present_value"]
            ),
        }
    refused: dict[str, list[str]] = {}
    for name, compute in formulas.items():
        try:
            found.add(**{name: compute()})
        except ParameterError as error:
            # Growth and loss were in range above, so only this quantity is undefined.
            if error.parameter not in ("growth", "loss"):
                raise
            found.values[name] = nan
            refused.setdefault(str(error), []).append(name)
    found.notes += [f"No {', '.join(names)}: {why}." for why, names in refused.items()]
    return found


def _rate_and_price_of_risk(
    rate: float | None, price_of_risk: float | None, capm: dict[str, float | None]
) -> tuple[float, float] | None:
    """Return the rate and the price of risk, or None if the user asks for no discounting."""
    given = {name: value for name, value in capm.items() if value is not None}
    if rate is None:
        if given or price_of_risk is not None:
            raise ParameterError("rate", "is needed for a discount rate")
        return None
    has_own, has_capm = price_of_risk is not None, bool(given)
    if has_own == has_capm:
        raise ParameterError(
            "price_of_risk", "or else the market return, volatility and correlation must be given"
        )
    if price_of_risk is not None:
        return rate, price_of_risk
    for name in ("market_return", "market_volatility", "correlation"):
        if name not in given:
            raise ParameterError(name, "is needed for the CAPM price of risk")
    return rate, float(event.capm_price_of_risk(rate, **given))


def assess_guarantee(
    *,
    assets: float,
    debt: float,
    term: float,
    rate: float,
    cost_of_capital: float,
    payout: float,
    recovery: float,
    default_probability: float | None = None,
    volatility: float | None = None,
    guess: float = 0.1,
    root: Literal["lower", "upper"] = "lower",
) -> Assessment:
    """Value a loan guarantee, given either the default probability or the volatility σ.

    The one that is left out follows from the other. The liquidation ratio Γ is then calibrated to
    the recovery rate.
    """
    found = Assessment()
    firm = (assets, debt, term, cost_of_capital, payout)
    if volatility is None and default_probability is not None:
        fit = guarantee.calibrate_volatility(*firm, default_probability, guess, root)
        volatility = float(fit.volatility)
        found.add(default_point=fit.default_point)
        found.iterations = [
            {"iteration": n, "guess": g, "target": float(fit.default_point), "value": v, "slope": s}
            for n, (g, v, s) in enumerate(zip(fit.guesses, fit.values, fit.slopes, strict=True), 1)
        ]
        if isfinite(fit.other_root):
            found.add(other_volatility=fit.other_root)
            found.notes.append(
                f"The equation has two roots, {volatility:.6g} and {fit.other_root:.6g}. "
                f"The {root} one is used; the setting root chooses."
            )
    elif volatility is None or default_probability is not None:
        raise ParameterError("default_probability", "or else the volatility must be given")
    ratio = guarantee.calibrate_liquidation_ratio(*firm, volatility, recovery)
    if ratio > 1:
        found.notes.append(
            f"The liquidation ratio is {ratio:.4g}, above 1: this recovery rate needs the firm to "
            "be worth more in liquidation than as a going concern."
        )
    found.add(
        volatility=volatility,
        default_probability=guarantee.real_world_probability(*firm, volatility),
        liquidation_ratio=ratio,
        value=guarantee.guarantee_value(assets, debt, term, rate, payout, volatility, ratio),
    )
    return found
