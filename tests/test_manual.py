"""The manual keeps up with the code."""

import re
from pathlib import Path

import pytest

import riskprice
from riskprice.exhibits.catalogue import TOPICS
from riskprice.settings.config import Config, Dataset
from riskprice.settings.robustness import Bootstrap
from riskprice.settings.specification import Specification
from riskprice.settings.style import Style

ROOT = Path(__file__).parents[1]


def quoted(page):
    return set(re.findall(r"`(\w+)`", (ROOT / "docs" / page).read_text(encoding="utf-8")))


@pytest.mark.parametrize("group", [Config, Dataset, Specification, Style, Bootstrap])
def test_every_setting_is_listed(group):
    page = "exhibits.md" if group is Style else "configuration.md"
    assert set(group.model_fields) <= quoted(page)


def test_every_exhibit_is_listed_with_its_rule():
    names = {name for t in TOPICS.values() for name in (t.name, *t.figures, *t.tables)}
    assert names <= quoted("replication.md")


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/([\w-]+\.md)", (ROOT / "README.md").read_text("utf-8")))
    assert listed == {page.name for page in ROOT.glob("docs/*.md")}


def test_the_python_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    exec("".join(re.findall(r"(?ms)^```python\n(.*?)^```", text)), {})
    assert (tmp_path / "index.pdf").read_bytes().startswith(b"%PDF")


def test_the_citation_has_the_packages_version():
    citation = (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\nversion: {riskprice.__version__}\n" in citation
