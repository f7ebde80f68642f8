"""Recognise the files in a results folder of version 0.1, which kept no receipts.

Without a receipt they would count as the user's, and a run could neither replace nor remove them.
Only their names say that they are riskprice's, so `kept_copies` copies them before a run.
"""

from contextlib import suppress
from pathlib import Path

from riskprice.run.workflow.receipts import Receipt, hash_files, write_receipt
from riskprice.settings.sec import FACTS_ZIP, SUBMISSIONS_ZIP, TICKERS
from riskprice.storage import read_json

RECEIPT_NAME = "earlier"

# What version 0.1 wrote.
FIRST_FILE = "work/sources.json"
INTERNAL_PATTERNS = ("work/*.json", "work/*.parquet", "work/*.npz", "logs/*.log")
DOCUMENTS = ("report.html", "macros.tex", "exhibits.tex", "provenance.json", "work/headline.txt")
DOWNLOADS = (f"sec/{FACTS_ZIP}", f"sec/{SUBMISSIONS_ZIP}", f"sec/{TICKERS}")
CSV_TABLES = (
    *("panel", "cleaning_log", "firms", "firm_years", "market", "sectors", "sensitivity"),
    *("market_bands", "sector_bands", "firm_bands", "credit", "term_structure", "event_curves"),
    *("specification_curve", "curve_paths", "corrections"),
)
FIGURE_FORMATS = ("pdf", "png", "svg")
TABLE_FORMATS = ("csv", "tex")


def add_receipt_for_version_0_1(folder: Path, receipts: dict[str, Receipt]) -> dict[str, Receipt]:
    """Add one receipt that lists the files of version 0.1 which no later job has replaced."""
    if RECEIPT_NAME in receipts or not (folder / FIRST_FILE).exists():
        return receipts
    candidates = [folder / name for name in (*DOCUMENTS, *DOWNLOADS)]
    spec_folders = [work.parent for work in folder.glob("*/work")]
    formats = {"figures": _read_figure_formats(folder), "tables": TABLE_FORMATS}
    for each in (folder, *spec_folders):
        candidates += _list_candidates(each, formats)

    files = {path.relative_to(folder).as_posix() for path in candidates if path.is_file()}
    replaced = {file for receipt in receipts.values() for file in receipt.outputs}
    return receipts | {RECEIPT_NAME: Receipt(outputs=hash_files(folder, sorted(files - replaced)))}


def save_receipt_for_version_0_1(folder: Path, receipts: dict[str, Receipt]) -> None:
    """Save the receipt for version 0.1's files. A run replaces the provenance that it rests on."""
    if RECEIPT_NAME in receipts:
        write_receipt(folder, RECEIPT_NAME, receipts[RECEIPT_NAME])


def _read_figure_formats(folder: Path) -> tuple[str, ...]:
    """Read the formats of the last whole run. A figure in another is taken for the user's."""
    try:
        provenance = read_json(folder / "provenance.json")
        return tuple(provenance["settings"]["figures"]["formats"])
    except (OSError, ValueError, LookupError, TypeError):
        return FIGURE_FORMATS


def _list_candidates(folder: Path, exhibit_formats: dict[str, tuple[str, ...]]) -> list[Path]:
    """List what version 0.1 may have written in a dataset's or a specification's folder."""
    paths = [path for pattern in INTERNAL_PATTERNS for path in folder.glob(pattern)]
    for table in CSV_TABLES:
        if (folder / f"work/{table}.parquet").exists():  # it wrote both, or neither
            paths.append(folder / f"{table}.csv")
    for subfolder, formats in exhibit_formats.items():
        for manifest in folder.glob(f"work/*_{subfolder}.json"):
            with suppress(ValueError):  # a damaged list names nothing
                for exhibit in read_json(manifest):
                    paths += [folder / subfolder / f"{exhibit}.{suffix}" for suffix in formats]
    return paths
