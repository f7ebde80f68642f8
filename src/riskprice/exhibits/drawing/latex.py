"""Typeset text and tables as LaTeX that needs only the booktabs package.

pandas' Styler can write booktabs too, but it neither fits a wide table to the page nor escapes
Greek letters.
"""

import math
import re
from collections.abc import Iterator
from unicodedata import bidirectional

from riskprice.exhibits.drawing.decimals import THIN_SPACE
from riskprice.exhibits.drawing.printed import (
    GAP,
    LINE_LENGTHS,
    Column,
    PrintedTable,
    line_length,
    split_into_blocks,
)

SYMBOLS = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a row's \\, a bare [ or * would be read as its argument
    "*": "{*}",
    THIN_SPACE: r"\,",
    "‘": "`",
    "’": "'",
    "–": "--",
    "m̄": r"\ensuremath{\bar m}",
    "−": r"\ensuremath{-}",
    "÷": r"\ensuremath{\div}",
    "×": r"\ensuremath{\times}",
    "²": r"\ensuremath{^2}",
    "′": r"\ensuremath{'}",
    **{
        letter: rf"\ensuremath{{\{name}}}"
        for letter, name in zip(
            "αδλμπσωΓ",
            ("alpha", "delta", "lambda", "mu", "pi", "sigma", "omega", "Gamma"),
            strict=True,
        )
    },
}
# What pdfLaTeX can set in any font encoding: ASCII and most accented Latin letters.
SAFE = r" -~¡£§°¿À-ÏÑ-Ýß-ïñ-ýÿ€“”‘—…ĀāĆ-ďĒēĚěĞğİıŁłŃńŇňŐőŒœŘ-ťŮ-űŹ-ž"
SYMBOL = "|".join(map(re.escape, SYMBOLS))
# Words in other scripts are kept together, so that their letters join and run the right way. A
# Greek word may begin with letters that are symbols when they stand alone.
FOREIGN_WORD = rf"[α-ωΓ]*(?!{SYMBOL})[^{SAFE}]+"
SPECIAL = re.compile(rf"(?P<foreign>{FOREIGN_WORD}(?: {FOREIGN_WORD})*)|{SYMBOL}")
# Where a long name may break: within camelCase, or after an underscore. The first alternative
# matches a LaTeX command's name, so that it is passed over.
BREAKS = re.compile(r"\\csname \w+|(?<=[a-z])(?=[A-Z])|(?<=\\_)")
BLANKS = re.compile(rf"(?:(?!{THIN_SPACE})[\s\x00-\x1f\x7f])+")

SIZES = dict(zip(LINE_LENGTHS, (r"\small", r"\footnotesize", r"\scriptsize"), strict=True))
LINES_PER_PAGE = 48  # in the largest of those sizes


def escape(text: str) -> str:
    """Escape a text for LaTeX. Other scripts show under XeLaTeX or LuaLaTeX, else as codes."""
    return SPECIAL.sub(_escape_match, BLANKS.sub(" ", text))


def find_foreign_words(text: str) -> list[str]:
    """Find the parts of a text that pdfLaTeX cannot set."""
    matches = SPECIAL.finditer(BLANKS.sub(" ", text))
    return [match[0] for match in matches if match["foreign"]]


def _escape_match(match: re.Match[str]) -> str:
    if not match["foreign"]:
        return SYMBOLS[match[0]]
    # macros.tex defines these two, which find a font. Without that file \csname does nothing.
    is_reversed = any(bidirectional(char) in ("R", "AL") for char in match[0])
    command = "rpRightToLeft" if is_reversed else "rpScript"
    code_points = "".join(f"(U+{ord(char):04X})" for char in match[0] if char != " ")
    return (
        rf"\ifdefined\Umathchar\csname {command}\endcsname{{{match[0]}}}\else{code_points}\fi{{}}"
    )


def make_label(*parts: str | None) -> str:
    """Make a label for cross-references, such as ``fig:corrected:firm-count``."""
    return ":".join(re.sub(r"[^A-Za-z0-9]+", "-", part) for part in parts if part)


def typeset_table(printed: PrintedTable, label: str) -> str:
    """Typeset a table as one float, or as several if it is too wide or too long for a page."""
    floats: list[str] = []
    for columns in split_into_blocks(printed):
        for rows in _split_into_pages(printed.rows, columns):
            if floats:
                title = rf"{{\small Table~\ref{{{label}}}, continued.\par}}"
            else:
                title = rf"\caption{{{escape(printed.caption)}}}\label{{{label}}}"
            floats.append(_typeset_float(title, columns, rows))
    return "\n".join(floats)


def _typeset_float(title: str, columns: list[Column], rows: list[list[str]]) -> str:
    length = line_length(columns)
    padding = 6 if length == LINE_LENGTHS[0] else 3
    head = " & ".join(map(_typeset_heading, columns))
    body = [" & ".join(_typeset_cell(row, column, length) for column in columns) for row in rows]
    lines = [
        r"\begin{table}[htbp]",
        r"\centering",
        title,
        rf"\smallskip{SIZES[length]}\setlength{{\tabcolsep}}{{{padding}pt}}",
        rf"\begin{{tabular}}{{{''.join(map(_alignment, columns))}}}",
        r"\toprule",
        rf"{head} \\",
        r"\midrule",
        *(rf"{line} \\" for line in body),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _split_into_pages(rows: list[list[str]], columns: list[Column]) -> Iterator[list[list[str]]]:
    """Split rows into pages. Smaller type fits more lines, and a wrapped cell takes several."""
    room = LINES_PER_PAGE * line_length(columns) // LINE_LENGTHS[0]
    page: list[list[str]] = []
    used = 0
    for row in rows:
        height = max(_count_lines(row[column.position], column) for column in columns)
        if page and used + height > room:
            yield page
            page, used = [], 0
        page.append(row)
        used += height
    yield page


def _count_lines(text: str, column: Column) -> int:
    return math.ceil(len(text) / max(column.width - GAP, 1))


def _alignment(column: Column) -> str:
    return "r" if column.is_numeric else "l"


def _typeset_heading(column: Column) -> str:
    """Typeset a column's heading, with its lines stacked if it has several."""
    if len(column.heading) <= 1:
        return escape("".join(column.heading))
    stacked = r"\\".join(map(escape, column.heading))
    return rf"\begin{{tabular}}[b]{{@{{}}{_alignment(column)}@{{}}}}{stacked}\end{{tabular}}"


def _typeset_cell(row: list[str], column: Column, line_length: int) -> str:
    """Typeset a row's cell in this column. Wrapped text goes in a box of the column's width."""
    text = escape(row[column.position])
    if not column.is_wrapped:
        return text
    # A vendor's column name can be wider than the box, with no space to break at.
    # A match is a command's name, which stays as it is, or an empty place to break at.
    breakable = BREAKS.sub(lambda match: match[0] or r"\allowbreak{}", text)
    share = (column.width - GAP) / line_length
    return rf"\parbox[t]{{{share:.2f}\linewidth}}{{\raggedright {breakable}\strut}}"
