"""Explain a kept firm's m̄, by working through the equation of its last solved year.

Throughout, `firm_years` are the firm's rows of that table, and `history` its rows of the panel.
"""

import pandas as pd

from riskprice.credit.spreads import costs_doubtful
from riskprice.exhibits.explain.plain_text import amount, indent_lines, number, table
from riskprice.models import event_firm
from riskprice.models.firm import default_exponent
from riskprice.settings.specification import Specification
from riskprice.solve.firm_years import SOLVED, STATUSES
from riskprice.wording import all_years


def state_outcome(firm_years: pd.DataFrame) -> str:
    """Give the firm's last m̄ in a sentence, or say why it has none."""
    solved = firm_years[firm_years["status"] == SOLVED]
    if solved.empty:
        last = firm_years.iloc[-1]
        return f"It is kept, but no year has an m̄: in {last['year']}, {STATUSES[last['status']]}."
    last = solved.iloc[-1]
    return (
        f"It is kept. Its price of risk m̄, the extra return that its shareholders ask for each "
        f"unit of volatility, is {number(last['mbar'], '.4f')} in {last['year']}."
    )


def doubt_costs(firm_years: pd.DataFrame) -> str:
    """Name the years in which the firm's costs are doubtful, if there are any."""
    years = firm_years.loc[costs_doubtful(firm_years), "year"]
    if years.empty:
        return ""
    return (
        f"Its costs are doubtful in {all_years(years)}: the fixed charges F are over twice its "
        "cash flow δ. If they are overstated, its m̄ is too low in those years."
    )


def work_through_equation(
    firm_years: pd.DataFrame, history: pd.DataFrame, spec: Specification
) -> list[str]:
    """Write the paragraphs: m̄ in each year, the last year's inputs, and the steps to equity."""
    paragraphs = [
        "In each year, m̄ is the number at which the model's value of equity E is the market cap.",
        _tabulate_years(firm_years),
    ]
    solved = firm_years[firm_years["status"] == SOLVED]
    if solved.empty:
        return paragraphs
    row = solved.iloc[-1]
    cash = history.set_index("year").loc[row["year"], "cash"]
    inputs = (
        f"In {row['year']}, δ = {amount(row['state_variable'])}, F = {amount(row['fixed_charges'])}"
        f", cash = {amount(cash)} and σ = {row['sigma']:.4f}. The assumptions are growth "
        f"μ = {number(row['growth'], '.4g')}, the interest rate r = {row['rate']:.5g} and "
        f"tax = {spec.tax:g}."
    )
    if spec.coupon == "first_firm":
        inputs += " With coupon=first_firm, F has the first kept firm's coupon rate, not its own."
    if spec.charge_growth:
        inputs += f" The charges grow at g = {spec.charge_growth:g}."
    return [
        *paragraphs,
        f"{inputs} With m̄ = {number(row['mbar'], '.4f')}:",
        *_write_steps(row, cash, spec),
    ]


def _tabulate_years(firm_years: pd.DataFrame) -> str:
    columns = {
        "year": firm_years["year"],
        "market_cap": firm_years["market_cap"].map(amount),
        "m̄": ["" if pd.isna(each) else number(each, ".4f") for each in firm_years["mbar"]],
        "": firm_years["status"].map(STATUSES).fillna(""),
    }
    return table(columns, align_left=[""])


def _write_steps(row: pd.Series, cash: float, spec: Specification) -> list[str]:
    """Work out the equity E afresh from m̄, so that its match with the market cap is a check."""
    flow, sigma = row["state_variable"], row["sigma"]
    payout = row["rate"] + row["mbar"] * sigma - row["growth"]
    rate = row["rate"] - spec.charge_growth
    charges = row["fixed_charges"] / rate
    claim = event_firm.claim_value(
        flow, charges, payout, sigma, rate, spec.event_hazard, spec.event_loss
    )
    equity = (1 - spec.tax) * (cash + float(claim))

    r = "(r − g)" if spec.charge_growth else "r"
    steps = [
        ("payout yield", "y = r + m̄σ − μ", number(payout, ".5f")),
        ("value of the charges", f"K = F / {r}", amount(charges)),
    ]
    if spec.event_hazard and spec.event_loss:
        steps.append(("equity", "E = (1 − tax)(cash + X)", amount(equity)))
        definition = (
            f"X is the shareholders' claim when an event, at a yearly rate of "
            f"{spec.event_hazard:g}, takes {spec.event_loss:.0%} of δ for good. The manual's page "
            "on credit and event risk gives its formula."
        )
    else:
        exponent = float(default_exponent(payout, sigma, rate))
        steps += [
            ("value of the cash flow", "A = δ / y", amount(flow / payout)),
            ("drift", f"v = {r} − y − σ²/2", number(rate - payout - sigma**2 / 2, ".5f")),
            ("default exponent", f"γ = (v + √(v² + 2{r}σ²)) / σ²", f"{exponent:.4f}"),
            ("default barrier", "B = Kγ / (1 + γ)", amount(row["barrier"])),
            ("equity", "E = (1 − tax)(cash + A − K + (K − B)(B/A)^γ)", amount(equity)),
        ]
        definition = ""
    lines = [f"{name:<24}{formula} = {value}" for name, formula, value in steps]
    return [
        indent_lines(lines),
        f"The market cap is {amount(row['market_cap'])}. {definition}".strip(),
    ]
