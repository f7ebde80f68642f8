"""Finish an exhibit's text: remove private folders, and apply the decimal comma and labels."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from riskprice.exhibits.content import TableExhibit
from riskprice.exhibits.drawing.decimals import WITH_COMMA, DecimalComma
from riskprice.exhibits.drawing.figure_texts import rewrite_texts, supply_fonts
from riskprice.exhibits.drawing.labels import Labels
from riskprice.exhibits.drawing.printed import PrintedTable
from riskprice.exhibits.private_paths import PrivatePaths
from riskprice.settings.style import Style


class TextFinisher:
    """Finishes the text of one exhibit.

    `tables` are the result tables that the exhibit read. A name in them, such as the sector 10.1,
    keeps its point under a decimal comma.
    """

    def __init__(
        self, style: Style, settings: Mapping[str, Any], tables: Iterable[pd.DataFrame]
    ) -> None:
        self._style = style
        self._paths = PrivatePaths(settings)
        self._comma = DecimalComma(tables) if style.decimal == "comma" else None
        # A label is found whichever decimal mark its numbers were written with.
        as_printed = {self.finish_text(old): new for old, new in style.labels.items()}
        self._labels = Labels(as_printed)
        self.texts: set[str] = set()  # of the figure, before any label replaced them

    def finish_text(self, text: str) -> str:
        text = self._paths.remove_from(text)
        return self._comma(text) if self._comma else text

    def finish_table(self, table: TableExhibit) -> PrintedTable:
        """Write out a table's caption, headings and cells as they are printed."""
        numeric = [bool(form) for _, form in table.columns.values()]
        writers = [
            self._finish_number if is_numeric else self.finish_text for is_numeric in numeric
        ]
        return PrintedTable(
            caption=self.finish_text(table.caption),
            headings=[self.finish_text(heading) for heading, _ in table.columns.values()],
            numeric=numeric,
            rows=[
                [write(cell) for write, cell in zip(writers, row, strict=True)]
                for row in table.cells()
            ],
        )

    def apply_to(self, figure: Figure) -> None:
        """Finish a figure's texts in place. Only figures take the user's labels."""
        if self._comma or self._style.labels:
            rewrite_texts(figure, self._finish_figure_text)
        supply_fonts(figure)

    def unused_labels(self) -> list[str]:
        """List the user's labels that replaced nothing in this figure."""
        return [
            old for old in self._style.labels if self.finish_text(old) not in self._labels.found
        ]

    def _finish_number(self, cell: str) -> str:
        return cell.translate(WITH_COMMA) if self._comma else cell

    def _finish_figure_text(self, text: str) -> str:
        text = self.finish_text(text)
        self.texts.add(text)
        return self._labels.replace(text)
