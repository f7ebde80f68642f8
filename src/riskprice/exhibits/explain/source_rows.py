"""Explain what cleaning did to a firm's rows, and how they give δ and the fixed charges.

Throughout, `rows` are the firm's rows of the cleaning log with their amounts, and `history` its
rows of the panel.
"""

import numpy as np
import pandas as pd

from riskprice.clean import NON_POSITIVE, STATEMENT_FIELDS
from riskprice.exhibits.explain.plain_text import amount, choose_unit, log_growth, table
from riskprice.settings.setup import NamedSource
from riskprice.wording import all_years

# The amounts of a source that gives δ itself. One that gives statements has `cfo` and the like.
PANEL_FIELDS = ("state_variable", "fixed_costs", "coupon_rate", "liabilities", "cash", "market_cap")


def list_rows(rows: pd.DataFrame) -> list[str]:
    """Tabulate the rows' amounts, and say what cleaning did to them and where the file has them."""
    rows = rows.sort_values("year", kind="stable")
    fields = list(STATEMENT_FIELDS if "cfo" in rows else PANEL_FIELDS)
    money = [field for field in fields if field != "coupon_rate"]
    unit, unit_sentence = choose_unit(rows[money])
    amounts = rows[fields].assign(**rows[money] / unit)
    years = rows["year"].astype("string").fillna("no year")
    columns = {"year": years, **amounts.map(amount), "": rows["action"]}
    outcomes = [
        f"{action.capitalize()} in {_describe_years(group['year'])}: {reason} "
        f"({_first_place(group)})."
        for (action, reason), group in rows.groupby(["action", "reason"], sort=False)
        if reason
    ]
    return [
        "These are the amounts as cleaning took them, after any scaling, sums of quarters and "
        f"joins of side files. The first row is at {_first_place(rows)}, and the cleaning log has "
        f"the place of each. {unit_sentence}",
        table(columns, align_left=[""]),
        *outcomes,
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
    if "cfo" in rows:
        kept = rows[rows["action"] == "kept"].set_index("year")
        sga = history["year"].map(kept["sga"])
        parts = {"investment": costs - sga, "sga": sga}
        meaning = (
            "The cash flow before fixed charges is δ = cfo + sga + interest. The fixed charges are "
            "F = investment + sga + interest, where investment is the outflow −cfi, smoothed over "
            f"the years (smoothing={source.settings.smoothing}, window={source.settings.window})."
        )
    else:
        parts = {"fixed_costs": costs}
        meaning = (
            "The source gives δ, the cash flow before fixed charges, as state_variable. The fixed "
            "charges are F = fixed_costs + interest, where interest = coupon_rate × liabilities."
        )
    amounts = pd.DataFrame({"δ": flow, **parts, "interest": interest, "F": costs + interest})
    unit, unit_sentence = choose_unit(amounts)
    shown = (amounts / unit).map(amount)
    growth = np.log(flow).diff().map(log_growth, na_action="ignore").fillna("")
    shown.insert(1, "log growth", growth)
    return [
        f"{meaning} Log growth is the change in ln δ, so that a doubling is +0.693. "
        + unit_sentence,
        table({"year": history["year"], **shown}),
    ]


def _describe_years(years: pd.Series) -> str:
    return all_years(years.dropna()) or "no year"


def _first_place(rows: pd.DataFrame) -> str:
    """Give the first row's place, with its file named once, as in "a.json, income + balance"."""
    place = rows["place"].iloc[0]
    file = place.partition(", ")[0]
    return place.replace(f" + {file}, ", " + ")
