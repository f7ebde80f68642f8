"""What a student pastes into a thesis, or hands over."""

import re
import zipfile
from pathlib import Path

import docx
import pandas as pd
import pytest

from riskprice.exhibits.catalogue import THESIS_NUMBERS

pytestmark = pytest.mark.xdist_group("for_a_thesis")

NAMES = Path(__file__).parents[1] / "cases/other-scripts/in.csv"
SETTINGS = (
    "robustness=false",
    "figures.dpi=50",
    "correlation=none",
    "mean_reversion=none",
    "normality=none",
)
TWO_DATASETS = r"""\documentclass{article}
\usepackage{booktabs}
\input{greek/macros.tex}
\input{plain/macros.tex}
\begin{document}
\typeout{peaks: \rpPeakIndex; \grPeakIndex}
\input{greek/corrected/tables/sector_growth.tex}
\input{plain/corrected/tables/sector_growth.tex}
\end{document}
"""


@pytest.fixture(scope="module")
def done(new_checkout, tmp_path_factory):
    """Two datasets: one with names in other scripts, a prefix and a comma, and a plain one."""
    checkout, private = new_checkout(), tmp_path_factory.mktemp("private")
    rows = pd.read_csv(NAMES)
    is_european = rows[["firm", "sector"]].sum(axis=1).map(lambda name: max(name) < "\u0500")
    rows[is_european].to_csv(private / "greek.csv", index=False)
    plain = rows.assign(sector="Energy", name="", firm=rows["firm"].factorize()[0])
    plain.rename(columns={"cfo": "Operating Cash Flow"}).to_csv(private / "plain.csv", index=False)

    def run(name, *settings):
        options = ["--cores=1", *(f"--set={setting}" for setting in (*SETTINGS, *settings))]
        return checkout.riskprice("run", private / name, *options)

    checkout.said = run("greek.csv", "figures.latex_prefix=gr", "figures.decimal=comma")
    checkout.said_of_plain = run("plain.csv")
    checkout.private, checkout.results = private, checkout.path / "results"
    return checkout


def test_word_has_each_exhibit_as_latex_does(done):
    folder = done.results / "plain"
    document = docx.Document(folder / "exhibits.docx")
    latex = (folder / "exhibits.tex").read_text(encoding="utf-8")
    captions = [each.text for each in document.paragraphs if each.style.name == "Caption"]
    figures, tables = latex.count(r"\includegraphics"), len(re.findall(r"\\input.*tables/", latex))
    assert len(document.inline_shapes) == figures > 10
    assert sum(caption.startswith("Figure") for caption in captions) == figures
    assert sum(caption.startswith("Table . ") for caption in captions) == tables > 4

    in_word = [[cell.text for cell in row.cells] for t in document.tables for row in t.rows]
    typeset = (folder / "corrected/tables/sector_firms.tex").read_text(encoding="utf-8")
    rows = [line.removesuffix(r" \\").split(" & ") for line in typeset.splitlines() if "&" in line]
    assert len(rows) == 11
    assert all(row in in_word for row in rows)


def test_each_document_says_what_answers_to_figure_4_1(done):
    folder = done.results / "plain"
    for name in ("report.html", "exhibits.tex"):
        lines = (folder / name).read_text(encoding="utf-8").replace("</tr>", "\n").splitlines()
        assert any("Figure 4.1" in line and re.search(r"market\\?_price", line) for line in lines)
    listed = docx.Document(folder / "exhibits.docx").tables[0]
    assert {row.cells[0].text: row.cells[2].text for row in listed.rows}[
        "Figure 4.1"
    ] == "market_price_of_risk"


def test_the_thesiss_exhibits_come_first_and_captions_name_their_specification(done):
    folder = done.results / "plain"
    latex = (folder / "exhibits.tex").read_text(encoding="utf-8")
    included = re.findall(r"\\(?:input|includegraphics\[.*\])\{(.*/(?:figures|tables)/\w+)", latex)
    paragraphs = docx.Document(folder / "exhibits.docx").paragraphs
    captions = [each.text for each in paragraphs if re.match(r"(Figure|Table) \. ", each.text)]
    names = [path.rpartition("/")[2] for path in included]
    assert set(names[:14]) == set(THESIS_NUMBERS)
    assert [path.partition("/")[0] for path in included[:14]] == ["corrected"] * 14
    assert all("‘corrected’" in caption for caption in captions[:14])
    debiased = [f"debiased/figures/{level}_price_of_risk" for level in ("market", "sector")]
    assert included[14:16] == debiased
    assert all((folder / f"{path}.pdf").is_file() for path in debiased)
    assert all("‘debiased’" in caption for caption in captions[14:16])


def test_two_datasets_go_into_one_thesis(done, compile_latex):
    (done.results / "thesis.tex").write_text(TWO_DATASETS, encoding="utf-8")
    compile_latex(done.results, file="thesis.tex")
    log = compile_latex(done.results, file="thesis.tex")  # labels clash only on a second pass
    assert re.search(r"peaks: 0\.\d{3}; 0\{,\}\d{3}", log)
    assert "multiply" not in log


def test_a_comma_is_in_typeset_tables_and_not_in_csv_files(done):
    table = done.results / "greek/corrected/tables/scenario_indices"
    first = pd.read_csv(table.with_suffix(".csv")).iat[0, 1]
    assert f"{first:.3f}".replace(".", ",") in table.with_suffix(".tex").read_text("utf-8")


def test_other_scripts_are_set_by_lualatex_and_a_note_says_so(done, compile_latex):
    assert "XeLaTeX or LuaLaTeX" in done.said
    assert "XeLaTeX" not in done.said_of_plain
    folder = done.results / "greek"
    assert re.search("[а-я]", (folder / "corrected/tables/sector_growth.tex").read_text("utf-8"))
    log = compile_latex(folder, "lualatex") + (folder / "exhibits.log").read_text(errors="replace")
    assert not re.search("Missing character|No font in|Overfull", log)


def test_what_is_handed_over_has_no_path_and_no_textbook_example(done):
    folder = done.results / "plain"
    with zipfile.ZipFile(folder / "exhibits.docx") as word:
        contents = [word.read("word/document.xml").decode()]
    for name in ("report.html", "exhibits.tex", "provenance.json"):
        contents.append((folder / name).read_text(encoding="utf-8"))
    for content in contents:
        assert str(done.private) not in content
        assert str(done.path) not in content
        assert "Schurman (2017) example" not in content


def test_routine_notes_are_left_to_the_report(done):
    report = (done.results / "plain/report.html").read_text(encoding="utf-8")
    assert "The filters drop no firm." in done.said_of_plain
    assert "more note(s) are in the report" in done.said_of_plain
    assert "Columns read:" in report
    assert "Columns read:" not in done.said_of_plain
