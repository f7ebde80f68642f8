"""A specification: every choice between the clean panel and the index."""

import re
from collections.abc import Mapping
from math import isnan
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator

from riskprice.settings.base import Settings, suggest
from riskprice.settings.files import SeriesPath

BUNDLED_YIELDS = ("ten_year", "thirty_year")
BUNDLED_GROWTH = "survey"
GROWTH_RULES = ("estimated", "rate")  # each firm's own μ, and μ = r
POOLED_VOLATILITIES = ("shrunk", "posterior")  # a firm's σ draws on the other firms' too


def as_number(value: Any) -> Any:
    """Read text such as '0.04' or '4%' as a number. Return anything else unchanged."""
    if isinstance(value, str):
        text = value.strip()
        try:
            return float(f"{text[:-1].strip()}e-2" if text.endswith("%") else text)
        except ValueError:
            pass
    return value


def as_fraction(value: Any) -> float:
    """Read a number between −1 and 1, and refuse a percentage that lacks its sign."""
    number = as_number(value)
    is_nan = isinstance(number, float) and isnan(number)
    if isinstance(number, bool) or not isinstance(number, int | float) or is_nan:
        raise ValueError(f"expected a number, not {value!r}")
    if abs(number) >= 1:
        hint = f" Did you mean {number / 100:g}?" if abs(number) < 100 else ""
        raise ValueError(f"{number:g} is {number:.0%}; it must be a fraction below 1.{hint}")
    return float(number)


def _share(value: Any) -> float:
    """Read a fraction that may also be exactly 1."""
    return 1.0 if as_number(value) == 1 and value is not True else as_fraction(value)


def _growth(value: Any) -> float | str:
    """Read the setting `growth`: a fraction, a rule, the bundled survey, or a file."""
    if isinstance(value, Mapping):
        return SeriesPath.of(value)
    if hasattr(value, "__fspath__"):
        value = str(value)
    if not isinstance(as_number(value), str):
        return as_fraction(value)
    names = (*GROWTH_RULES, BUNDLED_GROWTH)
    is_file = isinstance(value, SeriesPath) or re.search(r"\.[a-zA-Z]", value)
    if value not in names and not is_file:
        raise ValueError(f"{value!r} is not a number or a file. {suggest(value, names)}")
    return value


def _rate(value: Any) -> float | str:
    """Read the setting `rate`: a positive fraction, a bundled yield, or a file."""
    if isinstance(value, Mapping):
        return SeriesPath.of(value)
    if hasattr(value, "__fspath__"):
        value = str(value)
    if isinstance(as_number(value), str):
        is_file = isinstance(value, SeriesPath) or "." in value
        if value not in BUNDLED_YIELDS and not is_file:
            raise ValueError(
                f"{value!r} is not a number or a yield file. {suggest(value, BUNDLED_YIELDS)}"
            )
        return value
    rate = as_fraction(value)
    if rate <= 0:
        raise ValueError(
            f"{rate:g} is not positive, so fixed charges have no finite value in any year"
        )
    return rate


def _as_written(value: float | str) -> Any:
    """Dump `growth` or `rate`. A file that came with keys for reading it keeps them."""
    return value.file.model_dump(mode="json") if isinstance(value, SeriesPath) else value


Fraction = Annotated[float, BeforeValidator(as_fraction)]
Volatility = Literal["huber_weighted", "huber_scale", "sample_std", "shrunk", "posterior"]


class Filters(Settings):
    """The settings of screen/filters.py."""

    duplicates: Literal["once", "keep"] = "once"
    correlation: Literal["positive", "none"] = "positive"
    mean_reversion: Literal["huber", "least_squares", "none"] = "huber"
    normality: Literal["growth", "levels", "none"] = "growth"
    alpha: Fraction = Field(default=0.05, gt=0)
    # Shapiro–Wilk and the two-parameter regression each need three growth rates.
    min_years: int = Field(default=5, ge=4)


class Specification(Filters):
    """The defaults are `corrected`, the method as the thesis's text describes it."""

    volatility: Volatility = "huber_weighted"
    coupon: Literal["own", "first_firm"] = "own"
    growth: Annotated[float | str, PlainValidator(_growth), PlainSerializer(_as_written)] = 0.04
    rate: Annotated[float | str, PlainValidator(_rate), PlainSerializer(_as_written)] = 0.036362
    rate_column: str | None = None
    rate_unit: Literal["auto", "percent", "fraction"] = "auto"
    tax: Fraction = Field(default=0.20, ge=0)
    charge_growth: Fraction = 0.0
    event_hazard: Fraction = Field(default=0.0, ge=0)
    event_loss: Annotated[float, BeforeValidator(_share)] = Field(default=0.0, ge=0)
    index: Literal["chained", "additive", "matched", "plain"] = "chained"
    real_time: bool = False
    engine: Literal["fast", "reference"] = "fast"

    @property
    def own_volatility(self) -> str:
        """Name the estimator of a firm's σ from its own history alone."""
        return "sample_std" if self.volatility in POOLED_VOLATILITIES else self.volatility

    @property
    def growth_file(self) -> str:
        """Name the series of yearly growth, or return "" if growth is a number or a rule."""
        return (
            self.growth if isinstance(self.growth, str) and self.growth not in GROWTH_RULES else ""
        )

    def series(self) -> list[str]:
        """List the yearly series that `rate` and `growth` name, bundled or in files."""
        return [name for name in (self.rate, self.growth_file) if name and isinstance(name, str)]

    def changed(self, changes: Mapping[str, Any], where: str = "") -> Self:
        """Make a validated copy with some settings changed."""
        # A yield file's column and unit do not carry over to another rate.
        stale = {"rate_column", "rate_unit"} if "rate" in changes else set()
        return self.parse({**self.model_dump(exclude=stale), **changes}, where)


SCREEN_SETTINGS = (*Filters.model_fields, "volatility", "real_time")
# A new setting counts as the solver's, unless it is a screen setting or is excluded here.
SOLVER_SETTINGS = tuple(
    name for name in Specification.model_fields if name not in (*SCREEN_SETTINGS, "index", "engine")
)

# Where the thesis author's program differs from the thesis's text.
PUBLISHED_CHOICES = {
    "coupon": "first_firm",
    "normality": "levels",
    "mean_reversion": "least_squares",
    "index": "matched",
    "duplicates": "keep",
}
DEBIASED = {"volatility": "posterior", "index": "additive"}
BUILT_IN: dict[str, dict[str, Any]] = {
    "as_published": PUBLISHED_CHOICES,
    "corrected": {},
    "debiased": DEBIASED,
}
