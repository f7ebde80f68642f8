"""Write the cleaning log, which says what became of each row, and the notes that sum it up.

The log has one row for each row of the source, or for each year that is made of several::

    firm  year  place          action   reason
    AAA   2019  a.csv, line 2  dropped  missing market_cap
    AAA   2020  a.csv, line 3  kept     missing cash counted as zero
"""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from riskprice.clean.panel.largest import NOT_AMONG_LARGEST
from riskprice.clean.panel.ledger import Label, Ledger, Mask, Positions
from riskprice.clean.panel.public_floats import UNMOVED
from riskprice.clean.panel.suspect_kinds import SUSPECT_PREFIX
from riskprice.clean.records import ROWS_SUMMED
from riskprice.messages import Routine
from riskprice.wording import count, some

# Remarks that begin like this have a note to themselves, so the summary leaves them out.
REMARKS_WITH_A_NOTE = (SUSPECT_PREFIX, "not a member", NOT_AMONG_LARGEST, UNMOVED)
FIGURE = re.compile(r"-?\d[\d,.]*")
# To keep a summary short, it gives only so many reasons, and fewer examples if there are many.
MOST_REASONS = 12
MANY_REASONS = 6


def log_table(ledger: Ledger) -> pd.DataFrame:
    all_rows = slice(None)
    action = Label(np.where(ledger.is_kept, 0, 1), pd.Index(["kept", "dropped"], dtype="str"))
    reason = ledger.drop_reason.fill_blanks(_join_remarks(ledger))
    return pd.DataFrame(
        {
            "firm": ledger.firm.text(all_rows),
            "year": pd.array(ledger["year"], dtype="Int64"),
            "place": ledger.records.rows["place"].array,
            "action": action.text(all_rows),
            "reason": reason.text(all_rows),
        },
        copy=False,
    )


def _join_remarks(ledger: Ledger) -> Label:
    """Join each kept row's remarks into one text, as in "first remark; second remark"."""
    joined = ledger.constant_label("")
    for remark, has_remark in _gather_remarks(ledger).items():
        # Each text so far gets a longer twin, to which the rows with this remark are pointed.
        longer = [f"{text}; {remark}" if text else remark for text in joined.names]
        texts = joined.names.append(pd.Index(longer, dtype="str"))
        codes = np.where(has_remark, joined.codes + len(joined.names), joined.codes)
        codes, used = pd.factorize(codes)  # or else the texts would double with each remark
        joined = Label(codes, texts.take(used))
    return joined


def _gather_remarks(ledger: Ledger) -> dict[str, Mask]:
    """Map each remark, the reader's first and then cleaning's, to the kept rows that have it."""
    from_reader = ledger.label("remark")  # a row's remarks are joined by "; " there
    remarks: dict[str, Mask] = {}
    for code in pd.unique(from_reader.codes[ledger.is_kept & ~from_reader.is_blank]):
        for remark in from_reader.names[code].split("; "):
            remarks[remark] = (from_reader.codes == code) | remarks.get(remark, False)
    remarks.update(ledger.remarks)
    on_kept_rows = {remark: rows & ledger.is_kept for remark, rows in remarks.items()}
    return {remark: rows for remark, rows in on_kept_rows.items() if rows.any()}


def summarise_log(ledger: Ledger) -> list[str]:
    """Write one note on the rows that were dropped, and one on those kept with a remark."""
    notes = []
    dropped = _count_source_rows(ledger, ~ledger.is_kept)
    if dropped:
        in_source = _count_source_rows(ledger, slice(None))
        notes.append(f"Dropped {dropped:,} of {in_source:,} rows: {tally_dropped(ledger)}.")
    rows_by_remark = {
        remark: np.flatnonzero(has_remark)
        for remark, has_remark in _gather_remarks(ledger).items()
        if not remark.startswith(REMARKS_WITH_A_NOTE)
    }
    if rows_by_remark:
        notes.append(Routine(f"Kept with a remark: {_tally(ledger, rows_by_remark)}."))
    return notes


def _count_source_rows(ledger: Ledger, rows: Mask | Positions | slice) -> int:
    """Count the source's rows behind these `rows`: four for a year that is a sum of quarters."""
    return int(np.nan_to_num(ledger[ROWS_SUMMED][rows], nan=1).sum())


def tally_dropped(ledger: Ledger) -> str:
    """Count the dropped rows by reason. All kinds of suspects count as one reason."""
    names = ledger.drop_reason.names
    reasons = ledger.drop_reason.rename(
        ["suspect value" if name.startswith(SUSPECT_PREFIX) else name for name in names]
    )
    rows = np.flatnonzero(~ledger.is_kept)
    groups = pd.Series(rows).groupby(reasons.codes[rows]).indices
    return _tally(ledger, {reasons.names[code]: rows[at] for code, at in groups.items()})


def _tally(ledger: Ledger, rows_by_reason: dict[str, Positions]) -> str:
    """List the reasons, commonest first, as in "missing cfo (3 rows: AAA, BBB); ..."."""
    merged = _merge_similar_reasons(rows_by_reason)
    row_counts = {reason: _count_source_rows(ledger, rows) for reason, rows in merged.items()}
    commonest_first = sorted(merged, key=lambda reason: -row_counts[reason])
    most_examples = 2 if len(merged) >= MANY_REASONS else 4
    has_no_firm = ledger.firm.is_blank
    parts = []
    for reason in commonest_first[:MOST_REASONS]:
        rows = merged[reason]
        firms = ledger.firm.distinct(rows[~has_no_firm[rows]])
        places = ledger.places(rows[has_no_firm[rows]])
        examples = some([*firms, *places], most_examples)
        parts.append(f"{reason} ({count(row_counts[reason], 'row')}: {examples})")
    if len(merged) > MOST_REASONS:
        others = count(len(merged) - MOST_REASONS, "other reason")
        parts.append(f"and {others}, in the cleaning log")
    return "; ".join(parts)


def _merge_similar_reasons(rows_by_reason: dict[str, Positions]) -> dict[str, Positions]:
    """Merge reasons that differ only in a figure: "cash of 5" and "cash of 7" give "cash of …"."""
    reasons_by_pattern = defaultdict(list)
    for reason in rows_by_reason:
        reasons_by_pattern[FIGURE.sub("…", reason)].append(reason)
    merged = {}
    for pattern, reasons in reasons_by_pattern.items():
        title = reasons[0] if len(reasons) == 1 else pattern
        merged[title] = np.concatenate([rows_by_reason[reason] for reason in reasons])
    return merged
