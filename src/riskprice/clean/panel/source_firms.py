"""List every firm of the source, so that messages can name even one that cleaning drops."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Ledger

# The id of an SEC filer without a ticker. A file's name, as "CIK0000000007.json", is none.
BARE_CIK = re.compile(r"(?<![\w.])0\d{9}\b")
RECENT_CAPS = 3  # a firm's size is their median, so that one slip cannot make it the largest


def source_firms_table(ledger: Ledger) -> pd.DataFrame:
    """Tabulate each firm's latest `name`, or else its id."""
    years = pd.Series(ledger["year"]).fillna(0)
    latest_rows = years.groupby(ledger.firm.codes).idxmax().to_numpy()
    table = pd.DataFrame(
        {
            "firm": ledger.firm.text(latest_rows),
            "name": ledger.label("name").fill_blanks(ledger.firm).text(latest_rows),
        }
    )
    return table[table["firm"] != ""].reset_index(drop=True)


def add_sizes_and_reasons(firms: pd.DataFrame, joined: Ledger, finished: Ledger) -> pd.DataFrame:
    """Add each firm's recent `market_cap`, and the commonest `reason` if cleaning drops it whole.

    `joined` is the ledger once the side files are joined. Only its kept rows count, since they are
    one for each company and year that was asked for, and have their caps in one currency.
    """
    rows = joined.kept_in_order()
    firm = joined.firm.codes[rows]
    caps = pd.DataFrame({"firm": firm, "cap": joined["market_cap"][rows]})
    caps = caps[caps["cap"] > 0]
    # A firm's last rows are those that another firm soon follows. `groupby.tail` is far slower.
    is_recent = caps["firm"].shift(-RECENT_CAPS) != caps["firm"]
    sizes = caps[is_recent].groupby("firm")["cap"].median()

    dropped = rows[~np.isin(firm, finished.firm.codes[finished.is_kept])]
    reasons = pd.DataFrame(
        {"firm": joined.firm.text(dropped), "reason": finished.drop_reason.text(dropped)}
    )
    commonest = reasons.value_counts().reset_index().drop_duplicates("firm").set_index("firm")
    return firms.assign(
        market_cap=firms["firm"].map(sizes.set_axis(joined.firm.names[sizes.index])),
        reason=commonest["reason"].reindex(firms["firm"], fill_value="").array,
    )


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
