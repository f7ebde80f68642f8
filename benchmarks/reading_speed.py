"""Reading and cleaning, against parsing the same file and doing nothing with it."""

import json
import tempfile
import zipfile
from pathlib import Path

import pandas as pd
from timing import DATASET, SHORT_ROUNDS, enlarged, show, side_by_side

from riskprice.locations import find_data
from riskprice.panel.cleaning import clean_source
from riskprice.settings.source import SourceSettings

FMP = "vendor/fmp/financials.zip"


def reading() -> None:
    with tempfile.TemporaryDirectory() as folder:
        enlarged(100).to_csv(path := Path(folder, "panel.csv"), index=False)
        (ours, cleaned), (theirs, parsed) = side_by_side(
            lambda: clean_source(path, SourceSettings()),
            lambda: pd.read_csv(path),
            rounds=SHORT_ROUNDS,
        )
    assert len(cleaned.log) == len(parsed)
    show(f"Read and clean 100× {DATASET} / `pandas.read_csv`", ours, theirs, at_most=10)

    if archive := find_data(FMP):
        (ours, _), (theirs, _) = side_by_side(
            lambda: clean_source(archive, SourceSettings()), lambda: _parse(archive)
        )
        show("Read and clean FMP's zip / parse its JSON", ours, theirs, at_most=3)


def _parse(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.endswith(".json"):
                json.loads(archive.read(name))


if __name__ == "__main__":
    reading()
