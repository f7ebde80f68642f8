"""Explain what cleaning did to a firm's rows, and how they give δ and the fixed charges.

Throughout, `rows` are the firm's rows of the cleaning log with their amounts, and `history` its
rows of the panel.
"""

import numpy as np
import pandas as pd

from riskprice.clean import NON_POSITIVE, STATEMENT_FIELDS
from riskprice.exhibits.explain.plain_text import amount, number, table
from riskprice.settings.setup import NamedSource

# The amounts of a source that gives δ itself. One that gives statements has `cfo` and the like.
PANEL_FIELDS = ("state_variable", "fixed_costs", "coupon_rate", "liabilities", "cash", "market_cap")


def list_rows(rows: pd.DataFrame) -> list[str]:
    """Tabulate the rows, each with its place in the source and whether it was kept."""
    rows = rows.sort_values("year", kind="stable")
    fields = STATEMENT_FIELDS if "cfo" in rows else PANEL_FIELDS
    outcomes = rows["action"].where(rows["reason"] == "", rows["action"] + ": " + rows["reason"])
    columns = {
        "place": rows["place"],
        "year": rows["year"].astype("string").fillna("missing"),
        **{field: rows[field].map(amount) for field in fields},
        "fate": outcomes,
    }
    return [
        "These are the amounts as cleaning took them, after any scaling, sums of quarters and "
        "joins of side files.",
        table(columns, align_left=("place", "fate")),
    ]


def explain_drop(rows: pd.DataFrame) -> str:
    """Say why cleaning left none of the firm's rows."""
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
        f"{reason} ({_describe_years(group['year'])})"
        for reason, group in rows.groupby("reason", sort=False)
    ]
    return f"Cleaning drops all its rows: {'; '.join(reasons)}. The table below has their values."


def derive_flows(rows: pd.DataFrame, history: pd.DataFrame, source: NamedSource) -> list[str]:
    """Tabulate δ, its growth and the parts of the fixed charges F, year by year."""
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


def _describe_years(years: pd.Series) -> str:
    """Write "2010 to 2017" for three or more years in a row, and otherwise list them."""
    known = sorted(set(years.dropna()))
    if len(known) > 2 and known[-1] - known[0] == len(known) - 1:
        return f"{known[0]} to {known[-1]}"
    return ", ".join(map(str, known)) or "no year"
