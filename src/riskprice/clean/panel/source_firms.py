"""List every firm of the source, so that messages can name even one that cleaning drops."""

import re
from collections.abc import Iterable

import pandas as pd

from riskprice.clean.panel.ledger import Ledger

# The id of an SEC filer without a ticker. A file's name, as "CIK0000000007.json", is none.
BARE_CIK = re.compile(r"(?<![\w.])0\d{9}\b")


def source_firms_table(ledger: Ledger) -> pd.DataFrame:
    """Tabulate each firm's latest `name`, or else its id, and its largest `market_cap`."""
    rows = pd.DataFrame({"year": ledger["year"], "market_cap": ledger["market_cap"]})
    by_firm = rows.fillna({"year": 0}).groupby(ledger.firm.codes)
    latest_rows = by_firm["year"].idxmax().to_numpy()
    table = pd.DataFrame(
        {
            "firm": ledger.firm.text(latest_rows),
            "name": ledger.label("name").fill_blanks(ledger.firm).text(latest_rows),
            "market_cap": by_firm["market_cap"].max().to_numpy(),
        }
    )
    return table[table["firm"] != ""].reset_index(drop=True)


def name_filers(notes: Iterable[str], firms: pd.DataFrame) -> list[str]:
    """Put a firm's name in place of each id that is only a CIK, which tells a reader nothing.

    `firms` is any table with `firm` and `name`. Each note keeps its class, and so its rank.

    >>> firms = pd.DataFrame({"firm": ["0000000007"], "name": ["Gone Inc."]})
    >>> name_filers(["Dropped AAA, 0000000007."], firms)
    ['Dropped AAA, Gone Inc.']
    """

    def look_up(cik: re.Match[str]) -> str:
        names = firms.loc[firms["firm"] == cik[0], "name"]
        return str(names.iloc[-1]).rstrip(".") if len(names) else cik[0]

    return [type(note)(BARE_CIK.sub(look_up, note)) for note in notes]
