"""Question a rate, a growth rate or a tax that is possible, but more likely a slip of the unit.

Such a value is still used. One of 100% or more is refused earlier, when the settings are read.
"""

from typing import NamedTuple


class Usual(NamedTuple):
    """The values that pass without a question, as fractions. Exactly zero always does."""

    lowest: float
    highest: float
    smallest_size: float  # below it, a fraction has probably been given a % sign as well

    def includes(self, value: float) -> bool:
        is_in_range = self.lowest <= value <= self.highest
        return value == 0 or (is_in_range and abs(value) >= self.smallest_size)


# Growth goes on for ever in the model, and no large economy has kept up more than 10% a year.
USUAL_GROWTH = Usual(-0.05, 0.10, smallest_size=0.001)
USUAL = {
    "rate": Usual(-0.02, 0.15, smallest_size=0.001),  # US yields ended 1981, their peak, at 14%
    "growth": USUAL_GROWTH,
    "charge_growth": USUAL_GROWTH,
    "tax": Usual(0.0, 0.60, smallest_size=0.01),  # about the most on profit and dividend together
}


def question_number(name: str, value: float, place: str = "") -> str:
    """Write a note if the setting `name` is implausible. `place` names it in the config.

    >>> question_number("rate", 0.5)
    'rate: 0.5 is 50%, which is implausible, but is used. For 0.5%, write 0.5% or 0.005.'
    >>> question_number("rate", 0.005)
    ''
    """
    usual = USUAL[name]
    if usual.includes(value):
        return ""
    note = f"{place or name}: {value:g} is {100 * value:g}%, which is implausible, but is used."
    for meant in (value / 100, value * 100):
        if usual.includes(meant):
            return f"{note} For {100 * meant:g}%, write {100 * meant:g}% or {meant:g}."
    return note
