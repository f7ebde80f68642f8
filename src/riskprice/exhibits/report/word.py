"""Write exhibits.docx: every figure and table with its caption, for a thesis in Word."""

import zipfile
from base64 import b64decode
from collections import Counter
from io import BytesIO

import docx
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Cm, Emu, Pt, RGBColor

from riskprice.exhibits.drawing.printed import PrintedTable, split_into_blocks
from riskprice.exhibits.report.finished_run import Exhibit, FinishedRun
from riskprice.exhibits.report.word_tables import add_table_styles, table_xml, writable

A4 = Cm(21), Cm(29.7)
MARGIN = Cm(2.5)
TEXT_WIDTH = Emu(A4[0] - 2 * MARGIN)
TALLEST_FIGURE = Cm(21)  # which leaves room for a caption
FONT = "Times New Roman"
POINTS = {"Normal": 11, "Caption": 10, "Heading 1": 14}  # the size of type in each style
# These stay too, since a document or its headings rest on them.
OTHER_STYLES = ("Default Paragraph Font", "Normal Table", "No List", "Heading 1 Char")


def write_word_document(run: FinishedRun, exhibits: list[Exhibit]) -> bytes:
    """Write a document of these exhibits, after a list of those that Nobel (2018) has."""
    document = _start_document(f"The market price of risk: {run.dataset}")
    sections = run.sections(exhibits)
    numbers = _number_exhibits([exhibit for within in sections.values() for exhibit in within])

    document.add_heading("Counterparts of the exhibits in Nobel (2018)")
    rows = [
        [each.in_thesis, f"{each.kind} {numbers[each.path]}", each.name]
        for each in run.counterparts
    ]
    _add_table(document, PrintedTable("", ["In Nobel (2018)", "Here", "Name"], [False] * 3, rows))
    for heading, within in sections.items():
        document.add_heading(writable(heading)).paragraph_format.page_break_before = True
        for exhibit in within:
            if exhibit.kind == "Figure":
                _add_figure(document, exhibit)
                _add_caption(document, exhibit, numbers[exhibit.path])
            else:
                _add_caption(document, exhibit, numbers[exhibit.path])
                _add_table(document, exhibit.table, f"Table {numbers[exhibit.path]}, continued.")
    return _save_undated(document)


def _number_exhibits(exhibits: list[Exhibit]) -> dict[str, int]:
    """Number the figures and the tables apart, and return each number by the exhibit's path."""
    counts: Counter[str] = Counter()
    numbers = {}
    for exhibit in exhibits:
        counts[exhibit.kind] += 1
        numbers[exhibit.path] = counts[exhibit.kind]
    return numbers


def _start_document(title: str) -> Document:
    document = docx.Document()
    properties = document.core_properties
    properties.title, properties.author, properties.comments = writable(title)[:255], "", ""
    page = document.sections[0]
    page.page_width, page.page_height = A4
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = MARGIN
    # The template has over 150 styles, and python-docx looks through them for each paragraph.
    for style in list(document.styles):
        if style.name not in (*POINTS, *OTHER_STYLES):
            style.delete()
    for name, points in POINTS.items():
        font = document.styles[name].font
        font.name, font.size, font.color.rgb = FONT, Pt(points), RGBColor(0, 0, 0)
    document.styles["Caption"].font.bold = False
    document.styles["Caption"].paragraph_format.space_before = Pt(6)
    add_table_styles(document)
    return document


def _add_figure(document: Document, exhibit: Exhibit) -> None:
    paragraph = document.add_paragraph()
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = True
    paragraph.paragraph_format.space_after = Pt(0)
    picture = paragraph.add_run().add_picture(BytesIO(b64decode(exhibit.content["image"])))
    shrink = min(1, TEXT_WIDTH / picture.width, TALLEST_FIGURE / picture.height)
    picture.width = Emu(int(shrink * picture.width))
    picture.height = Emu(int(shrink * picture.height))


def _add_caption(document: Document, exhibit: Exhibit, number: int) -> None:
    """Add a caption whose number is a Word field, so that it counts anew in a thesis."""
    caption = document.add_paragraph(style="Caption")
    caption.paragraph_format.keep_together = True
    caption.paragraph_format.keep_with_next = exhibit.kind == "Table"
    caption.add_run(f"{exhibit.kind} ").bold = True
    field = (
        f'<w:fldSimple {nsdecls("w")} w:instr="SEQ {exhibit.kind} \\* ARABIC">'
        f"<w:r><w:rPr><w:b/></w:rPr><w:t>{number}</w:t></w:r></w:fldSimple>"
    )
    caption.paragraph_format.element.append(parse_xml(field))
    caption.add_run(". ").bold = True
    caption.add_run(writable(exhibit.content["caption"]))


def _add_table(document: Document, table: PrintedTable, continued: str = "") -> None:
    """Add a table. As in LaTeX, one that is too wide goes on below, after `continued`."""
    for count, columns in enumerate(split_into_blocks(table)):
        if count:
            document.add_paragraph(continued, "Caption").paragraph_format.keep_with_next = True
        space_below = document.add_paragraph().paragraph_format
        space_below.space_after = Pt(0)
        space_below.element.addprevious(parse_xml(table_xml(table, columns, TEXT_WIDTH)))


def _save_undated(document: Document) -> bytes:
    """Save a document without the times that python-docx stamps on its zip archive's entries."""
    dated, undated = BytesIO(), BytesIO()
    document.save(dated)
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            method = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
            target.writestr(zipfile.ZipInfo(name), source.read(name), method)
    return undated.getvalue()
