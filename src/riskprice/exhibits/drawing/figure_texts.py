"""Changing every text of a finished figure, so that no figure need provide for it."""

from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import Formatter

from riskprice.exhibits.drawing.fonts import fonts_for, lacking
from riskprice.messages import warn

Rewrite = Callable[[str], str]


class _Rewriting(Formatter):
    """Ticks get their text anew whenever they are drawn, so it is changed where it is made."""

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
        own = text.get_fontfamily()
        if characters := lacking(text.get_text(), own):
            text.set_fontfamily([*own, *fonts_for(characters)])
            if lacking(text.get_text(), text.get_fontfamily()):
                warn(
                    f"No installed font has all the characters of '{text.get_text()}', so figures "
                    "show boxes. Install one and name it in figures.font, or give another name in "
                    "figures.labels."
                )
