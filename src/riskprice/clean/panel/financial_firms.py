"""Find the financial firms by their sectors, for the setting `financials` to drop."""

import numpy as np

from riskprice.clean.panel.ledger import Ledger, Mask
from riskprice.clean.panel.schema import NO_SECTOR
from riskprice.clean.spelling import SEPARATOR
from riskprice.clean.statements.sectors import is_financial, sic_divisions
from riskprice.wording import count, some


def find_financial_firms(ledger: Ledger) -> Mask:
    """Flag all the rows of a company whose sector or SIC code is financial in any year."""
    sector, sic = ledger.label("sector"), ledger.label("sic")
    by_sector = is_financial(sector.names)[sector.codes]
    by_sic_code = is_financial(sic_divisions(sic.names))[sic.codes]
    is_found = ledger.rows_of_firms_with(by_sector | by_sic_code)

    # A company may stand under several ids, which by now share one list of tickers.
    tickers = ledger.label("ticker")
    has_several_ids = tickers.names.str.contains(SEPARATOR, regex=False)[tickers.codes]
    is_same_company = np.isin(tickers.codes, tickers.codes[is_found & has_several_ids])
    return is_found | is_same_company


def unscreened_notes(ledger: Ledger) -> list[str]:
    """Name the firms that may be banks: they have no sector, or only a code of an unknown kind."""
    sector, sic = ledger.label("sector"), ledger.label("sic")
    is_unknown_code = sector.names.str.fullmatch(r"[\d.]+")
    has_named_sector = np.asarray((sector.names != NO_SECTOR) & ~is_unknown_code)[sector.codes]
    has_sic_code = np.asarray(sic_divisions(sic.names) != "")[sic.codes]
    is_unscreened = ledger.is_kept & ~ledger.rows_of_firms_with(has_named_sector | has_sic_code)
    if not is_unscreened.any():
        return []
    firms = ledger.firm.distinct(is_unscreened)
    all_firms = ledger.firm.distinct(ledger.is_kept)
    return [
        f"{len(firms):,} of {count(len(all_firms), 'firm')} could not be screened as financial, "
        f"for want of a sector's name or a GICS or SIC code: {some(firms)}. "
        "The setting sectors takes a file of them."
    ]
