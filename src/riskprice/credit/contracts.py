"""Value the config's `events` and `guarantees`.

An entry that names a firm and year takes the inputs that it leaves out from the study.
"""

from collections.abc import Callable, Iterator, Sequence
from math import expm1, isfinite
from typing import Any

import numpy as np
import pandas as pd

from riskprice.credit.assessments import Assessment, assess_event, assess_guarantee
from riskprice.errors import InputError, ParameterError
from riskprice.models.event import discount_rate
from riskprice.settings.base import suggest
from riskprice.settings.contracts import Contract, Event, Guarantee, doubts
from riskprice.solve.firm_years import SOLVED

HORIZONS = np.linspace(0, 30, 121)
Inputs = dict[str, Any]


def evaluate_events(
    entries: Sequence[Event], firms: pd.DataFrame, firm_years: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tabulate each event's inputs and answers, and its discount rate by horizon."""
    rows = [row for row, _ in _assess(entries, firms, firm_years, _event_inputs, assess_event)]
    curves = [
        {"name": row["name"], "horizon": t, "discount_rate": rate}
        for row in rows
        if isfinite(row.get("discount_rate", np.nan))
        for t, rate in zip(HORIZONS, _discount_curve(row), strict=True)
    ]
    return _table(rows), pd.DataFrame(curves, columns=["name", "horizon", "discount_rate"])


def evaluate_guarantees(
    entries: Sequence[Guarantee], firms: pd.DataFrame, firm_years: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tabulate each guarantee's inputs and answers, and the iterations that calibrated its σ."""
    done = list(_assess(entries, firms, firm_years, _guarantee_inputs, assess_guarantee))
    steps = [{"name": row["name"], **step} for row, found in done for step in found.iterations]
    columns = ["name", "iteration", "guess", "target", "value", "slope"]
    return _table([row for row, _ in done]), pd.DataFrame(steps, columns=columns)


def _event_inputs(firm: pd.Series, given: Inputs) -> Inputs:
    # The study's μ is continuous, and Schurman's g is year on year.
    study = {"cash_flow": firm["state_variable"], "growth": expm1(firm["growth"])}
    study |= {"volatility": firm["sigma"], "rate": firm["rate"]}
    return study if "market_return" in given else study | {"price_of_risk": firm["mbar"]}


def _guarantee_inputs(firm: pd.Series, given: Inputs) -> Inputs:
    study = {"assets": firm["project_value"], "payout": firm["payout_yield"], "rate": firm["rate"]}
    study["cost_of_capital"] = firm["rate"] + firm["premium"]
    return study if "default_probability" in given else study | {"volatility": firm["sigma"]}


def _assess(
    entries: Sequence[Contract],
    firms: pd.DataFrame,
    firm_years: pd.DataFrame,
    from_study: Callable[[pd.Series, Inputs], Inputs],
    assess: Callable[..., Assessment],
) -> Iterator[tuple[Inputs, Assessment]]:
    """Yield each entry's row of inputs and answers, and the assessment behind it."""
    for entry in entries:
        where = f"{type(entry).__name__.lower()}s, '{entry.name}'"
        inputs = entry.inputs()
        found = None
        if entry.firm is not None:
            firm = _look_up(entry, firms, firm_years, where)
            if isinstance(firm, str):  # the reason why it cannot be valued
                found = Assessment(notes=[firm])
            else:
                inputs = from_study(firm, inputs) | inputs
        try:
            found = found or assess(**inputs)
        except ParameterError as error:
            raise InputError(f"{where}: {error}.") from None
        found.notes += doubts(entry.inputs())
        about = {"name": entry.name, "firm": entry.firm or "", "year": entry.year}
        yield about | inputs | found.values | {"note": " ".join(found.notes)}, found


def _look_up(
    entry: Contract, firms: pd.DataFrame, firm_years: pd.DataFrame, where: str
) -> pd.Series | str:
    """Return the entry's firm-year, or a sentence on why this specification has none."""
    verdict = firms.loc[firms["firm"] == entry.firm, "verdict"]
    if verdict.empty:
        raise InputError(
            f"{where}: this dataset has no firm '{entry.firm}'. "
            f"{suggest(entry.firm, firms['firm'])} If the entry is for another dataset, name that."
        )
    if verdict.iloc[0] != "kept":
        return f"Not valued: this specification drops {entry.firm} ({verdict.iloc[0]})."
    years = firm_years[firm_years["firm"] == entry.firm].set_index("year")
    if entry.year not in years.index:
        raise InputError(
            f"{where}: {entry.firm} has no year {entry.year}; it runs from {years.index.min()} to "
            f"{years.index.max()}."
        )
    firm = years.loc[entry.year]
    if firm["status"] != SOLVED:
        return f"Not valued: m̄ has the status {firm['status']}."
    return firm if firm["payout_yield"] > 0 else "Not valued: the payout yield is not positive."


def _discount_curve(row: Inputs) -> np.ndarray:
    jump = row["volatility"], row["hazard"], row["loss"]
    return discount_rate(*jump, HORIZONS, row["rate"], row["price_of_risk"])


def _table(rows: list[Inputs]) -> pd.DataFrame:
    table = pd.DataFrame(rows) if rows else pd.DataFrame(columns=["name", "firm", "year", "note"])
    return table.astype({"year": "Int64"})[[*table.columns.drop("note"), "note"]]
