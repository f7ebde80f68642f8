"""Market caps, sectors and index members from files of their own."""

from typing import Any, Literal

from riskprice.errors import InputError
from riskprice.locations import locate
from riskprice.settings.source import Held, SourceSettings
from riskprice.sources.layouts import Layout
from riskprice.sources.records import Records, to_records
from riskprice.tables.dates import parse_dates
from riskprice.tables.numbers import parse_numbers
from riskprice.tables.reading import read_table

KEYS = {
    "firm": ["firm", "gvkey", "ticker", "tic", "symbol", "id", "cik"],
    "ticker": ["ticker", "tic", "symbol"],
    "cik": ["cik"],
    "year": ["year", "fiscal_year", "fyear"],
    "period_end": ["period_end", "date", "datadate"],
    "currency": ["currency", "curcd"],
}
FIELDS = {
    "market_caps": {"market_cap": ["market_cap", "market_value", "mkvalt", "csho * prcc_f"]},
    "sectors": {
        "sector": ["sector"],
        "industry": ["industry"],
        "gics_sector": ["gsector"],
        "sic": ["sic", "sic_code"],
    },
    "members": {},
}


def read_side(
    source: Any, kind: Literal["market_caps", "sectors", "members"], settings: SourceSettings
) -> Records:
    """Every row of a side file."""
    own: dict[str, str] = {str(field): title for field, title in settings.columns.items()}
    columns = {f: [own[f], *v] if f in own else v for f, v in (KEYS | FIELDS[kind]).items()}
    layout = Layout.parse({"columns": columns, "scale": settings.scale})
    source = source.frame if isinstance(source, Held) else locate(source)
    wanted = layout.titles() | {"startdate", "enddate", "price", "close"}
    table = read_table(source, wanted, settings.model_copy(update={"sheet": None}))
    if not layout.usable("firm", table.cells.columns):
        raise InputError(f"{table.name}: missing columns: firm.")
    side = to_records(table, layout, settings)
    if kind == "members":
        for field in ("start", "end"):
            if f"{field}date" in table.cells:
                days = parse_dates(table, f"{field}date", settings.date_order)
                side.rows[field] = days.to_numpy()
    for column in {"price", "close"} & set(table.cells) if kind == "market_caps" else ():
        side.rows["price"] = parse_numbers(table, [column], settings.decimal)[column].to_numpy()
    return side
