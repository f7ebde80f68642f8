"""The first step of cleaning: read the source and its side files, each into a `Ledger`."""

from riskprice.clean.files.declaration import Declaration
from riskprice.clean.panel.idle_settings import note_idle_settings
from riskprice.clean.panel.ledger import Ledger
from riskprice.clean.panel.public_floats import is_mid_year
from riskprice.clean.panel.renamings import join_renamed_firms
from riskprice.clean.panel.total_rows import drop_total_rows
from riskprice.clean.panel.whole_years import forget_stray_dates
from riskprice.clean.statements.first_days import date_caps_of_first_days
from riskprice.clean.statements.side_files import declare_side, read_side
from riskprice.clean.statements.source import Source, locate_source, read_source
from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings

# Both are keyed by the setting that names a file: "market_caps", "sectors", "members" or "prices".
# The source's own declaration is under "path".
SideFiles = dict[str, Ledger]
Declarations = dict[str, Declaration]


def declare(settings: SourceSettings) -> Declarations:
    """Start a declaration for each file, in which its reader will enter what it detects."""
    declarations = {"path": Declaration(settings)}
    for setting, file in settings.side_files().items():
        declarations[setting] = declare_side(setting, file, settings)
    return declarations


def load(
    source: Source,
    settings: SourceSettings,
    declarations: Declarations,
    always_read_prices: bool = False,
) -> tuple[Ledger, SideFiles]:
    """Read the source and its side files, drop the rows that are no firm's, and join renamed firms.

    Cleaning needs share prices only to move public floats from the middle of the year to its end.
    If the source has no such floats, that large file is left unread.
    """
    ledger = Ledger(read_source(source, settings, declarations["path"]))
    needs_prices = always_read_prices or is_mid_year(ledger).any()
    sides = {}
    for setting, file in settings.side_files().items():
        if setting == "prices" and not needs_prices:
            locate_source(file.path)  # which refuses a misspelt name all the same
            continue
        records = read_side(declarations[setting], settings)
        if setting == "market_caps":
            date_caps_of_first_days(
                records.name, records.rows, ledger.records.rows, "period_end", declarations[setting]
            )
        sides[setting] = Ledger(records)
    if "market_caps" in sides:
        forget_stray_dates(sides["market_caps"])

    ledger.drop(ledger.firm.is_blank, "no firm id")
    drop_total_rows(ledger)
    join_renamed_firms(ledger)
    for side in sides.values():
        side.drop(side.firm.is_blank, "no firm id")
        if not side.is_kept.any():
            raise InputError(f"{side.name}: no row has a firm id.")
    ledger.notes.extend(note_idle_settings(ledger, settings, declarations))
    return ledger, sides
