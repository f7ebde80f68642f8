"""Give each row its sector, from the statements or from the `sectors` file.

A sector may be given by name, by a code of GICS (the Global Industry Classification Standard) or
by one of SIC (the Standard Industrial Classification).
"""

import numpy as np
import pandas as pd

from riskprice.clean.panel.duplicates import drop_repeats, refuse_conflicts
from riskprice.clean.panel.joins import Links, link_firms, note_join
from riskprice.clean.panel.ledger import Label, Ledger, Positions
from riskprice.clean.panel.schema import NO_SECTOR
from riskprice.clean.records import SECTOR_LABELS
from riskprice.clean.repeats import find_repeats
from riskprice.clean.statements.sectors import gics_names, sector_names, sic_divisions

BEFORE_ALL_YEARS = 0.0  # the year of an undated entry, which then holds until a dated one


def join_sectors(ledger: Ledger, side: Ledger, conflicts: str) -> None:
    """Give each statement its firm's latest entry up to its year, or else the firm's first.

    The file's labels replace the statements' own, except where they are blank.
    """
    links = link_firms(ledger, side)
    side_rows = side.kept_in_order()
    linked_rows = side_rows[np.isin(links.ids.codes[side_rows], links.pairs["id"])]
    entries = _list_entries(side, links, linked_rows, conflicts)
    rows, entry_rows = _match_entries(ledger, links, entries)
    for field in SECTOR_LABELS:
        given = side.label(field)
        blank_code = len(given.names)
        codes = np.full(len(ledger), blank_code)
        codes[rows] = given.codes[entry_rows]
        joined = Label(codes, given.names.insert(blank_code, ""))
        ledger.set_label(field, joined.fill_blanks(ledger.label(field)))
    note_join(ledger, side, rows, linked_rows)


def _list_entries(side: Ledger, links: Links, side_rows: Positions, conflicts: str) -> pd.DataFrame:
    """Return `side_row, id, year` for the rows that have any label, one for each id and date."""
    labels = {field: side.label(field) for field in SECTOR_LABELS}
    is_empty = np.all([label.is_blank[side_rows] for label in labels.values()], axis=0)
    side_rows = side_rows[~is_empty]
    keys = {
        "id": links.ids.codes[side_rows],
        "year": np.nan_to_num(side["year"][side_rows], nan=BEFORE_ALL_YEARS),
        "day": side["period_end"][side_rows],
    }
    codes = {field: label.codes[side_rows] for field, label in labels.items()}
    repeats = find_repeats(pd.DataFrame({**keys, **codes}, index=side_rows), list(keys), conflicts)
    drop_repeats(side, repeats, conflicts)
    advice = "Remove the wrong ones, or set conflicts=first or conflicts=last."
    refuse_conflicts(side, repeats, advice)
    return repeats.kept[["id", "year"]].reset_index(names="side_row")


def _match_entries(
    ledger: Ledger, links: Links, entries: pd.DataFrame
) -> tuple[Positions, Positions]:
    """Return the statements' rows that have an entry, and the side file's row for each."""
    pairs_with_entry = links.pairs[links.pairs["id"].isin(entries["id"])]
    first_ids = pairs_with_entry.drop_duplicates("firm")
    rows = ledger.kept_in_order()
    statements = pd.DataFrame(
        {"row": rows, "firm": ledger.firm.codes[rows], "year": ledger["year"][rows]}
    )
    statements = statements.merge(first_ids).sort_values("year")
    entries = entries.sort_values("year", kind="stable")
    earlier = pd.merge_asof(statements, entries, on="year", by="id", direction="backward")
    later = pd.merge_asof(statements, entries, on="year", by="id", direction="forward")
    entry_rows = earlier["side_row"].fillna(later["side_row"])
    return statements["row"].to_numpy(), entry_rows.to_numpy(int)


def name_sectors(ledger: Ledger) -> None:
    """Name each row's sector by the first of these that it has.

    They are its field `sector`, its GICS code, its SIC code, and the sector of its firm's other
    years. A row with none of them gets `NO_SECTOR`.
    """
    given, gics, sic = ledger.label("sector"), ledger.label("gics_sector"), ledger.label("sic")
    sector = given.rename(sector_names(given.names, given.distinct(ledger.is_kept)))
    sector = sector.rename(sector.names.where(sector.names != NO_SECTOR, ""))  # in a saved panel
    sector = sector.fill_blanks(gics.rename(gics_names(gics.names)))
    sector = sector.fill_blanks(sic.rename(sic_divisions(sic.names)))
    sector = ledger.fill_within_firms(sector)
    ledger.set_label("sector", sector.fill_blanks(ledger.constant_label(NO_SECTOR)))
