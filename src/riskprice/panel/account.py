"""What a finished ledger gives: the panel, its dates, the log, and notes that sum the log up."""

import numpy as np
import pandas as pd

from riskprice.panel.ledger import Label, Ledger, Mask, Positions, count, few, to_dates
from riskprice.panel.schema import AMOUNTS, CAVEATS, COLUMNS
from riskprice.panel.suspects import PREFIX
from riskprice.tables.grid import normal

MOST_REASONS = 12


def panel_rows(ledger: Ledger) -> Positions:
    """The source's order of firms is kept, since `coupon: first_firm` depends on it."""
    rows = ledger.history()
    first = np.full(len(ledger.firm.names), len(ledger))
    np.minimum.at(first, ledger.firm.codes[rows], rows)
    return rows[np.argsort(first[ledger.firm.codes[rows]], kind="stable")]


def panel_table(ledger: Ledger) -> pd.DataFrame:
    rows = panel_rows(ledger)
    columns = {field: ledger[field][rows] for field in AMOUNTS}
    columns["year"] = ledger["year"][rows].astype("int64")
    columns["name"] = ledger.label("name").otherwise(ledger.firm).text(rows)
    caveats = [field for field in CAVEATS if not ledger.label(field).blank[rows].all()]
    columns |= {f: ledger.label(f).text(rows) for f in ("firm", "sector", "industry", *caveats)}
    panel = pd.DataFrame({field: columns[field] for field in (*COLUMNS, *caveats)}, copy=False)
    if not np.isnan(member := ledger["is_member"][rows]).all():
        panel["member"] = member == 1
    return panel


def dates_table(ledger: Ledger) -> pd.DataFrame:
    rows = panel_rows(ledger)
    tickers = ledger.label("ticker").otherwise(ledger.firm)
    return _keys(ledger, rows).assign(
        ticker=tickers.text(rows),
        **{f: to_dates(ledger[f][rows]) for f in ("period_end", "cap_date")},
    )


def suspects_table(ledger: Ledger, suspects: pd.DataFrame) -> pd.DataFrame:
    return _keys(ledger, suspects["row"].to_numpy()).join(suspects.drop(columns="row"))


def _keys(ledger: Ledger, rows: Positions) -> pd.DataFrame:
    return pd.DataFrame(
        {"firm": ledger.firm.text(rows), "year": ledger["year"][rows].astype("int64")}
    )


def log_table(ledger: Ledger) -> pd.DataFrame:
    remarks = _remarks(ledger)
    said = ledger.constant("")
    for text, rows in remarks.items():
        longer = [f"{name}; {text}" if name else text for name in said.names]
        codes, used = pd.factorize(said.codes + rows * len(longer))
        said = Label(codes, said.names.append(pd.Index(longer, dtype="str")).take(used))
    actions = Label(ledger.live.astype(np.intp), pd.Index(["dropped", "kept"], dtype="str"))
    return pd.DataFrame(
        {
            "firm": ledger.firm.text(slice(None)),
            "year": pd.array(ledger["year"], dtype="Int64"),
            "place": ledger.records.rows["place"].array,
            "action": actions.text(slice(None)),
            "reason": ledger.fate.otherwise(said).text(slice(None)),
        },
        copy=False,
    )


def _remarks(ledger: Ledger) -> dict[str, Mask]:
    """The reader's remarks and cleaning's own, each with the kept rows that it is about."""
    given, remarks = ledger.label("remark"), dict[str, Mask]()
    for code in pd.unique(given.codes[ledger.live & ~given.blank]):
        for text in given.names[code].split("; "):
            remarks[text] = (given.codes == code) | remarks.get(text, False)
    kept = {text: rows & ledger.live for text, rows in (remarks | ledger.remarks).items()}
    return {text: rows for text, rows in kept.items() if rows.any()}


def summary_notes(ledger: Ledger) -> list[str]:
    notes = []
    if dropped := (~ledger.live).sum():
        notes.append(f"Dropped {dropped:,} of {len(ledger):,} rows: {tally_dropped(ledger)}.")
    # Suspects and members have notes of their own.
    remarks = {
        t: rows
        for t, rows in _remarks(ledger).items()
        if not t.startswith((PREFIX, "not a member"))
    }
    if remarks:
        groups = {text: np.flatnonzero(rows) for text, rows in remarks.items()}
        notes.append(f"Kept with a remark: {_tally(ledger, groups)}.")
    return notes


def tally_dropped(ledger: Ledger) -> str:
    rows = np.flatnonzero(~ledger.live)
    reasons = ledger.fate.renamed(
        ["suspect value" if name.startswith(PREFIX) else name for name in ledger.fate.names]
    )
    groups = pd.Series(rows).groupby(reasons.codes[rows]).indices
    return _tally(ledger, {reasons.names[code]: rows[at] for code, at in groups.items()})


def _tally(ledger: Ledger, groups: dict[str, Positions]) -> str:
    """Each reason, commonest first, with its count of rows and a few of the firms or places."""
    parts = []
    nameless = ledger.firm.blank
    for reason in sorted(groups, key=lambda reason: -len(groups[reason]))[:MOST_REASONS]:
        rows = groups[reason]
        who = [*ledger.firm.distinct(rows[~nameless[rows]]), *ledger.place(rows[nameless[rows]])]
        parts.append(
            f"{reason} ({count(len(rows), 'row')}: {few(who, 4 if len(groups) < 6 else 2)})"
        )
    if len(groups) > MOST_REASONS:
        parts.append(
            f"and {count(len(groups) - MOST_REASONS, 'other reason')}, in the cleaning log"
        )
    return "; ".join(parts)


def column_notes(columns: pd.DataFrame) -> list[str]:
    """Which column fed each field, where its name does not say so."""
    fed = columns[["field", "column"]].drop_duplicates().groupby("field", sort=False)["column"]
    renamed = [
        f"{field} = {' or '.join(titles)}"
        for field, titles in fed
        if set(titles.map(normal)) != {normal(field)}
    ]
    return [f"Columns read: {', '.join(renamed)}."] if renamed else []


def lookalike_notes(ledger: Ledger, field: str) -> list[str]:
    """Names that differ only in case or punctuation may be two things, so they are not merged."""
    names = ledger.label(field).distinct(ledger.live).to_series()
    plain = names.str.normalize("NFKC").map(normal)
    alike = plain.duplicated(keep=False)
    if not len(pairs := names[alike].groupby(plain[alike]).agg(list)):
        return []
    shown = "; ".join(" and ".join(map(repr, pair)) for pair in pairs.iloc[:3])
    return [
        f"{ledger.name}: {len(pairs)} {field} name(s) are spelt in more than one way, and each "
        f"spelling counts as a {field} of its own: {shown}."
    ]
