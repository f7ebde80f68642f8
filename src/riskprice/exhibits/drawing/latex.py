"""Text and tables as LaTeX that needs only the booktabs package.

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
    column_blocks,
    line_length,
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
BREAKS = re.compile(r"\\csname \w+|(?<=[a-z])(?=[A-Z])|(?<=\\_)")
BLANKS = re.compile(rf"(?:(?!{THIN_SPACE})[\s\x00-\x1f\x7f])+")

SIZES = dict(zip(LINE_LENGTHS, (r"\small", r"\footnotesize", r"\scriptsize"), strict=True))
LINES_PER_PAGE = 48  # in the largest of those sizes


def escape(text: str) -> str:
    """Text that stays text. Other scripts show under XeLaTeX or LuaLaTeX, else as code points."""
    return SPECIAL.sub(_escaped, BLANKS.sub(" ", text))


def foreign_words(text: str) -> list[str]:
    """The parts of a text that pdfLaTeX cannot set."""
    matches = SPECIAL.finditer(BLANKS.sub(" ", text))
    return [match[0] for match in matches if match["foreign"]]


def _escaped(match: re.Match[str]) -> str:
    if not match["foreign"]:
        return SYMBOLS[match[0]]
    # macros.tex defines these two, which find a font. Without that file \csname does nothing.
    is_reversed = any(bidirectional(char) in ("R", "AL") for char in match[0])
    command = "rpRightToLeft" if is_reversed else "rpScript"
    code_points = "".join(f"(U+{ord(char):04X})" for char in match[0] if char != " ")
    return (
        rf"\ifdefined\Umathchar\csname {command}\endcsname{{{match[0]}}}\else{code_points}\fi{{}}"
    )


def label(*parts: str | None) -> str:
    """A cross-reference label such as ``fig:corrected:firm-count``."""
    return ":".join(re.sub(r"[^A-Za-z0-9]+", "-", part) for part in parts if part)


def table(printed: PrintedTable, label: str) -> str:
    """One float, or several if the table is too wide or too long for a page."""
    floats: list[str] = []
    for columns in column_blocks(printed):
        for rows in _pages(printed.rows, columns):
            if floats:
                title = rf"{{\small Table~\ref{{{label}}}, continued.\par}}"
            else:
                title = rf"\caption{{{escape(printed.caption)}}}\label{{{label}}}"
            floats.append(_float(title, columns, rows))
    return "\n".join(floats)


def _float(title: str, columns: list[Column], rows: list[list[str]]) -> str:
    length = line_length(columns)
    padding = 6 if length == LINE_LENGTHS[0] else 3
    head = " & ".join(map(_heading, columns))
    body = [" & ".join(_cell(row, column, length) for column in columns) for row in rows]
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


def _pages(rows: list[list[str]], columns: list[Column]) -> Iterator[list[list[str]]]:
    room = LINES_PER_PAGE * line_length(columns) // LINE_LENGTHS[0]
    page: list[list[str]] = []
    used = 0
    for row in rows:
        height = max(_lines(row[column.position], column) for column in columns)
        if page and used + height > room:
            yield page
            page, used = [], 0
        page.append(row)
        used += height
    yield page


def _lines(text: str, column: Column) -> int:
    return math.ceil(len(text) / max(column.width - GAP, 1))


def _alignment(column: Column) -> str:
    return "r" if column.is_numeric else "l"


def _heading(column: Column) -> str:
    if len(column.heading) <= 1:
        return escape("".join(column.heading))
    stacked = r"\\".join(map(escape, column.heading))
    return rf"\begin{{tabular}}[b]{{@{{}}{_alignment(column)}@{{}}}}{stacked}\end{{tabular}}"


def _cell(row: list[str], column: Column, line_length: int) -> str:
    text = escape(row[column.position])
    if not column.is_wrapped:
        return text
    # A vendor's column name can be wider than the box, with no space to break at. The first choice
    # passes over a command's own name.
    breakable = BREAKS.sub(lambda match: match[0] or r"\allowbreak{}", text)
    share = (column.width - GAP) / line_length
    return rf"\parbox[t]{{{share:.2f}\linewidth}}{{\raggedright {breakable}\strut}}"
