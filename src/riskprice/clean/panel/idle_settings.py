"""Tell the user of a setting that is written, but for which the data gives no occasion."""

from collections.abc import Mapping

from riskprice.clean.files.declaration import Declaration
from riskprice.clean.panel.ledger import Ledger
from riskprice.settings.source import SourceSettings
from riskprice.settings.unused import note_unused

NO_QUARTERS = "no row is marked or dated as a quarter or a half of a year's statement"
# Why a key for reading a file is idle, if no reader has applied it.
REASON_BY_KEY = {
    "sheet": "the file is not a workbook",
    "firm_from": "no firm takes its id from the name of a file or a sheet",
    "quarters": NO_QUARTERS,
    "year_to_date": NO_QUARTERS,
}


def note_idle_settings(
    ledger: Ledger, settings: SourceSettings, declarations: Mapping[str, Declaration]
) -> list[str]:
    """Write a note for each such setting of the source, or of a side file that was read."""
    notes = []
    if "cfo" not in ledger:
        notes += note_unused(settings, ["smoothing", "window"], "the source gives fixed costs")
    if not declarations["path"].has_applied("filing"):
        notes += note_unused(settings, ["filing"], "the source is not the SEC's company facts")
    files_read = [declaration for declaration in declarations.values() if declaration.detected]
    for declaration in files_read:
        written = declaration.file or declaration.given  # without what a side file inherits
        for key, reason in REASON_BY_KEY.items():
            is_inherited = key == "firm_from" and declaration.file is None
            users = files_read if is_inherited else [declaration]
            if not any(user.has_applied(key) for user in users):
                notes += note_unused(written, [key], reason, section=declaration.setting)
    return notes
