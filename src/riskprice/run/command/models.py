"""`cds`, `event` and `guarantee`: one case of a model, as a table or as JSON."""

import json
from collections.abc import Callable
from math import isfinite
from typing import Any

import click

from riskprice.errors import InputError, ParameterError
from riskprice.messages import warn

Decorator = Callable[[Callable[..., None]], Callable[..., None]]
NUMBER = "NUMBER"
PERCENTAGES = "Rates, shares and volatilities are fractions or percentages: 0.05 or 5%."


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def numbers(required: bool = True, **helps: str) -> Decorator:
    """Add a numeric option for each keyword, whose value is its help text."""

    def decorate(function: Callable[..., None]) -> Callable[..., None]:
        for name, text in reversed(helps.items()):
            option = click.option(_flag(name), metavar=NUMBER, required=required, help=text)
            function = option(function)
        return function

    return decorate


json_option = click.option("--json", "as_json", is_flag=True, help="Print one flat JSON object.")


@click.command(epilog=PERCENTAGES)
@numbers(
    assets="Asset value, V.",
    payout="Earnings rate on assets, δ.",
    rate="Risk-free rate, r.",
    debt="Fixed charges capitalised at r, K.",
    tenor="Years of protection, T.",
)
@numbers(
    required=False,
    volatility="Asset volatility, σ.",
    hazard="Events a year, λ.",
    loss="Share of the assets lost in the event, ω.",
    spread="A quote, such as 120bp, to solve for the volatility or the hazard.",
    price_of_risk="m̄, for the real-world default probability.",
)
@click.option(
    "--credit-event",
    type=click.Choice(["insolvency", "liquidation"]),
    default="insolvency",
    show_default=True,
)
@json_option
def cds(as_json: bool, **inputs: Any) -> None:
    """Price a credit default swap (Dodson 2016).

    With --spread, leave out --volatility to solve for it; or give --volatility and --loss to solve
    for the hazard.

    \b
    Example:
      riskprice cds --assets 100 --payout 0.048 --volatility 0.02 --rate 0.01 \\
          --debt 304 --tenor 10
    """
    _report("assess_swap", inputs, as_json)


@click.command(epilog=PERCENTAGES)
@numbers(
    cash_flow="Yearly cash flow today, C₀.",
    growth="Expected growth a year, g.",
    volatility="Cash-flow volatility, σ.",
    hazard="Events a year, λ.",
    loss="Share of cash flow lost in the event, ω.",
    horizon="Years ahead, t.",
)
@numbers(
    required=False,
    threshold="Cash flow X, for the chance of ending below it.",
    rate="Risk-free rate, for discount rates and present values.",
    price_of_risk="π; or give the three CAPM inputs below.",
    market_return="Expected market return.",
    market_volatility="Volatility of the market.",
    correlation="Correlation of the firm with the market.",
)
@json_option
def event(as_json: bool, **inputs: Any) -> None:
    """Value a cash flow under event risk (Schurman 2017).

    \b
    Example:
      riskprice event --cash-flow 1000000 --growth 0.05 --volatility 0.25 \\
          --hazard 0.125 --loss 0.6 --horizon 5 --threshold 500000 \\
          --rate 0.03 --price-of-risk 0.3266667
    """
    _report("assess_event", inputs, as_json)


@click.command(epilog=PERCENTAGES)
@numbers(
    assets="Enterprise value today, A₀.",
    debt="Amount due at the end, D.",
    term="Years until then, T.",
    rate="Risk-free rate, continuous.",
    cost_of_capital="κ, continuous.",
    payout="Payout yield φ, continuous.",
    recovery="Recovery rate in default, π.",
)
@numbers(
    required=False,
    default_probability="Real-world chance of default, p, to calibrate σ to.",
    volatility="σ, in place of a default probability.",
)
@click.option("--guess", metavar=NUMBER, default="0.1", show_default=True, help="First guess of σ.")
@click.option(
    "--root",
    type=click.Choice(["lower", "upper"]),
    default="lower",
    show_default=True,
    help="Which σ, if there are two.",
)
@click.option("--iterations", is_flag=True, help="Show the Newton–Raphson table.")
@json_option
def guarantee(as_json: bool, iterations: bool, **inputs: Any) -> None:
    """Calibrate and value a loan guarantee (Schurman 2017).

    \b
    Example:
      riskprice guarantee --assets 1366700 --debt 500000 --term 3 --rate 0.0392 \\
          --cost-of-capital 0.0979 --payout 0.0732 --default-probability 0.1 \\
          --recovery 0.4 --iterations
    """
    _report("assess_guarantee", inputs, as_json, iterations)


COMMANDS = (cds, event, guarantee)


def _report(assess: str, inputs: dict[str, Any], as_json: bool, iterations: bool = False) -> None:
    """Call the function of `credit.assessments` that `assess` names, and print its answers."""
    from riskprice.credit import assessments
    from riskprice.settings.contracts import doubts

    inputs = inputs | _read_numbers(inputs)
    warn(*doubts(inputs))
    try:
        found = getattr(assessments, assess)(**inputs)
    except ParameterError as error:
        raise InputError(f"{_flag(error.parameter)} {error.problem}.") from None
    warn(*found.notes)
    if iterations and found.iterations:
        _print_iterations(found.iterations, to_stderr=as_json)
    _print_values(found.values, as_json)


def _read_numbers(inputs: dict[str, Any]) -> dict[str, float]:
    """Read the text of each numeric option that was given, such as '5%' or '120bp'."""
    from riskprice.settings.contracts import read_number

    read = {}
    for option in click.get_current_context().command.params:
        if option.metavar == NUMBER and option.name and inputs[option.name] is not None:
            try:
                read[option.name] = read_number(option.name, inputs[option.name])
            except ValueError as error:
                separator = " " if str(error).startswith("must") else ": "
                raise InputError(f"{_flag(option.name)}{separator}{error}") from None
    return read


def _print_iterations(steps: list[dict[str, float]], to_stderr: bool) -> None:
    click.echo("iteration     guess    target  f(guess) f'(guess)", err=to_stderr)
    for step in steps:
        number, *values = step.values()
        click.echo(f"{number:9d}" + "".join(f"{value:10.4f}" for value in values), err=to_stderr)
    click.echo(err=to_stderr)


def _print_values(answers: dict[str, float], as_json: bool) -> None:
    values = {name: value if isfinite(value) else None for name, value in answers.items()}
    if as_json:
        click.echo(json.dumps(values))
        return
    width = max(map(len, values))
    for name, value in values.items():
        shown = "none" if value is None else format(value, ".1f" if abs(value) >= 1e5 else ".6g")
        click.echo(f"{name:<{width}}  {shown:>12}")
