"""The name of a crisis, which fits itself within that crisis's shaded band."""

from collections.abc import Iterator

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Text

SCALES = (1, 0.85, 0.7)  # of the usual size, in the order in which they are tried
SMALLEST_SIZE = 6.5  # points; smaller type would be hard to read in print
FULLEST = 0.96  # the share of its band's width that a name may fill
TOP, FOOT = {"y": 0.99, "va": "top"}, {"y": 0.01, "va": "bottom"}


class CrisisName(Text):
    """A name within the band from `start` to `end`, which are years.

    It fits itself when it is drawn, since only then are the panel's width and the user's own words
    for it known. If it fits in no way, it is left out.
    """

    def __init__(self, axes: Axes, name: str, start: float, end: float, size: float) -> None:
        super().__init__((start + end) / 2, text=name, color="0.35", ha="center")
        self.set(transform=axes.get_xaxis_transform(), size=size, in_layout=False, zorder=1.8)
        self.set_linespacing(0.9)
        self._lines = list(axes.lines)
        self._band, self._usual_size = (start, end), size

    def draw(self, renderer: RendererBase) -> None:
        (left, _), (right, _) = self.get_transform().transform([(year, 0) for year in self._band])
        self.set_visible(True)  # or it cannot be measured
        for text, rotation, size in self._ways_to_set():
            self.set(text=text, rotation=rotation, size=size)
            if self.get_window_extent(renderer).width <= FULLEST * (right - left):
                self._avoid_lines(renderer)
                super().draw(renderer)
                return
        self.set_visible(False)

    def _avoid_lines(self, renderer: RendererBase) -> None:
        """Stand at the top of the band, or at its foot if only that is clear of the lines."""
        paths = [line.get_transform().transform_path(line.get_path()) for line in self._lines]
        for place in (TOP, FOOT, TOP):
            self.set(**place)
            box = self.get_window_extent(renderer)
            if not any(path.intersects_bbox(box, filled=False) for path in paths):
                return

    def _ways_to_set(self) -> Iterator[tuple[str, int, float]]:
        """Yield the text, rotation and size, best first: one line, two lines, then on its side."""
        words = self.get_text().split()
        one_line = " ".join(words)
        breaks = [(" ".join(words[:at]), " ".join(words[at:])) for at in range(1, len(words))]
        evenest = min(breaks, key=lambda lines: max(map(len, lines)), default=(one_line,))
        smallest = min(SMALLEST_SIZE, self._usual_size)
        sizes = [max(scale * self._usual_size, smallest) for scale in SCALES]
        for size in sizes:
            yield one_line, 0, size
            yield "\n".join(evenest), 0, size
        for size in sizes:
            yield one_line, 90, size
