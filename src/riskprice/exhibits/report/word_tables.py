"""Write a printed table as Word's XML, with the rules that LaTeX's booktabs draws.

python-docx can fill a table cell by cell, but takes seconds over the ten thousand cells of a run.
"""

import re
from xml.sax.saxutils import escape

from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml.ns import nsdecls
from docx.shared import Length, Pt

from riskprice.exhibits.drawing.printed import (
    LINE_LENGTHS,
    Column,
    PrintedTable,
    line_length,
    width_of,
)

# The size of type, by the characters that a line must hold.
POINTS = dict(zip(LINE_LENGTHS, (10, 9, 8), strict=True))
CHARACTER_WIDTH = 0.64  # as a share of that size; enough for a ticker in capitals
CELL_MARGIN = Pt(2)
HEAVY_RULE, LIGHT_RULE = 8, 4  # in eighths of a point
SHORT_TABLE = 30  # rows; a longer table may run over a page, and its heading is then repeated
NOT_IN_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def writable(text: str) -> str:
    """Replace the characters that XML does not allow with spaces."""
    return NOT_IN_XML.sub(" ", text)


def add_table_styles(document: Document) -> None:
    for points in POINTS.values():
        style = document.styles.add_style(f"Table Text {points}", WD_STYLE_TYPE.PARAGRAPH)
        style.base_style = document.styles["Normal"]
        style.font.size = Pt(points)
        style.paragraph_format.line_spacing = 1
        style.paragraph_format.space_before = style.paragraph_format.space_after = Pt(1)


def table_xml(table: PrintedTable, columns: list[Column], page_width: Length) -> str:
    """Write these columns of the table. Word measures in twips, or twentieths of a point."""
    points = POINTS[line_length(columns)]
    widths = _share_out_width(columns, points, page_width.twips)

    def row(texts: list[str], is_heading: bool, keep_with_next: bool) -> str:
        cells = []
        for column, width in zip(columns, widths, strict=True):
            paragraph = _paragraph_xml(texts[column.position], column, points, keep_with_next)
            ruled = _border_xml("tcBorders", LIGHT_RULE, "bottom") + '<w:vAlign w:val="bottom"/>'
            properties = f'<w:tcW w:w="{width}" w:type="dxa"/>{ruled if is_heading else ""}'
            cells.append(f"<w:tc><w:tcPr>{properties}</w:tcPr>{paragraph}</w:tc>")
        repeated = "<w:tblHeader/>" if is_heading else ""
        return f"<w:tr><w:trPr><w:cantSplit/>{repeated}</w:trPr>{''.join(cells)}</w:tr>"

    is_short = len(table.rows) <= SHORT_TABLE
    rows = [row(table.headings, is_heading=True, keep_with_next=True)]
    for count, texts in enumerate(table.rows, start=1):
        rows.append(row(texts, False, keep_with_next=is_short and count < len(table.rows)))
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    margin = f'w:w="{CELL_MARGIN.twips}" w:type="dxa"'
    return (
        f"<w:tbl {nsdecls('w')}><w:tblPr>"
        f'<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:jc w:val="center"/>'
        f"{_border_xml('tblBorders', HEAVY_RULE, 'top', 'bottom')}"
        f"<w:tblCellMar><w:left {margin}/><w:right {margin}/></w:tblCellMar>"
        f"</w:tblPr><w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _share_out_width(columns: list[Column], points: int, page_width: int) -> list[int]:
    """Give each column's width in twips. Wrapped columns share the room that is left over."""
    per_character = min(Pt(CHARACTER_WIDTH * points).twips, page_width // width_of(columns))
    spare = page_width - per_character * width_of(columns)
    wrapped = sum(column.is_wrapped for column in columns)
    return [
        per_character * column.width + (spare // wrapped if column.is_wrapped else 0)
        for column in columns
    ]


def _paragraph_xml(text: str, column: Column, points: int, keep_with_next: bool) -> str:
    properties = f'<w:pStyle w:val="TableText{points}"/>'
    if keep_with_next:
        properties += "<w:keepNext/>"
    if column.is_numeric:
        properties += '<w:jc w:val="right"/>'
    elif column.position:  # clear of any numbers to its left
        properties += f'<w:ind w:left="{2 * CELL_MARGIN.twips}"/>'
    words = f'<w:t xml:space="preserve">{escape(writable(text))}</w:t>'
    return f"<w:p><w:pPr>{properties}</w:pPr><w:r>{words}</w:r></w:p>"


def _border_xml(element: str, weight: int, *sides: str) -> str:
    """Write a border element with a rule on each of these sides."""
    rules = "".join(
        f'<w:{side} w:val="single" w:sz="{weight}" w:color="000000"/>' for side in sides
    )
    return f"<w:{element}>{rules}</w:{element}>"
