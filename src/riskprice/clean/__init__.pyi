from .cache import SEC_CACHE, YAHOO_CACHE
from .files.archives import find_files
from .ids import match_ids
from .markets.factors import MARKET, RISK_FREE
from .markets.growth import growth_title_note, read_growth
from .markets.market_data import read_markets
from .markets.month_numbers import month_label, month_number
from .markets.quotes import STANDARD_TENOR
from .markets.ratings import GRADES
from .markets.series import MONTHLY, YearlySeries, read_yearly
from .markets.yields import risk_free_rates, tenor_note, yields
from .panel.cleaning import NON_POSITIVE, clean_source, download_yahoo_prices
from .panel.firm_months import NoMonths, read_firm_months
from .panel.inspection import inspect_source
from .panel.joins import NoMatch
from .panel.members import mark_members
from .panel.schema import AMOUNTS, FINANCIAL_FIRM, NO_SECTOR, Caveats, CleanPanel
from .panel.source_firms import name_filers
from .panel.vintages import clean_vintages
from .records import MID_YEAR, list_carried
from .sec.download import download_company_facts, download_largest
from .statements.carried_columns import title_carried_columns
from .statements.layouts import STATEMENT_FIELDS
from .statements.template import simulated_statements
from .statements.thesis import Unavailable, thesis_panel

__all__ = [
    "AMOUNTS",
    "FINANCIAL_FIRM",
    "GRADES",
    "MARKET",
    "MID_YEAR",
    "MONTHLY",
    "NON_POSITIVE",
    "NO_SECTOR",
    "RISK_FREE",
    "SEC_CACHE",
    "STANDARD_TENOR",
    "STATEMENT_FIELDS",
    "YAHOO_CACHE",
    "Caveats",
    "CleanPanel",
    "NoMatch",
    "NoMonths",
    "Unavailable",
    "YearlySeries",
    "clean_source",
    "clean_vintages",
    "download_company_facts",
    "download_largest",
    "download_yahoo_prices",
    "find_files",
    "growth_title_note",
    "inspect_source",
    "list_carried",
    "mark_members",
    "match_ids",
    "month_label",
    "month_number",
    "name_filers",
    "read_firm_months",
    "read_growth",
    "read_markets",
    "read_yearly",
    "risk_free_rates",
    "simulated_statements",
    "tenor_note",
    "thesis_panel",
    "title_carried_columns",
    "yields",
]
