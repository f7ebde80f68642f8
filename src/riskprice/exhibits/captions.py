"""Phrases that many captions, legends and sentences of the report share."""

from collections.abc import Callable, Mapping
from typing import Any

from riskprice.exhibits.catalogue import OWN, Entry
from riskprice.exhibits.results import Results
from riskprice.settings.specification import DEBIASED, Specification
from riskprice.wording import join_with_and

GROWTH_NAMES = {
    "estimated": "each firm’s own μ",
    "rate": "μ = r",
    "survey": "μ = forecasters’ growth",
}
RATE_NAMES = {"ten_year": "each year’s 10-year yield", "thirty_year": "each year’s 30-year yield"}
MODEL_SPREADS = (
    "K includes capitalised fixed costs as well as debt, so these are model spreads, not market "
    "quotes."
)


def percent(value: float) -> str:
    """Write a fraction as a percentage, to three digits at most: 0.036362 as 3.64%."""
    return f"{100 * value:.3g}%".replace("-", "−")


def describe_growth(growth: float | str) -> str:
    """Describe the setting `growth`, which is a number, a name or a file: "μ = 4%"."""
    try:
        return f"μ = {percent(float(growth))}"
    except ValueError:
        return GROWTH_NAMES.get(str(growth), f"μ from {_file_name(growth)}")


def describe_rate(rate: float | str) -> str:
    """Describe the setting `rate`, which is a number, a name or a file: "r = 3.64%"."""
    try:
        return f"r = {percent(float(rate))}"
    except ValueError:
        return f"r = {RATE_NAMES.get(str(rate), f'yields from {_file_name(rate)}')}"


def _file_name(path: float | str) -> str:
    return str(path).replace("\\", "/").rpartition("/")[2]


def describe_choices(choices: Mapping[str, Any]) -> str:
    """Describe some settings of a specification: "μ = r and index = plain"."""
    describers: dict[str, Callable[[Any], str]] = {
        "growth": describe_growth,
        "rate": describe_rate,
        "tax": lambda tax: f"tax = {percent(float(tax))}",
        "charge_growth": lambda growth: f"charges that grow at {percent(growth)}",
        "event_hazard": lambda hazard: f"an event at the rate of {percent(hazard)} a year",
        "event_loss": lambda loss: f"a loss of {percent(loss)} in it",
    }
    return join_with_and(
        describers[name](value) if name in describers else f"{name} = {value}"
        for name, value in choices.items()
    )


def describe_assumptions(spec: Specification) -> str:
    """Describe a specification's growth and rate, and any growing charges or event."""
    names = ["growth", "rate"]
    if spec.charge_growth:
        names.append("charge_growth")
    if spec.event_hazard and spec.event_loss:
        names += ["event_hazard", "event_loss"]
    text = describe_choices({name: getattr(spec, name) for name in names})
    return f"{text}, in real time" if spec.real_time else text


def name_specifications(entry: Entry, results: Results) -> list[str]:
    """Write the sentence that names an exhibit's specifications, if it has any."""
    names = dict.fromkeys(results.spec_name if name == OWN else name for name in entry.under)
    if not names:
        return []
    noun = "Specification" if len(names) == 1 else "Specifications"
    return [f"{noun} {join_with_and(f'‘{name}’' for name in names)}."]


def is_debiased(results: Results) -> bool:
    """Tell if the headline index is itself the debiased one, so that there is no second."""
    return all(getattr(results.spec, name) == getattr(results.debiased, name) for name in DEBIASED)


def name_band(results: Results) -> str:
    """Name the bands by their level: "90% band"."""
    return f"{percent(results.settings['bootstrap']['level'])} band"


def qualify_band(spec: Specification) -> str:
    """Say in a few words, for a legend, what this specification's band covers."""
    return "if the model holds" if spec.volatility == "posterior" else "for the estimator"


def explain_band(spec: Specification) -> str:
    """Say in a sentence, for a caption, what this specification's band covers."""
    if spec.volatility == "posterior":
        return "It is for these firms, if the model holds, and allows for no error in μ or r."
    return "It is not a band for the true value: it leaves the estimator’s bias in place."
