"""A firm's source rows, and δ and the fixed charges that come of them."""

import numpy as np
import pandas as pd

from riskprice.clean import NON_POSITIVE, STATEMENT_FIELDS
from riskprice.exhibits.explain.plain_text import amount, number, table
from riskprice.settings.setup import NamedSource

PANEL = ("state_variable", "fixed_costs", "coupon_rate", "liabilities", "cash", "market_cap")


def source_rows(rows: pd.DataFrame) -> list[str]:
    """`rows` are the firm's in the cleaning log, with their amounts."""
    rows = rows.sort_values("year", kind="stable")
    fields = STATEMENT_FIELDS if "cfo" in rows else PANEL
    fates = rows["action"].where(rows["reason"] == "", rows["action"] + ": " + rows["reason"])
    columns = {
        "place": rows["place"],
        "year": rows["year"].astype("string").fillna("missing"),
        **{field: rows[field].map(amount) for field in fields},
        "fate": fates,
    }
    return [
        "These are the amounts as cleaning took them, after any scaling, sums of quarters and "
        "joins of side files.",
        table(columns, left=("place", "fate")),
    ]


def why_dropped(rows: pd.DataFrame) -> str:
    """For a firm of which cleaning left no row."""
    non_positive = rows[(rows["reason"] == NON_POSITIVE) & (rows["state_variable"] <= 0)]
    if len(non_positive):
        first = non_positive.sort_values("year").iloc[0]
        parts = ""
        if "cfo" in rows:
            terms = [f"{field} {amount(first[field])}" for field in ("cfo", "sga", "interest")]
            parts = f" ({' + '.join(terms)})"
        return (
            f"Cleaning drops it: its cash flow δ is {amount(first['state_variable'])} in "
            f"{first['year']}{parts}, at {first['place']}. The model needs a positive δ in every "
            "year, so all its rows go."
        )
    reasons = [
        f"{reason} ({_years(group['year'])})"
        for reason, group in rows.groupby("reason", sort=False)
    ]
    return f"Cleaning drops all its rows: {'; '.join(reasons)}. The table below has their values."


def flows(rows: pd.DataFrame, history: pd.DataFrame, source: NamedSource) -> list[str]:
    """`history` is the firm's part of the canonical panel."""
    flow, costs = history["state_variable"], history["fixed_costs"]
    interest = history["coupon_rate"] * history["liabilities"]
    growth = np.log(flow).diff()
    columns = {
        "year": history["year"],
        "δ": flow.map(amount),
        "growth": ["" if np.isnan(each) else number(each, "+.1%") for each in growth],
    }
    if "cfo" in rows:
        kept = rows[rows["action"] == "kept"].set_index("year")
        sga = history["year"].map(kept["sga"])
        columns |= {"investment": (costs - sga).map(amount), "sga": sga.map(amount)}
        meaning = (
            "The cash flow before fixed charges is δ = cfo + sga + interest. The fixed charges are "
            "F = investment + sga + interest, where investment is the outflow −cfi, smoothed over "
            f"the years (smoothing={source.settings.smoothing}, window={source.settings.window})."
        )
    else:
        columns["fixed_costs"] = costs.map(amount)
        meaning = (
            "The source gives δ, the cash flow before fixed charges, as state_variable. The fixed "
            "charges are F = fixed_costs + interest, where interest = coupon_rate × liabilities."
        )
    columns |= {"interest": interest.map(amount), "F": (costs + interest).map(amount)}
    return [f"{meaning} Growth is the change in ln δ.", table(columns)]


def _years(years: pd.Series) -> str:
    known = sorted(set(years.dropna()))
    if len(known) > 2 and known[-1] - known[0] == len(known) - 1:
        return f"{known[0]} to {known[-1]}"
    return ", ".join(map(str, known)) or "no year"
