"""What a finished ledger gives: the panel, its dates, the log, and notes that sum the log up."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from riskprice.clean.files.table import normal
from riskprice.clean.panel.largest import OUTSIDE
from riskprice.clean.panel.ledger import Label, Ledger, Mask, Positions, to_dates
from riskprice.clean.panel.prices import UNMOVED
from riskprice.clean.panel.rows import currencies
from riskprice.clean.panel.schema import AMOUNTS, CAVEATS, COLUMNS
from riskprice.clean.panel.suspects import PREFIX
from riskprice.clean.spelling import group_lookalikes
from riskprice.messages import Routine
from riskprice.settings.files import NUMBERINGS
from riskprice.wording import count, some

MOST_REASONS = 12
WITH_OWN_NOTES = (PREFIX, "not a member", OUTSIDE, UNMOVED)  # how those remarks begin
SUPPLIED = ("market_cap", "price", "sector", "industry", "gics_sector", "sic")


def panel_rows(ledger: Ledger) -> Positions:
    """The source's order of firms is kept, since `coupon: first_firm` depends on it."""
    rows = ledger.kept_in_order()
    first = np.full(len(ledger.firm.names), len(ledger))
    np.minimum.at(first, ledger.firm.codes[rows], rows)
    return rows[np.argsort(first[ledger.firm.codes[rows]], kind="stable")]


def panel_table(ledger: Ledger) -> pd.DataFrame:
    rows = panel_rows(ledger)
    columns = {field: ledger[field][rows] for field in AMOUNTS}
    columns["year"] = ledger["year"][rows].astype("int64")
    columns["name"] = ledger.label("name").fill_blanks(ledger.firm).text(rows)
    caveats = [field for field in CAVEATS if not ledger.label(field).is_blank[rows].all()]
    columns |= {f: ledger.label(f).text(rows) for f in ("firm", "sector", "industry", *caveats)}
    panel = pd.DataFrame({field: columns[field] for field in (*COLUMNS, *caveats)}, copy=False)
    if not np.isnan(member := ledger["is_member"][rows]).all():
        panel["member"] = member == 1
    return panel


def dates_table(ledger: Ledger) -> pd.DataFrame:
    rows = panel_rows(ledger)
    tickers = ledger.label("ticker").fill_blanks(ledger.firm)
    known = {field: ledger.label(field) for field in NUMBERINGS} | {"currency": currencies(ledger)}
    return _keys(ledger, rows).assign(
        ticker=tickers.text(rows),
        **{f: to_dates(ledger[f][rows]) for f in ("period_end", "cap_date")},
        **{field: label.text(rows) for field, label in known.items() if not label.is_blank.all()},
    )


def amounts_table(ledger: Ledger) -> pd.DataFrame:
    raw = ("cfo", "cfi", "sga", "interest") if "cfo" in ledger else ()
    return pd.DataFrame({field: ledger[field] for field in (*raw, *AMOUNTS)})


def suspects_table(ledger: Ledger, suspects: pd.DataFrame) -> pd.DataFrame:
    return _keys(ledger, suspects["row"].to_numpy()).join(suspects.drop(columns="row"))


def _keys(ledger: Ledger, rows: Positions) -> pd.DataFrame:
    return pd.DataFrame(
        {"firm": ledger.firm.text(rows), "year": ledger["year"][rows].astype("int64")}
    )


def log_table(ledger: Ledger) -> pd.DataFrame:
    remarks = _remarks(ledger)
    said = ledger.constant_label("")
    for text, rows in remarks.items():
        longer = [f"{name}; {text}" if name else text for name in said.names]
        codes, used = pd.factorize(said.codes + rows * len(longer))
        said = Label(codes, said.names.append(pd.Index(longer, dtype="str")).take(used))
    actions = Label(ledger.is_kept.astype(np.intp), pd.Index(["dropped", "kept"], dtype="str"))
    return pd.DataFrame(
        {
            "firm": ledger.firm.text(slice(None)),
            "year": pd.array(ledger["year"], dtype="Int64"),
            "place": ledger.records.rows["place"].array,
            "action": actions.text(slice(None)),
            "reason": ledger.drop_reason.fill_blanks(said).text(slice(None)),
        },
        copy=False,
    )


def _remarks(ledger: Ledger) -> dict[str, Mask]:
    """The reader's remarks and cleaning's own, each with the kept rows that it is about."""
    given, remarks = ledger.label("remark"), dict[str, Mask]()
    for code in pd.unique(given.codes[ledger.is_kept & ~given.is_blank]):
        for text in given.names[code].split("; "):
            remarks[text] = (given.codes == code) | remarks.get(text, False)
    kept = {text: rows & ledger.is_kept for text, rows in (remarks | ledger.remarks).items()}
    return {text: rows for text, rows in kept.items() if rows.any()}


def summary_notes(ledger: Ledger) -> list[str]:
    notes = []
    if dropped := (~ledger.is_kept).sum():
        notes.append(f"Dropped {dropped:,} of {len(ledger):,} rows: {tally_dropped(ledger)}.")
    remarks = {t: rows for t, rows in _remarks(ledger).items() if not t.startswith(WITH_OWN_NOTES)}
    if remarks:
        groups = {text: np.flatnonzero(rows) for text, rows in remarks.items()}
        notes.append(Routine(f"Kept with a remark: {_tally(ledger, groups)}."))
    return notes


def tally_dropped(ledger: Ledger) -> str:
    rows = np.flatnonzero(~ledger.is_kept)
    reasons = ledger.drop_reason.rename(
        ["suspect value" if name.startswith(PREFIX) else name for name in ledger.drop_reason.names]
    )
    groups = pd.Series(rows).groupby(reasons.codes[rows]).indices
    return _tally(ledger, {reasons.names[code]: rows[at] for code, at in groups.items()})


def _tally(ledger: Ledger, groups: dict[str, Positions]) -> str:
    """Each reason, commonest first, with its count of rows and a few of the firms or places."""
    alike = defaultdict(list)  # a reader may quote each row's own figures
    for reason in groups:
        alike[re.sub(r"-?\d[\d,.]*", "…", reason)].append(reason)
    groups = {
        reasons[0] if len(reasons) == 1 else words: np.concatenate([groups[r] for r in reasons])
        for words, reasons in alike.items()
    }
    parts = []
    nameless = ledger.firm.is_blank
    for reason in sorted(groups, key=lambda reason: -len(groups[reason]))[:MOST_REASONS]:
        rows = groups[reason]
        who = [*ledger.firm.distinct(rows[~nameless[rows]]), *ledger.place(rows[nameless[rows]])]
        parts.append(
            f"{reason} ({count(len(rows), 'row')}: {some(who, 4 if len(groups) < 6 else 2)})"
        )
    if len(groups) > MOST_REASONS:
        parts.append(
            f"and {count(len(groups) - MOST_REASONS, 'other reason')}, in the cleaning log"
        )
    return "; ".join(parts)


def columns_table(ledger: Ledger, sides: dict[str, Ledger]) -> pd.DataFrame:
    """The source's columns, and each side file's for the fields that it supplies."""
    supplied = [
        (field, f"{column} ({side.name})", rival)
        for side in sides.values()
        for field, column, rival in side.records.columns
        if field in SUPPLIED
    ]
    replaced = {"market_cap"} if "market_caps" in sides else set()
    own = [each for each in ledger.records.columns if each[0] not in replaced]
    return pd.DataFrame(own + supplied, columns=["field", "column", "passed_over"], dtype="str")


def column_notes(columns: pd.DataFrame, sides: dict[str, Ledger]) -> list[str]:
    """Which column fed each field, where its name does not say so."""
    endings = ["", *(side.name for side in sides.values())]
    renamed = dict.fromkeys(
        f"{field} = {column}"
        for field, column in zip(columns["field"], columns["column"], strict=True)
        if normal(column) not in [normal(field + ending) for ending in endings]
    )
    return [Routine(f"Columns read: {'; '.join(renamed)}.")] if renamed else []


def lookalike_notes(ledger: Ledger, field: str) -> list[str]:
    """Names that differ only in case or punctuation may be two things, so they are not merged."""
    names = ledger.label(field).distinct(ledger.is_kept).tolist()
    alike = [" and ".join(map(repr, group)) for group in group_lookalikes(names)]
    if not alike:
        return []
    return [
        f"{ledger.name}: {len(alike)} {field} name(s) are spelt in more than one way, and each "
        f"spelling counts as a {field} of its own: {'; '.join(alike[:3])}."
    ]
