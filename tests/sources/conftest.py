import pytest

from riskprice.clean.panel.cleaning import clean_source
from riskprice.clean.statements.side_files import declare_side, read_side
from riskprice.clean.statements.source import read_source
from riskprice.settings.base import read_yaml
from riskprice.settings.config import load_config
from riskprice.settings.setup import Setup
from riskprice.settings.source import SideFile, SourceSettings


@pytest.fixture(scope="session")
def read():
    """A source's records, before any cleaning."""
    return lambda source, **settings: read_source(source, SourceSettings.parse(settings))


@pytest.fixture(scope="session")
def side():
    def read(source, kind, **given):
        settings = SourceSettings.parse(given)
        return read_side(declare_side(kind, SideFile.of(source), settings), settings)

    return read


@pytest.fixture(scope="session")
def figures():
    """The live rows of records, or the rows of a table, as {(firm, year): amounts}."""

    def of(rows, fields=("cfo", "cfi", "sga", "interest", "liabilities", "cash", "market_cap")):
        rows = getattr(rows, "kept_rows", rows)
        keys = list(zip(rows["firm"], rows["year"].astype(int), strict=True))
        assert len(set(keys)) == len(keys)
        return dict(
            zip(keys, rows[list(fields)].astype(float).round(6).values.tolist(), strict=True)
        )

    return of


@pytest.fixture(scope="session")
def from_config(tmp_path_factory):
    """Clean the dataset that the text of a config file names, as a run would."""

    def clean(text):
        (path := tmp_path_factory.mktemp("config") / "config.yaml").write_text(text, "utf-8")
        config = load_config(read_yaml(path))
        source = Setup(config, config.dataset).setting("source")
        return clean_source(source["origin"], SourceSettings.parse(source["settings"]))

    return clean
