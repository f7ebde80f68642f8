"""Text and tables as LaTeX that needs only the booktabs package.

pandas' Styler can write booktabs too, but it neither fits a wide table to the page nor escapes
Greek letters.
"""

import re
import textwrap
from collections.abc import Iterator

from riskprice.exhibits.content import Sheet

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
SPECIAL = re.compile("|".join(map(re.escape, SYMBOLS)) + f"|[^{SAFE}]")

WIDTHS = ((72, r"\small"), (88, r"\footnotesize"), (108, r"\scriptsize"))  # characters in a line
LONGEST_CELLS = (36, 20)  # longer text is wrapped; the second serves if the table is too wide
LINES_PER_PAGE = 48


def escape(text: str) -> str:
    """Text that stays text. Other scripts show under XeLaTeX or LuaLaTeX, else as code points."""

    def replace(match: re.Match[str]) -> str:
        char = match[0]
        return SYMBOLS.get(char) or rf"\ifdefined\Umathchar {char}\else(U+{ord(char):04X})\fi{{}}"

    return SPECIAL.sub(replace, re.sub(r"[\s\x00-\x1f\x7f]+", " ", text))


def label(*parts: str) -> str:
    """A cross-reference label such as ``fig:corrected:firm-count``."""
    return ":".join(re.sub(r"[^A-Za-z0-9]+", "-", part) for part in parts if part)


def table(sheet: Sheet, label: str) -> str:
    """One float, or several if the table is too wide or too long for a page."""
    headings = [textwrap.wrap(h, 11, break_long_words=False) for h, _ in sheet.columns.values()]
    rows, numeric = sheet.cells(), [bool(form) for _, form in sheet.columns.values()]
    longest = [max((len(row[i]) for row in rows), default=0) for i in range(len(headings))]
    for limit in LONGEST_CELLS:
        prose = [not numeric[i] and length > limit for i, length in enumerate(longest)]
        widths = [
            2 + max([min(length // 2 + 1, 28) if wraps else length, *map(len, heading)])
            for length, wraps, heading in zip(longest, prose, headings, strict=True)
        ]
        if sum(widths) <= WIDTHS[-1][0]:
            break

    floats: list[str] = []
    for columns in _column_blocks(widths):
        total = sum(widths[i] for i in columns)
        room, size = next((pair for pair in WIDTHS if total <= pair[0]), WIDTHS[-1])
        padding = 6 if room == WIDTHS[0][0] else 3
        head = " & ".join(_stack(headings[i], numeric[i]) for i in columns)
        tallest = [max(-(-len(row[i]) // (widths[i] - 2 or 1)) for i in columns) for row in rows]
        for page in _pages(rows, tallest, LINES_PER_PAGE * room // WIDTHS[0][0]):
            body = [
                " & ".join(
                    _box(row[i], (widths[i] - 2) / room) if prose[i] else escape(row[i])
                    for i in columns
                )
                for row in page
            ]
            title = (
                rf"{{\small Table~\ref{{{label}}}, continued.\par}}"
                if floats
                else rf"\caption{{{escape(sheet.caption)}}}\label{{{label}}}"
            )
            lines = [
                r"\begin{table}[htbp]",
                r"\centering",
                title,
                rf"\smallskip{size}\setlength{{\tabcolsep}}{{{padding}pt}}",
                rf"\begin{{tabular}}{{{''.join('r' if numeric[i] else 'l' for i in columns)}}}",
                r"\toprule",
                rf"{head} \\",
                r"\midrule",
                *(rf"{line} \\" for line in body),
                r"\bottomrule",
                r"\end{tabular}",
                r"\end{table}",
            ]
            floats.append("\n".join(lines) + "\n")
    return "\n".join(floats)


def _column_blocks(widths: list[int]) -> Iterator[list[int]]:
    """Columns that fit the page together; the first is repeated in each block."""
    block = [0]
    for column in range(1, len(widths)):
        if len(block) > 1 and sum(widths[i] for i in (*block, column)) > WIDTHS[-1][0] + 8:
            yield block
            block = [0]
        block.append(column)
    yield block


def _pages(rows: list[list[str]], heights: list[int], room: int) -> Iterator[list[list[str]]]:
    page: list[list[str]] = []
    used = 0
    for row, height in zip(rows, heights, strict=True):
        if page and used + height > room:
            yield page
            page, used = [], 0
        page.append(row)
        used += height
    yield page


def _stack(lines: list[str], right: bool) -> str:
    if len(lines) <= 1:
        return escape("".join(lines))
    stacked = r"\\".join(map(escape, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}{'r' if right else 'l'}@{{}}}}{stacked}\end{{tabular}}"


def _box(text: str, share: float) -> str:
    # A vendor's column name can be wider than the box, with no space to break at.
    breakable = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\\_)", r"\\allowbreak{}", escape(text))
    return rf"\parbox[t]{{{share:.2f}\linewidth}}{{\raggedright {breakable}\strut}}"
