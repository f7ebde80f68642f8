"""Factor returns, as in the files of Kenneth French's data library."""

import pandas as pd

from riskprice.locations import locate
from riskprice.settings.validation import RatesFile
from riskprice.tables.reading import read_table
from riskprice.validation.periods import MARKET, RISK_FREE
from riskprice.validation.readers import units
from riskprice.validation.readers.calendar import DATES, period_ends, period_length
from riskprice.validation.readers.columns import complete, once, require
from riskprice.validation.readers.returns import MISSING_CODES, SIZES

FACTORS = {"mktrf": MARKET, "smb": "SMB", "hml": "HML", "rmw": "RMW", "cma": "CMA"}
FACTORS |= {"mom": "Mom", "umd": "UMD", "wml": "WML"}


def read_factors(file: RatesFile) -> tuple[pd.DataFrame, list[str]]:
    """As `read_returns`, with a factor for each firm. Of French's tables, the first is read."""
    titles = FACTORS | {"rf": RISK_FREE}
    table = read_table(locate(file.path), {*DATES, *titles}, file)
    require(table, date=DATES, **{MARKET: ["mktrf"]})
    columns = [column for column in titles if column in table.cells]
    values, unit = units.read_rates(table, columns, file)
    values = values.mask(values.isin(MISSING_CODES)).rename(columns=titles)
    rows = values.assign(firm="the factors", date=period_ends(table, file))
    rows = complete(table, rows.dropna(subset=MARKET))
    rows = once(table, rows, ["date"], "Give the monthly file, not the daily or weekly one.")
    month, months = period_length(table, rows["date"], rows["firm"])
    values = rows[values.columns].set_axis(month)
    scale = units.divisor(table, values[MARKET], unit, SIZES[months], "factors", usual="percent")
    long = (values / scale).rename_axis(index="month", columns="firm").stack().dropna()
    return long.rename("return").reset_index().assign(months=months), table.notes
