"""Write macros.tex, with a command for each key number, and exhibits.tex, with each exhibit."""

import re
from collections.abc import Mapping

from riskprice.exhibits.drawing.finishing import TextFinisher
from riskprice.exhibits.drawing.fonts import find_fonts_for
from riskprice.exhibits.drawing.latex import escape, find_foreign_words, make_label
from riskprice.exhibits.report.finished_run import Exhibit, FinishedRun
from riskprice.settings.style import Style

PREAMBLE = r"""% Compile in this folder, twice. To use an exhibit elsewhere, copy its lines.
\documentclass[11pt,a4paper]{article}
\ifdefined\Umathchar\else % under pdfLaTeX only
\usepackage[T1]{fontenc}
\usepackage{lmodern}
\fi
\usepackage{booktabs,graphicx}
\usepackage[margin=2.5cm]{geometry}
\input{macros.tex}
\begin{document}
"""
FLOATS_AT_ONCE = 10  # LaTeX can hold back only so many

# Tried after those that were found here, since a thesis may be compiled on another machine.
COMMON_FONTS = ("Noto Serif", "Noto Serif CJK SC", "Times New Roman", "DejaVu Sans")

# This uses the engines' own \font, since loading fontspec would change the thesis's other fonts.
# It may be input twice, as in a thesis with two datasets. \rp@lacks sets \if@tempswa if the
# current font lacks a letter, \rp@try switches to a font, and \rpScript tries each in turn.
# `write_macros` puts the list of fonts in place of the word FONTS.
OTHER_SCRIPTS = r"""
% Names in other scripts need XeLaTeX or LuaLaTeX. Each is set in the document's font if that has
% all its letters, or else in the first of \rpFonts that does. You may add fonts to that list.
\providecommand{\rpFonts}{}
\edef\rpFonts{FONTS,\rpFonts}
\makeatletter
\def\rp@lacks#1{\@tempswafalse
  \@tfor\rp@letter:=#1\do{\iffontchar\font\expandafter`\rp@letter\else\@tempswatrue\fi}}
\def\rp@try#1{\font\rp@font="#1\ifdefined\directlua:mode=harf\fi" at \f@size pt \rp@font}
\DeclareRobustCommand{\rpScript}[1]{\leavevmode{\suppressfontnotfounderror=1 \rp@lacks{#1}%
  \@for\rp@name:=\rpFonts\do{%
    \if@tempswa\ifx\rp@name\@empty\else\rp@try{\rp@name}\rp@lacks{#1}\fi\fi}%
  \if@tempswa\PackageWarning{riskprice}{No font in \string\rpFonts\space can set #1}\selectfont
    \@tfor\rp@letter:=#1\do{(U+\csname int_to_Hex:n\endcsname{\expandafter`\rp@letter})}%
  \else#1\fi}}
\ifdefined\TeXXeTstate\TeXXeTstate=1 \fi
\DeclareRobustCommand{\rpRightToLeft}[1]{\leavevmode
  \ifdefined\directlua{\textdir TRT\rpScript{#1}}\else\beginR\rpScript{#1}\endR\fi}
\makeatother
"""


def write_macros(run: FinishedRun, numbers: Mapping[str, str]) -> str:
    r"""Define a command for each key number: ``\rpPeakIndex`` for "peak_index", and so on."""
    prefix = run.style.latex_prefix or "rp"
    lines = []
    for name, value in _macro_values(run, numbers).items():
        text = escape(value)
        if run.style.decimal == "comma":  # in a formula, a bare comma is followed by a space
            text = re.sub(r"(?<=\d),(?=\d)", "{,}", text)
        command = prefix + name.title().replace("_", "")
        lines.append(rf"\newcommand{{\{command}}}{{{text}}}" + "\n")
    words = find_words_in_other_scripts(run, numbers)
    if words:
        lines.append(OTHER_SCRIPTS.replace("FONTS", ",".join(_list_fonts(words, run.style))))
    return "".join(lines)


def write_latex_document(run: FinishedRun, exhibits: list[Exhibit]) -> str:
    """Write a document of these exhibits, after a list of those that Nobel (2018) has."""
    parts = [PREAMBLE, _tabulate_counterparts(run)]
    for heading, within in run.sections(exhibits).items():
        parts.append(rf"\clearpage\section*{{{escape(heading)}}}")
        for count, exhibit in enumerate(within):
            if count and count % FLOATS_AT_ONCE == 0:
                parts.append(r"\clearpage")
            parts.append(_include_exhibit(run, exhibit))
    return "\n\n".join([*parts, "\\end{document}\n"])


def find_words_in_other_scripts(run: FinishedRun, numbers: Mapping[str, str]) -> list[str]:
    """Find the words in the LaTeX files that pdfLaTeX cannot set."""
    texts = [*run.specs, *_macro_values(run, numbers).values()]
    for exhibit in run.exhibits:
        texts.append(exhibit.content["caption"])
        if exhibit.kind == "Table":
            texts += exhibit.table.headings
            texts += [cell for row in exhibit.table.rows for cell in row]
    return sorted(
        {word for text in texts if not text.isascii() for word in find_foreign_words(text)}
    )


def _macro_values(run: FinishedRun, numbers: Mapping[str, str]) -> dict[str, str]:
    finisher = TextFinisher(run.style, run.results.settings, [run.results["firms"]])
    return {
        "dataset": run.dataset,
        "spec": run.headline_spec,
        "caveats": " ".join(run.caveats.sentences()),
        **{name: finisher.finish_text(value) for name, value in numbers.items()},
    }


def _list_fonts(words: list[str], style: Style) -> list[str]:
    """List fonts to try for these words: the user's, those found here, then common ones."""
    chosen = [style.font] if style.font != Style().font else []
    found = [font for word in words for font in find_fonts_for(set(word) - {" "})]
    names = dict.fromkeys([*chosen, *found, *COMMON_FONTS])
    return [name for name in names if re.fullmatch(r"[A-Za-z0-9 .-]+", name)]


def _label(run: FinishedRun, exhibit: Exhibit) -> str:
    kind = "fig" if exhibit.kind == "Figure" else "tab"
    return make_label(kind, run.style.latex_prefix, exhibit.spec, exhibit.name)


def _tabulate_counterparts(run: FinishedRun) -> str:
    rows = [
        rf"{exhibit.in_thesis} & {exhibit.kind}~\ref{{{_label(run, exhibit)}}} & "
        rf"\texttt{{{escape(run.file_of(exhibit))}}} \\"
        for exhibit in run.counterparts
    ]
    lines = [
        r"\section*{Counterparts of the exhibits in Nobel (2018)}",
        r"\begin{tabular}{lll}",
        r"\toprule",
        r"In Nobel (2018) & Here & File \\",
        r"\midrule",
        *rows,
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines)


def _include_exhibit(run: FinishedRun, exhibit: Exhibit) -> str:
    """Write the lines that include an exhibit's file."""
    lines = [f"% Counterpart of {exhibit.in_thesis} in Nobel (2018)."] if exhibit.in_thesis else []
    if exhibit.kind == "Table":
        lines.append(rf"\input{{{run.file_of(exhibit)}}}")
    else:
        fit = r"width=\linewidth,height=0.85\textheight,keepaspectratio"
        lines += [
            r"\begin{figure}[htbp]",
            r"\centering",
            rf"\includegraphics[{fit}]{{{run.file_of(exhibit)}}}",
            rf"\caption{{{escape(exhibit.content['caption'])}}}",
            rf"\label{{{_label(run, exhibit)}}}",
            r"\end{figure}",
        ]
    return "\n".join(lines)
