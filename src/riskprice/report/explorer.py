"""The data behind the report's firm explorer. explorer.js draws it."""

import json
from typing import Any

import numpy as np
import pandas as pd

from riskprice.estimation.filters import KEPT, REASONS
from riskprice.estimation.solve import STATUSES
from riskprice.exhibits.content import number, percent
from riskprice.results import Results

INPUTS = ["state_variable", "fixed_costs", "coupon_rate", "liabilities", "cash", "market_cap"]


def explorer_json(results: Results) -> str:
    """JSON that is safe inside a script element. Years are stored by column, to keep it small."""
    firms, spec = results["firms"], results.spec
    solved = results["firm_years"][["firm", "year", "mbar", "status"]]
    rows = results["panel"][["firm", "year", *INPUTS]].merge(solved, "left", ["firm", "year"])
    if results.settings["robustness"]:
        rows = rows.merge(results["firm_bands"].drop(columns="mbar"), "left", ["firm", "year"])
    rows = rows.sort_values(["firm", "year"], ignore_index=True)
    rows["status"] = rows["status"].map(STATUSES)

    log = results["cleaning_log"].query("firm != '' and reason != ''")
    remarks: dict[str, list[str]] = {}
    for (firm, action, reason), years in log.groupby(["firm", "action", "reason"])["year"]:
        when = ", ".join(map(str, sorted(years.dropna().unique()))) or "a row"
        remarks.setdefault(firm, []).append(f"{action.capitalize()} {when}: {reason}.")

    listed = [
        {
            "id": firm.firm,
            "name": firm.name,
            "sector": firm.sector,
            "kept": firm.verdict == KEPT,
            "verdict": _verdict(firm, spec.mean_reversion, spec.normality),
            "rows": [int(end - firm.years), int(end)],
            "remarks": remarks.pop(firm.firm, []),
        }
        for firm, end in zip(firms.itertuples(), firms["years"].cumsum(), strict=True)
    ]
    gone = {
        "name": "",
        "sector": "",
        "kept": False,
        "verdict": "Dropped in cleaning.",
        "rows": [0, 0],
    }
    listed += [{"id": firm, **gone, "remarks": said} for firm, said in remarks.items()]
    sectors = {
        name: dict(zip(part["year"], part["mbar"].round(4), strict=True))
        for name, part in results["sectors"].groupby("sector")
    }
    columns = ",".join(f'"{name}":{_column(rows[name])}' for name in rows.columns.drop("firm"))
    text = (
        f'{{"firms":{json.dumps(listed)},"sectors":{json.dumps(sectors)},"columns":{{{columns}}}}}'
    )
    return text.replace("<", "\\u003c")


def _column(values: pd.Series) -> str:
    if values.dtype == float:  # six significant digits are more than the page shows
        scale = 10.0 ** (5 - np.floor(np.log10(values.abs().where(values != 0, 1))))
        values = (values * scale).round() / scale
    return values.to_json(orient="values")


def _verdict(firm: Any, norm: str, sample: str) -> str:
    if firm.verdict == KEPT:
        return f"Kept, with σ = {percent(firm.sigma)} and estimated μ = {percent(firm.mu)}."
    evidence = ""
    if firm.verdict == "duplicate":
        evidence = f" ({firm.duplicate_of})"
    elif firm.verdict == "too_few_years":
        evidence = f" ({firm.years})"
    elif firm.verdict == "correlation":
        evidence = f" (correlation {number(firm.correlation, '.2f')})"
    elif firm.verdict in ("mean_reversion", "normality"):
        p = getattr(
            firm, f"p_{norm}" if firm.verdict == "mean_reversion" else f"shapiro_p_{sample}"
        )
        evidence = " (p < 0.001)" if p < 0.001 else f" (p = {p:.3f})"
    return f"Dropped. {REASONS[firm.verdict][0]}{evidence}."
