"""Entries of the `events` and `guarantees` tables. The models check the values' ranges.

The model commands read their numbers here too, so that both take percentages alike.
"""

from typing import Any, Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from riskprice.settings.base import Settings
from riskprice.settings.plausibility import USUAL, question_number
from riskprice.settings.specification import as_fraction, as_number

RATES = ("rate", "growth", "payout", "cost_of_capital", "market_return", "spread")
SHARES = ("loss", "recovery", "default_probability", "correlation")
VOLATILITIES = ("volatility", "market_volatility")
RATE_LIKE = (*RATES, *SHARES, *VOLATILITIES, "hazard", "price_of_risk", "guess")
WILDEST_VOLATILITY = 5  # 500% a year: from here on it must be a percentage without its sign


def read_number(name: str, given: Any) -> float:
    """Read a model's input from a number, or from text such as '5%' or, for a rate, '120bp'.

    A number that can only be a percentage without its sign is a ValueError, with a hint.
    """
    text = given.strip().lower() if isinstance(given, str) else ""
    if name in RATES and text.endswith(("bp", "bps")):
        number = as_number(text.removesuffix("s").removesuffix("bp").strip() + "e-4")
    else:
        is_misplaced_percentage = "%" in text and name not in RATE_LIKE
        number = None if is_misplaced_percentage else as_number(given)
    if isinstance(number, bool) or not isinstance(number, int | float):
        raise ValueError(f"expected a number, not {given!r}")

    hint = f"Did you mean {number / 100:g}?"
    if name == "spread" and number >= 1:
        raise ValueError(
            f"{number:g} is {number:.0%} a year; it must be a fraction below 1. Did you mean "
            f"{number:g}bp ({number / 1e4:g}) or {number:g}% ({number / 100:g})?"
        )
    if name in SHARES and 1 < abs(number) <= 100:
        lowest = "−1" if name == "correlation" else "0"
        raise ValueError(f"must be from {lowest} to 1, not {number:g}. {hint}")
    if name in VOLATILITIES and number >= WILDEST_VOLATILITY:
        raise ValueError(
            f"{number:g} is {number:.0%}; it must be below {WILDEST_VOLATILITY}. {hint}"
        )
    return as_fraction(number) if name in RATES else float(number)


def doubts(inputs: dict[str, Any]) -> list[str]:
    """Question each input that is possible, but looks like a percentage without its sign."""
    notes = [question_number(name, inputs.get(name) or 0) for name in USUAL]
    return list(filter(None, notes)) + [
        f"A {name.replace('_', ' ')} of {value:g} is {value:.0%} a year. For {value:g}%, write "
        f"{value:g}% or {value / 100:g}."
        for name in (*VOLATILITIES, "hazard")
        if (value := inputs.get(name) or 0) > 1
    ]


class Contract(Settings):
    """What an event and a guarantee have in common.

    With a `firm` and `year`, inputs that are left out come from the study. With a `dataset`, or a
    list of them, the entry is valued for those alone.
    """

    name: str
    dataset: str | tuple[str, ...] | None = None
    firm: str | None = None
    year: int | None = None
    volatility: float | None = None
    rate: float | None = None

    @field_validator("*", mode="before")
    @classmethod
    def _read_percentages(cls, given: Any, about: ValidationInfo) -> Any:
        if about.field_name in RATE_LIKE and given is not None:
            return read_number(about.field_name, given)
        return given

    @property
    def datasets(self) -> tuple[str, ...]:
        """Name the datasets that this entry is for; none means all."""
        return (self.dataset,) if isinstance(self.dataset, str) else self.dataset or ()

    def inputs(self) -> dict[str, Any]:
        return self.model_dump(exclude={"name", "dataset", "firm", "year"}, exclude_none=True)

    def _require(self, *names: str) -> Self:
        if (self.firm is None) != (self.year is None):
            raise ValueError("firm and year go together")
        missing = [name for name in names if getattr(self, name) is None]
        if missing and self.firm is None:
            raise ValueError(f"give {', '.join(missing)}, or a firm and year to take them from")
        return self


class Event(Contract):
    hazard: float
    loss: float
    horizon: float = 5
    threshold: float | None = None
    cash_flow: float | None = None
    growth: float | None = None
    price_of_risk: float | None = None
    market_return: float | None = None
    market_volatility: float | None = None
    correlation: float | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        return self._require("cash_flow", "growth", "volatility", "rate")


class Guarantee(Contract):
    debt: float
    term: float
    recovery: float
    assets: float | None = None
    cost_of_capital: float | None = None
    payout: float | None = None
    default_probability: float | None = None
    root: Literal["lower", "upper"] = "lower"

    @model_validator(mode="after")
    def _complete(self) -> Self:
        return self._require("assets", "rate", "cost_of_capital", "payout")
