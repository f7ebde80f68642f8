"""Find the years in which an item is made of other columns than in the rest of the firm's years.

Compustat's SG&A is `xsga - xrd`, or else `xsga`. If `xrd` is blank in two years of ten, δ jumps by
the firm's R&D in those two. Whether that matters shows in the years that have both values.
"""

from itertools import permutations

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Ledger
from riskprice.clean.panel.suspect_kinds import Kind, list_suspects, name_field
from riskprice.clean.statements.amounts import BY_FORMULA

ITEMS = ("cfo", "cfi", "sga", "interest", "liabilities", "cash")
MATERIAL = 0.05  # of δ, or of the item if that is larger; δ's own yearly change is often 0.1


def find_fallbacks(ledger: Ledger) -> list[pd.DataFrame]:
    return [table for field in ITEMS for table in _find_other_formulas(ledger, field)]


def _find_other_formulas(ledger: Ledger, field: str) -> list[pd.DataFrame]:
    """List the rows whose formula is not the firm's usual one, and differs materially from it."""
    prefix = field + BY_FORMULA
    formulas = [c.removeprefix(prefix) for c in ledger.records.rows if c.startswith(prefix)]
    if not formulas:
        return []
    rows = ledger.kept_in_order()
    firm = ledger.firm.codes[rows]
    values = pd.DataFrame({formula: ledger[prefix + formula][rows] for formula in formulas})
    has_value = values.notna()
    is_used = has_value & (has_value.cumsum(axis=1) == 1)  # the first formula that has a value
    usual = is_used.groupby(firm).transform("sum").idxmax(axis=1)
    yardstick = np.maximum(ledger["state_variable"][rows], np.abs(ledger[field][rows]))

    tables = []
    for odd_formula, usual_formula in permutations(formulas, 2):
        is_odd = is_used[odd_formula] & (usual == usual_formula)
        if not is_odd.any():
            continue
        difference = (values[odd_formula] - values[usual_formula]).abs() / yardstick
        is_material = difference.groupby(firm).transform("median") >= MATERIAL
        ratio = (values[odd_formula] / values[usual_formula]).replace([np.inf, -np.inf], np.nan)
        at = np.flatnonzero(is_odd & is_material)
        factor = ratio.groupby(firm).transform("median").to_numpy()[at]
        detail = f"{name_field(field)} is '{odd_formula}', not '{usual_formula}'"
        tables.append(list_suspects(rows[at], Kind.FALLBACK, field, factor, detail))
    return tables
