"""Each row's sector, from the source or a file of its own, and the screen for financial firms."""

import numpy as np
import pandas as pd

from riskprice.clean.panel.joins import link, report
from riskprice.clean.panel.ledger import Label, Ledger, Mask
from riskprice.clean.panel.rows import refuse_conflicts
from riskprice.clean.panel.schema import NO_SECTOR
from riskprice.clean.repeats import find_repeats
from riskprice.clean.spelling import SEPARATOR
from riskprice.clean.statements.sectors import gics_names, is_financial, sector_names, sic_divisions
from riskprice.wording import count, some

FIELDS = ("sector", "industry", "gics_sector", "sic")


def join_sectors(ledger: Ledger, side: Ledger, conflicts: str) -> None:
    """Join on the firm, and on the nearest year if the file has years."""
    links = link(ledger, side)
    theirs = side.kept_in_order()
    table = pd.DataFrame(
        {"source": theirs, "id": links.ids.codes[theirs], "year": side["year"][theirs]}
        | {field: side.label(field).codes[theirs] for field in FIELDS}
    ).fillna({"year": 0.0})
    table = table[table["id"].isin(links.pairs["id"])]
    used = table["source"].to_numpy()
    table = table[~np.logical_and.reduce([side.label(f).is_blank[used] for f in FIELDS])]
    table = table.assign(day=side["period_end"][table["source"]])
    repeats = find_repeats(table.set_index("source"), ["id", "year", "day"], conflicts)
    advice = "Remove the wrong ones, or set conflicts=first or conflicts=last."
    refuse_conflicts(side, repeats, advice)
    table = repeats.kept.reset_index()

    # Of a company's several ids, the first that the file has.
    pairs = links.pairs[links.pairs["id"].isin(table["id"])].drop_duplicates("firm")
    rows = ledger.kept_in_order()
    ours = pd.DataFrame(
        {"row": rows, "firm": ledger.firm.codes[rows], "year": ledger["year"][rows]}
    )
    ours = ours.merge(pairs).sort_values("year")
    table = table[["source", "id", "year"]].sort_values("year", kind="stable")
    earlier, later = (
        pd.merge_asof(ours, table, on="year", by="id", direction=direction)["source"]
        for direction in ("backward", "forward")
    )
    found, matched = earlier.fillna(later).to_numpy(int), ours["row"].to_numpy()
    for field in FIELDS:
        given = side.label(field)
        codes = np.full(len(ledger), len(given.names))
        codes[matched] = given.codes[found]
        joined = Label(codes, given.names.insert(len(given.names), ""))
        ledger.set_label(field, joined.fill_blanks(ledger.label(field)))
    report(ledger, side, matched, used)


def name_sectors(ledger: Ledger) -> None:
    """Each row's own sector, else its GICS sector, else its SIC division, else its firm's."""
    own, gics, sic = (ledger.label(field) for field in ("sector", "gics_sector", "sic"))
    named = own.rename(sector_names(own.names, own.distinct(ledger.is_kept)))
    named = named.rename(named.names.where(named.names != NO_SECTOR, ""))
    named = named.fill_blanks(gics.rename(gics_names(gics.names)))
    named = ledger.fill_within_firms(named.fill_blanks(sic.rename(sic_divisions(sic.names))))
    ledger.set_label("sector", named.fill_blanks(ledger.constant_label(NO_SECTOR)))


def financial(ledger: Ledger) -> Mask:
    sector, sic = ledger.label("sector"), ledger.label("sic")
    by_code = is_financial(sic_divisions(sic.names))[sic.codes]
    found = ledger.rows_of_firms_with(is_financial(sector.names)[sector.codes] | by_code)
    # The ids of one company share their list of tickers.
    tickers = ledger.label("ticker")
    shared = found & tickers.names.str.contains(SEPARATOR, regex=False)[tickers.codes]
    return found | np.isin(tickers.codes, tickers.codes[shared])


def unscreened_notes(ledger: Ledger) -> list[str]:
    """A firm with no sector, or with a code of an unknown kind, may be a bank."""
    sector, sic = ledger.label("sector"), ledger.label("sic")
    named = np.asarray((sector.names != NO_SECTOR) & ~sector.names.str.fullmatch(r"[\d.]+"))
    coded = np.asarray(sic_divisions(sic.names) != "")
    unknown = ledger.is_kept & ~ledger.rows_of_firms_with(named[sector.codes] | coded[sic.codes])
    if not unknown.any():
        return []
    firms, everyone = (ledger.firm.distinct(rows) for rows in (unknown, ledger.is_kept))
    return [
        f"{len(firms):,} of {count(len(everyone), 'firm')} could not be screened as financial, for "
        f"want of a sector's name or a GICS or SIC code: {some(firms)}. "
        "The setting sectors takes a file of them."
    ]
