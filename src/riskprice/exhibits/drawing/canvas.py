"""The canvas that every figure is drawn on: one style of panels, lines, legends and year axes."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from riskprice.errors import InputError
from riskprice.exhibits.drawing.crises import CrisisName
from riskprice.exhibits.drawing.images import NotebookFigure
from riskprice.exhibits.drawing.labels import Labels
from riskprice.settings.style import Style

# Okabe and Ito's colours, which stay apart under colour blindness. Dashes and markers repeat the
# distinction for print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREYS = ("0.0", "0.35", "0.15", "0.5", "0.25", "0.6", "0.4")
DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.5, 1, 1.5)))
MARKERS = "os^Dv"

# A specification has the same series, and so the same colour and marker, in every figure.
SPEC_SERIES = {"corrected": 0, "debiased": 1, "as_published": 2}
USERS_SPEC_SERIES = 3
# For the lines beside a specification's: colours that no specification has. The last two are Tol's.
OTHER_COLOURS = ("#000000", "#E69F00", "#56B4E9", "#882255", "#999933")
OTHER_GREYS = ("0.45", "0.2", "0.6", "0.3", "0.55")
# For a second line of one specification, such as its index in real time.
SECOND_LINE: dict[str, Any] = {"linestyle": DASHES[1], "markerfacecolor": "white", "markersize": 4}

# For judging how many entries of a legend fit in a row.
POINTS_PER_INCH = 72
PANEL_SHARE = 0.9  # of the figure's width
CHARACTER_WIDTH = 0.44  # on average, as a share of the font's size
HANDLE_WIDTH = 9  # in characters: an entry's line, and the space around it

LONGEST_NAME = 45  # characters; a longer name would push its legend out of the figure

YEAR_MARGIN = 0.4  # years before the first and after the last, so that their markers show whole
CRISIS_NAME_STRIP = 0.14  # the height that is added for the crises' names, as a share of a panel's

PRICE_OF_RISK = "Price of risk, m̄"
DISPERSION = "Coefficient of variation"


class Canvas:
    """Draws in the style of the setting `figures`.

    A figure asks for `panels`, draws lines and bands, and ends with `over_years`::

        figure, (axes,) = canvas.panels()
        canvas.spec_line(axes, market.set_index("year")["mbar"], "corrected", "Index")
        canvas.over_years([axes], market["year"], PRICE_OF_RISK)

    `spec_line` draws a specification's result, and `other_line` whatever stands beside it. `line`
    is for a set of equals, such as sectors. Its `series` is the line's number from 0, which picks
    its colour, dashes and marker.
    """

    def __init__(self, style: Style) -> None:
        self.style = style
        self.small = 0.85 * style.font_size  # for ticks, legends and annotations
        self._legend_entries: dict[Axes, list[tuple[Artist, str]]] = {}

    @contextmanager
    def applied(self) -> Iterator[None]:
        """Put the style in force, whatever the user's matplotlibrc says."""
        try:
            findfont(FontProperties(family=[self.style.font]), fallback_to_default=False)
        except ValueError:
            raise InputError(
                f"figures.font: '{self.style.font}' is not installed. STIXGeneral, DejaVu Serif "
                "and DejaVu Sans always are."
            ) from None
        settings: dict[Any, Any] = {
            "font.family": [self.style.font, "DejaVu Sans"],
            "font.size": self.style.font_size,
            "text.parse_math": False,  # names from data may hold $, % or _
            "axes.titlesize": "medium",
            "axes.titlelocation": "left",
            "axes.titley": 1.0,  # or Matplotlib measures each panel again whenever it is drawn
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.linewidth": 0.6,
            "axes.grid": True,
            "axes.grid.axis": "y",
            "axes.axisbelow": True,
            "axes.formatter.useoffset": False,
            "axes.xmargin": 0.02,
            "axes.ymargin": 0.08,
            "grid.color": "0.86",
            "grid.linewidth": 0.5,
            "lines.linewidth": 1.4,
            "lines.markersize": 2.8,
            "legend.frameon": False,
            "legend.fontsize": self.small,
            "xtick.labelsize": self.small,
            "ytick.labelsize": self.small,
            "xtick.major.width": 0.6,
            "ytick.major.width": 0.6,
            "pdf.fonttype": 42,  # journals refuse Type 3 fonts
            "svg.hashsalt": "riskprice",  # the same ids in every run
        }
        with matplotlib.rc_context():
            matplotlib.rcdefaults()
            matplotlib.rcParams.update(settings)
            yield

    def panels(
        self, rows: int = 1, columns: int = 1, height: float | None = None, **options: Any
    ) -> tuple[Figure, list[Axes]]:
        """Make a figure and its axes, row by row. A `height` of 1 is a one-panel figure's."""
        height = height or (1.0 if rows == 1 else 0.1 + 0.6 * rows)
        figure = NotebookFigure(
            (self.style.width, height * self.style.height), layout="constrained"
        )
        return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)

    def colour(self, series: int) -> str:
        return (GREYS if self.style.greyscale else COLOURS)[series % len(COLOURS)]

    def spec_line(
        self, axes: Axes, values: pd.Series, spec: str, label: str = "", **look: Any
    ) -> None:
        """Draw a result of the specification named `spec`, in its own colour and marker."""
        self.line(axes, values, label, series_of(spec), **{"linestyle": "-", **look})

    def other_line(
        self, axes: Axes, values: pd.Series, label: str = "", count: int = 0, **look: Any
    ) -> None:
        """Draw a broken line in no specification's colour. `count` numbers these from 0."""
        colours = OTHER_GREYS if self.style.greyscale else OTHER_COLOURS
        broken = DASHES[1:]
        look = {
            "color": colours[count % len(colours)],
            "linestyle": broken[count % len(broken)],
            **look,
        }
        self.line(axes, values, label, count + 1, **look)

    def line(
        self, axes: Axes, values: pd.Series, label: str = "", series: int = 0, **look: Any
    ) -> None:
        """Draw values against their index. A year that is absent breaks the line."""
        dashes, marker = DASHES[series % len(DASHES)], MARKERS[series % len(MARKERS)]
        look = {"color": self.colour(series), "linestyle": dashes, "marker": marker, **look}
        values = _with_gaps(values)
        (line,) = axes.plot(values.index, values.to_numpy(float), **look)
        self.key(axes, line, label)

    def band(self, axes: Axes, low: pd.Series, high: pd.Series, spec: str, label: str = "") -> None:
        """Shade the area between two series, in the colour of the specification named `spec`."""
        low, high = _with_gaps(low), _with_gaps(high)
        area = axes.fill_between(
            low.index, low, high, color=self.colour(series_of(spec)), alpha=0.2, lw=0
        )
        self.key(axes, area, label)

    def key(self, axes: Axes, artist: Artist, label: str) -> None:
        """Add an entry to the legend. Matplotlib's own way hides a label that starts with _."""
        if label:
            lines = map(shorten_name, label.splitlines())
            self._legend_entries.setdefault(axes, []).append((artist, "\n".join(lines)))

    def legend(self, axes: Axes) -> None:
        """Set the legend above the panel, where it hides no data."""
        entries = self._legend_entries.pop(axes, [])
        if not entries:
            return
        handles, labels = zip(*entries, strict=True)
        axes.legend(
            handles,
            labels,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=self._count_legend_columns(labels),
            borderaxespad=0.1,
            columnspacing=1.2,
            handlelength=2.4,
        )

    def _count_legend_columns(self, labels: Sequence[str]) -> int:
        """Count the entries that fit in a row, once the user's labels have replaced these."""
        users_labels = Labels(self.style.labels)
        entries = [users_labels.replace(label).split("\n") for label in labels]
        widths = [max(map(len, lines)) + HANDLE_WIDTH for lines in entries]
        points = PANEL_SHARE * self.style.width * POINTS_PER_INCH
        characters_in_row = points / (CHARACTER_WIDTH * self.small)
        if sum(widths) <= characters_in_row:
            return len(labels)
        return max(int(characters_in_row // max(widths)), 1)

    def over_years(self, panels: Sequence[Axes], years: pd.Index | pd.Series, label: str) -> None:
        """Finish panels that share a year axis: whole years, crises, legends and labels."""
        for axes in panels:
            self.year_axis(axes, years, name_crises=axes is panels[0])
            axes.set_ylabel(label)
            self.legend(axes)
        panels[-1].set_xlabel("Year")

    def year_axis(self, axes: Axes, years: pd.Index | pd.Series, name_crises: bool) -> None:
        """Span these years with ticks at whole ones, and shade the crises."""
        first, last = (
            (years.min() - YEAR_MARGIN, years.max() + YEAR_MARGIN) if len(years) else (0, 1)
        )
        axes.set_xlim(first, last)
        axes.xaxis.set_major_locator(whole_numbers())
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
        if axes.axison:
            self._shade_crises(axes, first, last, name_crises)

    def _shade_crises(self, axes: Axes, first: float, last: float, name_crises: bool) -> None:
        names = []
        for crisis in self.style.crises:
            start, end = max(crisis.start, first), min(crisis.end, last)
            if start < end:
                axes.axvspan(start, end, color="0.93", lw=0, zorder=0)
                if name_crises:
                    names.append(CrisisName(axes, crisis.label, start, end, 0.9 * self.small))
        if names:  # in a strip of their own, clear of the data and the grid
            low, high = axes.get_ylim()
            axes.set_yticks([tick for tick in axes.get_yticks() if low <= tick <= high])
            axes.set_ylim(low, high + CRISIS_NAME_STRIP * (high - low))
        for name in names:
            axes.add_artist(name)

    def blank(self, axes: Axes, why: str) -> None:
        """Print why a panel has no data, in its place."""
        axes.set_axis_off()
        axes.text(0.5, 0.5, why, ha="center", va="center", transform=axes.transAxes, wrap=True)


def series_of(spec: str) -> int:
    """Give the series of the specification with this name."""
    return SPEC_SERIES.get(spec, USERS_SPEC_SERIES)


def shorten_name(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"


def whole_numbers() -> MaxNLocator:
    """Make a locator that puts ticks at whole numbers only."""
    return MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)


def _with_gaps(values: pd.Series) -> pd.Series:
    """Fill the absent years of a yearly series with NaN, where Matplotlib breaks a line."""
    if values.index.name != "year" or values.empty:
        return values
    return values.reindex(range(int(values.index.min()), int(values.index.max()) + 1))
