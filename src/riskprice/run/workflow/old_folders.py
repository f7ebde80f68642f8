"""Taking over a folder of version 0.1, which kept no record of the files that it wrote."""

from contextlib import suppress
from pathlib import Path

from riskprice.run.workflow.receipts import Receipt, hashes
from riskprice.storage import read_json

EARLIER = "earlier"  # the name of the one receipt that lists them all
MARK = "work/sources.json"  # the first file of every such run
INTERNAL = ("work/*.json", "work/*.parquet", "work/*.npz", "logs/*.log")
DOCUMENTS = ("report.html", "macros.tex", "exhibits.tex", "provenance.json", "work/headline.txt")
DOWNLOADS = ("sec/companyfacts.zip", "sec/submissions.zip", "sec/company_tickers.json")
# Each of these was written as CSV beside its Parquet file.
PUBLISHED = (
    *("panel", "cleaning_log", "firms", "firm_years", "market", "sectors", "sensitivity"),
    *("market_bands", "sector_bands", "firm_bands", "credit", "term_structure", "event_curves"),
    *("specification_curve", "curve_paths", "corrections"),
)
EXHIBIT_FORMS = {"figures": ("pdf", "png", "svg"), "tables": ("csv", "tex")}


def with_earlier_results(folder: Path, receipts: dict[str, Receipt]) -> dict[str, Receipt]:
    """The receipts, with one for the files of version 0.1 that no later job has replaced."""
    if EARLIER in receipts or not (folder / MARK).exists():
        return receipts
    found = [folder / name for name in (*DOCUMENTS, *DOWNLOADS)]
    for home in (folder, *(work.parent for work in folder.glob("*/work"))):
        found += _files_in(home)
    files = {path.relative_to(folder).as_posix() for path in found if path.is_file()}
    files -= {file for receipt in receipts.values() for file in receipt.outputs}
    return receipts | {EARLIER: Receipt(outputs=hashes(folder, sorted(files)))}


def _files_in(home: Path) -> list[Path]:
    """`home` is the dataset's folder, or a specification's."""
    found = [path for pattern in INTERNAL for path in home.glob(pattern)]
    found += [home / f"{t}.csv" for t in PUBLISHED if (home / f"work/{t}.parquet").exists()]
    for kind, forms in EXHIBIT_FORMS.items():
        for manifest in home.glob(f"work/*_{kind}.json"):
            with suppress(ValueError):
                names = read_json(manifest)
                found += [home / kind / f"{name}.{form}" for name in names for form in forms]
    return found
