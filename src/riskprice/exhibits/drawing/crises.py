"""The name of a crisis, which fits itself within that crisis's shaded band."""

from collections.abc import Iterator

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Text

SMALLEST_SCALE = 0.85  # of the usual size; smaller type would be hard to read in print
FULLEST = 0.96  # the share of its band's width that a name may fill


class CrisisName(Text):
    """A name at the top of the band from `start` to `end`, which are years.

    It fits itself when it is drawn, since only then are the panel's width and the user's own words
    for it known. If it fits in no way, it is left out.
    """

    def __init__(self, axes: Axes, name: str, start: float, end: float, size: float) -> None:
        super().__init__((start + end) / 2, 0.99, name, color="0.35", ha="center", va="top")
        self.set(transform=axes.get_xaxis_transform(), size=size, in_layout=False, zorder=1.8)
        self.set_linespacing(0.9)
        self._band, self._usual_size = (start, end), size

    def draw(self, renderer: RendererBase) -> None:
        (left, _), (right, _) = self.get_transform().transform([(year, 0) for year in self._band])
        self.set_visible(True)  # or it cannot be measured
        for text, rotation, size in self._ways_to_set():
            self.set(text=text, rotation=rotation, size=size)
            if self.get_window_extent(renderer).width <= FULLEST * (right - left):
                super().draw(renderer)
                return
        self.set_visible(False)

    def _ways_to_set(self) -> Iterator[tuple[str, int, float]]:
        """Yield the text, rotation and size, best first: one line, two lines, then on its side."""
        words = self.get_text().split()
        one_line = " ".join(words)
        breaks = [(" ".join(words[:at]), " ".join(words[at:])) for at in range(1, len(words))]
        evenest = min(breaks, key=lambda lines: max(map(len, lines)), default=(one_line,))
        sizes = self._usual_size, SMALLEST_SCALE * self._usual_size
        for size in sizes:
            yield one_line, 0, size
            yield "\n".join(evenest), 0, size
        for size in sizes:
            yield one_line, 90, size
