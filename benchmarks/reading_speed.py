"""Reading and cleaning, against parsing the same file and doing nothing with it."""

import json
import sys
import tempfile
import zipfile
from pathlib import Path

import pandas as pd
from timing import DATASET, SHORT_ROUNDS, enlarged, run, show, side_by_side

from riskprice.clean.panel.cleaning import clean_source
from riskprice.locations import find_data
from riskprice.settings.source import SourceSettings

FMP = "vendor/fmp/financials.zip"
SEC = "sec/large/companyfacts.zip"
READ_SEC = """
import sys
from pathlib import Path
from riskprice.settings.source import SourceSettings
from riskprice.clean.sec.reader import read_company_facts
read_company_facts(Path(sys.argv[1]), SourceSettings())
"""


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

    if archive := find_data(SEC):
        _filings(archive)


def _filings(archive: Path) -> None:
    (ours, _), (theirs, _) = side_by_side(
        lambda: clean_source(archive, SourceSettings()), lambda: _parse(archive)
    )
    show("Read and clean the SEC's zip / parse its JSON", ours, theirs, at_most=0.5)

    with tempfile.TemporaryDirectory() as folder:
        _repeat(archive, larger := Path(folder, "larger.zip"), times=10)
        (_, large), (_, small) = (
            run([sys.executable, "-c", READ_SEC, str(path.resolve())], folder)
            for path in (larger, archive)
        )
    # The rows that are read must be kept, so a little growth remains.
    show("Read the SEC's zip, 10× the filers: memory", large, small, at_most=1.5, unit="GB")


def _repeat(source: Path, target: Path, times: int) -> None:
    with (
        zipfile.ZipFile(source) as original,
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copies,
    ):
        for name in original.namelist():
            content = original.read(name)
            for copy in range(times):
                copies.writestr(f"{copy}/{name}", content)


def _parse(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.endswith(".json"):
                json.loads(archive.read(name))


if __name__ == "__main__":
    reading()
