"""The model's spreads beside CDS quotes, ratings and measures that need no model."""

import numpy as np
import pandas as pd

from riskprice.checks.validation.calibration import calibrate
from riskprice.checks.validation.dating import quotes_at_caps, ratings_at_caps, with_dates
from riskprice.checks.validation.naive import leverage, naive_distances
from riskprice.checks.validation.period_returns import Returns
from riskprice.checks.validation.ranks import rank_agreement
from riskprice.clean import STANDARD_TENOR
from riskprice.credit.spreads import USUAL_RECOVERY, model_recoveries, model_spreads
from riskprice.models.cds import CreditEvent
from riskprice.screen.filters import UNFILTERED
from riskprice.screen.statistics import measure_firms
from riskprice.screen.verdicts import KEPT, judge_firms
from riskprice.settings.specification import DEBIASED, Specification
from riskprice.solve.firm_years import solve_firm_years

SPREADS = ("spread", "spread_debiased")
# Each measure, and the sign that makes it rise with risk. All but the spreads need no model.
MEASURES = {
    "leverage": 1,
    **dict.fromkeys(SPREADS, 1),
    "naive": -1,
    "naive_no_drift": -1,
    "size": -1,
}
TARGETS = ("quote", "notch")  # the market's measures: a CDS spread, and a rating as a number
KEYS = ["firm", "year", "sector", "market_cap", "cap_date", "quote_date", "tenor", "quote"]
ESTIMATES = [name + end for name in ("sigma", "mbar") for end in ("_calibrated", "", "_debiased")]
AT_USUAL_RECOVERY = [f"{name}_usual_recovery" for name in ("status", "sigma", "mbar")]
COLUMNS = {
    "credit_comparison": [*KEYS, "notch", *MEASURES, "recovery"],
    "credit_ranks": ["target", "measure"],
    "calibration": [*KEYS, "status", *ESTIMATES, "recovery", *AT_USUAL_RECOVERY],
}


def compare_credit(
    panel: pd.DataFrame,
    dates: pd.DataFrame,
    spec: Specification,
    event: CreditEvent,
    quotes: pd.DataFrame,
    ratings: pd.DataFrame,
    returns: Returns | None,
) -> dict[str, pd.DataFrame]:
    """Build the tables named in `COLUMNS`; none if no firm-year has a quote or a rating.

    All firms count, whatever the filters say of them: a spread needs only a σ, and a calibration
    not even that. The market data must be under the panel's ids, and may be empty.
    """
    tenor = _choose_tenor(quotes)
    rows = _price_firm_years(panel, dates, spec, tenor, event)
    rows = rows.assign(quote=np.nan, quote_date=pd.NaT, notch=np.nan)
    if len(quotes):
        rows = rows.assign(**quotes_at_caps(rows, quotes[quotes["tenor"] == tenor]))
    if len(ratings):
        rows = rows.assign(notch=ratings_at_caps(rows, ratings))
    rows = rows.dropna(subset=TARGETS, how="all")
    if rows.empty:
        return {}
    rows = rows.assign(
        size=np.log(rows["market_cap"]), recovery=model_recoveries(rows, tenor, event)
    )
    if returns:
        rows = rows.join(naive_distances(rows, returns))

    comparison = rows.reindex(columns=COLUMNS["credit_comparison"])
    tables = {
        "credit_comparison": comparison,
        "credit_ranks": pd.concat(_compare_ranks(comparison, target) for target in TARGETS),
    }
    quoted = rows.dropna(subset="quote")
    if len(quoted):
        quoted[["status", "sigma_calibrated", "mbar_calibrated"]] = calibrate(quoted, tenor, event)
        quoted[AT_USUAL_RECOVERY] = calibrate(quoted, tenor, event, USUAL_RECOVERY)
        tables["calibration"] = quoted[COLUMNS["calibration"]]
    return tables


def _choose_tenor(quotes: pd.DataFrame) -> float:
    """Choose the standard tenor, or the commonest if the quotes lack it."""
    if len(quotes) and STANDARD_TENOR not in quotes["tenor"].array:
        return float(quotes["tenor"].mode().iloc[0])
    return STANDARD_TENOR


def _price_firm_years(
    panel: pd.DataFrame, dates: pd.DataFrame, spec: Specification, tenor: float, event: CreditEvent
) -> pd.DataFrame:
    """Give every firm-year its dates, its leverage, and the model's spread with each of two σ."""
    statistics = measure_firms(panel, spec.engine)
    rows = with_dates(_solve_all_firms(panel, statistics, spec), dates)
    rows = rows.merge(panel[["firm", "year", "liabilities"]])
    spread = model_spreads(rows, tenor, event)
    rows = rows.assign(tenor=tenor, leverage=leverage(rows), spread=spread)

    debiased_spec = spec.changed({"volatility": DEBIASED["volatility"]})
    debiased = _solve_all_firms(panel, statistics, debiased_spec)
    debiased = debiased.assign(spread=model_spreads(debiased, tenor, event))
    debiased = debiased[["firm", "year", "sigma", "mbar", "spread"]]
    return rows.merge(debiased, how="left", on=["firm", "year"], suffixes=("", "_debiased"))


def _solve_all_firms(
    panel: pd.DataFrame, statistics: pd.DataFrame, spec: Specification
) -> pd.DataFrame:
    """Solve every firm but the duplicates. A firm with no σ keeps its rows, unsolved."""
    still_applied = spec.model_dump(include={"duplicates", "min_years"})
    firms = judge_firms(statistics, spec.changed(UNFILTERED | still_applied), panel)
    firms = firms[firms["verdict"] != "duplicate"]
    firms = firms.assign(sigma=firms["sigma"].where(firms["verdict"] == KEPT), verdict=KEPT)
    return solve_firm_years(panel, firms, spec)


def _compare_ranks(rows: pd.DataFrame, target: str) -> pd.DataFrame:
    """Rank all measures against the target on the same firm-years.

    A measure that over half of them lack is left out, or too few would remain.
    """
    rows = rows.dropna(subset=[target, "spread"])
    usable = [measure for measure in MEASURES if rows[measure].count() >= len(rows) / 2]
    risks = rows.assign(**{measure: MEASURES[measure] * rows[measure] for measure in usable})
    rivals = [measure for measure in usable if measure not in SPREADS]
    table = rank_agreement(risks, target, usable, rivals)
    table.insert(0, "target", target)
    return table[table["years"] > 0]
