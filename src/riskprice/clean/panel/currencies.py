"""Keep the panel in one currency, since market caps in several cannot weight one index.

Nothing is converted. A row in another currency is dropped, and one that names none is kept.
"""

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Label, Ledger, Mask
from riskprice.clean.statements.stated_currencies import to_code
from riskprice.errors import InputError
from riskprice.messages import Minor, Urgent
from riskprice.settings.base import suggest
from riskprice.wording import some


def read_currencies(ledger: Ledger, field: str = "currency") -> Label:
    """Give each row its currency's code in capitals, filling blanks from the firm's other years."""
    given = ledger.fill_within_firms(ledger.label(field))
    return given.rename([to_code(name) for name in given.names])


def keep_one_currency(ledger: Ledger, chosen: str | None) -> str | None:
    """Keep the `chosen` currency, or else the commonest. Return it, or None if no row names one."""
    currency = read_currencies(ledger)
    is_stated = ledger.is_kept & ~currency.is_blank
    if not is_stated.any():
        return None
    rows_per_code = np.bincount(currency.codes[is_stated], minlength=len(currency.names))
    counts = pd.Series(rows_per_code, index=currency.names)
    counts = counts[counts > 0].sort_index()
    kept = to_code(chosen) if chosen else counts.idxmax()
    if kept not in counts:
        raise InputError(
            f"{ledger.name}: no row is in the currency {chosen}. {suggest(kept, counts.index)}"
        )
    if len(counts) > 1:
        is_other = is_stated & (currency.codes != currency.names.get_loc(kept))
        note = (
            f"{ledger.name} mixes the currencies {', '.join(counts.index)}. Only {kept} is kept, "
            f"which takes rows from {some(ledger.firm.distinct(is_other), 3)}; the setting "
            "currency chooses another."
        )
        # A column of currencies is plain to see, but a heading is easily overlooked.
        has_column = any(field == "currency" for field, _, _ in ledger.records.columns)
        ledger.notes.append(Minor(note) if has_column else Urgent(note))
        ledger.drop(is_other, f"currency is not {kept}")
    return kept


def drop_foreign_caps(ledger: Ledger, converted: bool) -> None:
    """Drop the rows whose market cap is in another currency than their statements.

    If the user has `converted` the caps with the setting `scale`, the rate is taken to be that of
    their commonest currency, so the caps in any other are dropped.
    """
    of_statements = read_currencies(ledger)
    of_caps = read_currencies(ledger, "cap_currency")
    rows = np.flatnonzero(ledger.is_kept & ~of_statements.is_blank & ~of_caps.is_blank)
    if not len(rows):
        return
    cap_currencies = of_caps.text(rows)
    expected = cap_currencies.value_counts().idxmax() if converted else of_statements.text(rows)
    is_foreign = cap_currencies != expected
    if not is_foreign.any():
        return

    firms = ledger.firm.distinct(rows[is_foreign])
    problem = (
        f"{ledger.name}: the market caps of {some(firms)} are in "
        f"{some(cap_currencies[is_foreign].unique())}, and their statements in "
        f"{of_statements.text(rows)[0]}."
    )
    titles = {field: column for field, column, _ in ledger.records.columns}
    if "currency" in titles and "cap_currency" in titles:
        remedy = f"If they are converted already, set columns.cap_currency={titles['currency']}."
    else:
        remedy = "If a heading names the wrong currency, correct it."
    if is_foreign.sum() == ledger.is_kept.sum():
        raise InputError(f"{problem} Convert them with scale.market_cap. {remedy}")
    ledger.notes.append(f"{problem} Those rows are dropped. {remedy}")
    ledger.drop(rows[is_foreign], "market cap is in another currency than the statements")


def drop_foreign_side_rows(
    ledger: Ledger, side: Ledger, is_linked: Mask, panel_currency: str | None, chosen: str | None
) -> None:
    """Drop the rows of a file of market caps that are not in the statements' currency.

    If the statements name none, keep the `chosen` currency or the file's commonest. Only the rows
    that are linked to a firm of the panel count.
    """
    linked = side.fork()
    linked.is_kept = side.kept_among(is_linked)
    currency = read_currencies(linked)
    is_stated = linked.is_kept & ~currency.is_blank
    kept = panel_currency or keep_one_currency(linked, chosen)
    is_other = is_stated & np.asarray(currency.names != kept)[currency.codes]
    if is_other[linked.is_kept].all():
        raise InputError(
            f"{side.name} is in {some(currency.distinct(is_other))}, and {ledger.name} in "
            f"{panel_currency}. Convert one of them, and remove or correct its currency column."
        )
    side.notes = linked.notes  # `keep_one_currency` may have added one
    side.drop(is_other, f"currency is not {kept}")
