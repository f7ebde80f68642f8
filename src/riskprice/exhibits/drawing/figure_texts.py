"""Change every text of a finished figure, so that no figure's function has to provide for it."""

from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import Formatter

from riskprice.exhibits.drawing.fonts import find_fonts_for, find_missing_characters
from riskprice.messages import warn

Rewrite = Callable[[str], str]


class _Rewriting(Formatter):
    """A formatter that rewrites another's ticks, whose text is made anew at each drawing."""

    def __init__(self, formatter: Formatter, rewrite: Rewrite) -> None:
        self._formatter, self._rewrite = formatter, rewrite

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._rewrite(self._formatter(x, pos))

    def format_ticks(self, values: list[float]) -> list[str]:
        return [self._rewrite(text) for text in self._formatter.format_ticks(values)]

    def get_offset(self) -> str:
        return self._rewrite(self._formatter.get_offset())


def rewrite_texts(figure: Figure, rewrite: Rewrite) -> None:
    """Pass each title, label, legend entry, annotation and tick through `rewrite`."""
    for text in figure.findobj(Text):
        text.set_text(rewrite(text.get_text()))
    for axis in figure.findobj(Axis):
        formatter = axis.get_major_formatter()
        if not isinstance(formatter, _Rewriting):  # panels that share an axis share its formatter
            axis.set_major_formatter(_Rewriting(formatter, rewrite))
        axis.get_majorticklabels()  # which makes their texts now


def supply_fonts(figure: Figure) -> None:
    """Give each text in another script an installed font that has its characters."""
    texts: Sequence[Any] = figure.findobj(Text)
    for text in texts:
        families = text.get_fontfamily()
        missing = find_missing_characters(text.get_text(), families)
        if not missing:
            continue
        text.set_fontfamily([*families, *find_fonts_for(missing)])
        if find_missing_characters(text.get_text(), text.get_fontfamily()):
            warn(
                f"No installed font has all the characters of '{text.get_text()}', so figures "
                "show boxes. Install one and name it in figures.font, or give another name in "
                "figures.labels."
            )
