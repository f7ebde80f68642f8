"""Choose one CDS contract where a file quotes several on the same firm and day.

Contracts differ in the debt's seniority (its *tier*), the currency, the restructuring clause, and
who contributed the quote. The first of these rules that tells two contracts apart decides:

1. The contract on senior debt.
2. The one in the currency of the firm's statements.
3. The one for which the firm has most quotes.
4. The one in dollars.
5. The one with the narrowest restructuring clause.
6. The first in alphabetical order.
"""

from collections.abc import Mapping

import pandas as pd

from riskprice.clean.markets.market_table import MarketTable
from riskprice.clean.statements.layouts import pooled_names
from riskprice.settings.validation import CONTRACT_TERMS
from riskprice.wording import some

# ISDA's clauses, the narrowest first: the model's firm defaults, and does not restructure.
CLAUSE_RANKS = {"XR": 0, "MR": 1, "MM": 2, "CR": 3}


def keep_best_contracts(
    market: MarketTable, keys: pd.DataFrame, currencies: Mapping[str, str]
) -> pd.DataFrame:
    """Keep the rows of `firm, date` that quote the day's best contract, with a note on the rest.

    `currencies` has the currency of each panel firm's statements.
    """
    terms = [term for term in CONTRACT_TERMS if market.column(term)]
    if not terms:
        return keys
    rows = keys.assign(**{term: market.read_labels(term) for term in CONTRACT_TERMS})
    currency_by_file_id = {
        file_id: currencies.get(firm, "") for firm, file_id in market.file_id_by_firm.items()
    }
    ranks = _rank_contracts(rows, terms, currency_by_file_id)
    best_first = ranks.sort_values(list(ranks.columns))["contract"]
    best_of_the_day = best_first.groupby([rows["firm"], rows["date"]]).transform("first")
    is_best = ranks["contract"] == best_of_the_day[rows.index]
    if not is_best.all():
        market.notes.append(_note_choice(market, rows[["firm", *terms]], is_best))
    return keys[is_best]


def _rank_contracts(
    rows: pd.DataFrame, terms: list[str], currency_by_file_id: Mapping[str, str]
) -> pd.DataFrame:
    """Give each row a column for each rule, in which the lower value is the better."""
    by_contract = rows.groupby(["firm", *terms])
    senior_tiers = [tier.upper() for tier in pooled_names("quotes", "senior_tiers")]
    currency = rows["currency"].str.upper()
    is_firms_currency = (currency != "") & (currency == rows["firm"].map(currency_by_file_id))
    clause = rows["clause"].str.upper().str[:2]  # XR14 is XR under the definitions of 2014
    return pd.DataFrame(
        {
            "is_junior": ~rows["tier"].str.upper().isin(senior_tiers),
            "is_foreign": ~is_firms_currency,
            "minus_quotes": -by_contract["date"].transform("size"),
            "is_not_in_dollars": currency != "USD",
            "clause": clause.map(CLAUSE_RANKS),
            "contract": by_contract.ngroup(),
        }
    )


def _note_choice(market: MarketTable, contracts: pd.DataFrame, is_best: pd.Series) -> str:
    is_dropped = ~is_best
    firm_had_a_choice = contracts["firm"].isin(contracts["firm"][is_dropped])
    chosen = contracts[is_best & firm_had_a_choice].drop_duplicates()
    names = [" ".join(filter(None, contract)) for contract in chosen.to_numpy()]
    return (
        f"{market.name}: {is_dropped.sum():,} row(s) quote a second contract on the same firm and "
        f"day, from {market.place(is_dropped.idxmax())} on. These are used: "
        f"{some(names, 4, '; ')}. To choose, set "
        f"{market.declaration.advice('keep.COLUMN', 'VALUE')}."
    )
