"""The last step of every exhibit: its words and numbers as the user wants them printed."""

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
    """For one exhibit. `tables` are those that it read, since names in them are no numbers."""

    def __init__(
        self, style: Style, settings: Mapping[str, Any], tables: Iterable[pd.DataFrame]
    ) -> None:
        self._style = style
        self._paths = PrivatePaths(settings)
        self._comma = DecimalComma(tables) if style.decimal == "comma" else None
        # A label is found whichever decimal mark its numbers were written with.
        as_printed = {self.of_text(old): new for old, new in style.labels.items()}
        self._labels = Labels(as_printed)
        self.texts: set[str] = set()  # of the figure, before any label replaced them

    def of_text(self, text: str) -> str:
        text = self._paths.removed_from(text)
        return self._comma(text) if self._comma else text

    def of_table(self, sheet: TableExhibit) -> PrintedTable:
        numeric = [bool(form) for _, form in sheet.columns.values()]
        writers = [self._of_number if is_numeric else self.of_text for is_numeric in numeric]
        return PrintedTable(
            caption=self.of_text(sheet.caption),
            headings=[self.of_text(heading) for heading, _ in sheet.columns.values()],
            numeric=numeric,
            rows=[
                [write(cell) for write, cell in zip(writers, row, strict=True)]
                for row in sheet.cells()
            ],
        )

    def apply_to(self, figure: Figure) -> None:
        if self._comma or self._style.labels:
            rewrite_texts(figure, self._in_figure)
        supply_fonts(figure)

    def unused_labels(self) -> list[str]:
        return [old for old in self._style.labels if self.of_text(old) not in self._labels.found]

    def _of_number(self, cell: str) -> str:
        return cell.translate(WITH_COMMA) if self._comma else cell

    def _in_figure(self, text: str) -> str:
        text = self.of_text(text)
        self.texts.add(text)
        return self._labels.replace(text)
