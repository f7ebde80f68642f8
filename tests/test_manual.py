"""The manual keeps up with the code."""

import re
import shlex
from pathlib import Path

import pytest
import yaml
from matplotlib.text import Text
from simulated_study import write_inputs

import riskprice
from riskprice.exhibits.catalogue import TOPICS
from riskprice.run.command.project import run
from riskprice.settings.config import Config, Dataset, load_config
from riskprice.settings.robustness import Bootstrap
from riskprice.settings.specification import Specification
from riskprice.settings.style import Style

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def quoted(page):
    return set(re.findall(r"`(\w+)`", (ROOT / "docs" / page).read_text(encoding="utf-8")))


@pytest.mark.parametrize("group", [Config, Dataset, Specification, Style, Bootstrap])
def test_every_setting_is_listed(group):
    page = "exhibits.md" if group is Style else "configuration.md"
    assert set(group.model_fields) <= quoted(page)


def test_every_exhibit_is_listed_with_its_rule():
    names = {name for t in TOPICS.values() for name in (t.name, *t.figures, *t.tables)}
    assert names <= quoted("replication.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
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


def list_configs():
    """List the manual's examples of a config. That of `inspect` is meant to be unfinished."""
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    return [each for each in re.findall(r"(?ms)^```yaml\n(.*?)^```", text) if "FILL_IN" not in each]


def list_set_options():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    return sorted(set(re.findall(r"""--set (?:"[^"]*"|[\w.]+=(?:"[^"]*"|[^\s`]+))""", text)))


def find_config(key):
    (config,) = (each for each in list_configs() if f"{key}:" in each)
    return config


def test_every_example_of_a_setting_is_valid():
    configs, options = list_configs(), list_set_options()
    assert len(configs) > 5
    assert len(options) > 15
    for config in configs:
        load_config(yaml.safe_load(config))
    for option in options:
        load_config(run.make_context("run", shlex.split(option)).params["settings"])


def test_each_label_of_the_portuguese_example_replaces_something(panel, caplog):
    style = yaml.safe_load(find_config("labels"))["figures"]
    figure = riskprice.estimate(panel).figure("Figure 4.1", **style)
    shown = " ".join(" ".join(text.get_text().split()) for text in figure.findobj(Text))
    assert [label for label in style["labels"].values() if label not in shown] == []
    assert "matches" not in caplog.text


def test_the_example_of_two_groups_compares_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    statements = write_inputs(tmp_path).assign(isin=lambda rows: "00" + rows["firm"])
    statements.to_csv("my.csv", index=False)
    Path("config.yaml").write_text(find_config("carry"), encoding="utf-8")
    found = riskprice.estimate(config="config.yaml")
    assert set(found.firm_years["country"]) == {"PT"}
    assert (found.firm_years["isin"] == "00" + found.firm_years["firm"]).all()
    american = riskprice.estimate(statements.query("country == 'US'")).market["mbar"]
    assert found.table("dataset_indices")["headline_other"].tolist() == pytest.approx(american)


def test_the_citation_has_the_packages_version():
    citation = (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\nversion: {riskprice.__version__}\n" in citation
