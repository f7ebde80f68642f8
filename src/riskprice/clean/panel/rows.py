"""Choosing the rows of the panel: one per firm and year, in one currency and one unbroken run."""

from dataclasses import replace

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Label, Ledger, Mask, is_group_start
from riskprice.clean.panel.schema import AMOUNTS
from riskprice.clean.repeats import Repeats, find_repeats
from riskprice.errors import InputError
from riskprice.settings.base import suggest
from riskprice.settings.source import SourceSettings
from riskprice.wording import some

STATEMENTS = ("cfo", "cfi", "sga", "interest", "liabilities", "cash")
SUBUNITS = {"GBp": "GBX"}  # pence, which differ from pounds by a capital letter


def statement_fields(ledger: Ledger) -> list[str]:
    """The amounts that come from the firm's accounts, and so are the same for all its shares."""
    return list(STATEMENTS) if "cfo" in ledger else [f for f in AMOUNTS if f != "market_cap"]


def settle_duplicates(ledger: Ledger, conflicts: str) -> None:
    """Drop exact repeats. Rows that disagree are refused, unless `conflicts` settles them."""
    rows = ledger.kept_in_order()
    new = is_group_start(ledger.firm.codes[rows], ledger["year"][rows])
    if new.all():
        return
    fields = statement_fields(ledger)
    twice = ~(new & np.append(new[1:], True))
    table = pd.DataFrame(
        {"case": new.cumsum()[twice]}
        | {field: ledger[field][rows[twice]] for field in (*fields, "market_cap", "shares")}
        | {f: ledger.label(f).codes[rows[twice]] for f in ("sector", "sic", "share_class")},
        index=rows[twice],
    )
    repeats = find_repeats(table, ["case"])
    drop_repeats(ledger, repeats, conflicts)
    table = repeats.conflicting
    is_usual = len(table) > len(rows) / 2 and table["case"].nunique() > 1
    if conflicts in ("first", "last"):
        drop_repeats(ledger, find_repeats(table, ["case"], conflicts), conflicts)
        if is_usual:
            ledger.assumptions.append(
                f"Most years in {ledger.name} have several rows. With conflicts={conflicts}, one "
                "of them is taken to hold the whole year's flows. If they are quarters or halves, "
                "name the column that numbers them with columns.period=NAME, and set quarters."
            )
        return

    def varies(columns: list[str]) -> pd.Series:
        return table.groupby("case")[columns].transform("nunique", dropna=False).max(axis=1) > 1

    classes = ~varies(fields) & varies(["market_cap", "shares"])
    if conflicts == "sum":
        _add_up(ledger, table[classes])
        table, classes = table[~classes], classes[~classes]
    if len(table):
        if classes.any():
            advice = (
                "Where only the market cap differs and each row is a class of shares, set "
                "conflicts=sum to add them up. Otherwise remove the wrong ones."
            )
        elif is_usual:
            advice = (
                "Most years have several rows, which may be quarters or kinds of statement. "
                "Name the column that numbers the quarters with columns.period=NAME, or choose "
                "the yearly rows with keep.COLUMN=VALUE."
            )
        else:
            advice = "Remove the wrong ones; if each restates the whole year, set conflicts=first "
            advice += "or conflicts=last."
        refuse_conflicts(ledger, replace(repeats, conflicting=table), advice)


def _add_up(ledger: Ledger, table: pd.DataFrame) -> None:
    later = table.duplicated("case")
    for field in ("market_cap", "shares"):
        values = ledger[field].copy()
        values[table.index] = table.groupby("case")[field].transform("sum", skipna=False)
        ledger[field] = values
    ledger.remark(table.index[~later], "market cap summed over share classes")
    ledger.drop(table.index[later], "share class, added to the firm's first row")


def drop_repeats(ledger: Ledger, repeats: Repeats, conflicts: str) -> None:
    """Drop the exact repeats and the overruled rows, which are labelled by their positions."""
    ledger.drop(repeats.exact.index, "repeats an earlier row")
    ledger.drop(repeats.overruled.index, f"conflicts with the {conflicts} such row")


def refuse_conflicts(ledger: Ledger, repeats: Repeats, advice: str) -> None:
    """Refuse the conflicting rows, if there are any, naming their firms, years and places."""

    def describe(row: int) -> str:
        firm, year = ledger.firm.text([row])[0], ledger["year"][row]
        return firm if np.isnan(year) else f"{firm} {year:.0f}"

    repeats.refuse_conflicts(ledger.name, describe, ledger.place, advice)


def currencies(ledger: Ledger, field: str = "currency") -> Label:
    given = ledger.fill_within_firms(ledger.label(field))
    return given.rename([SUBUNITS.get(name, name.upper()) for name in given.names])


def keep_one_currency(ledger: Ledger, chosen: str | None) -> str | None:
    """Market caps in different currencies cannot weight one index. Returns the one that is kept."""
    currency = currencies(ledger)
    stated = ledger.is_kept & ~currency.is_blank
    if not stated.any():
        return None
    counts = pd.Series(np.bincount(currency.codes[stated], minlength=len(currency.names)))
    counts = counts.set_axis(currency.names).loc[lambda rows: rows > 0].sort_index()
    kept = SUBUNITS.get(chosen, chosen.upper()) if chosen else counts.idxmax()
    if kept not in counts:
        raise InputError(
            f"{ledger.name}: no row is in the currency {chosen}. {suggest(kept, counts.index)}"
        )
    if len(counts) > 1:
        other = stated & (currency.codes != currency.names.get_loc(kept))
        ledger.drop(other, f"currency is not {kept}")
        ledger.notes.append(
            f"{ledger.name} mixes the currencies {', '.join(counts.index)}. Only {kept} is kept; "
            "the setting currency chooses another."
        )
    return kept


def drop_foreign_caps(ledger: Ledger, converted: bool) -> None:
    """Drop rows whose cap is in another currency than their statements.

    If the user has `converted` the caps, that is taken to be from their commonest currency.
    """
    ours, theirs = currencies(ledger), currencies(ledger, "cap_currency")
    stated = np.flatnonzero(ledger.is_kept & ~ours.is_blank & ~theirs.is_blank)
    caps = theirs.text(stated)
    if caps.empty:
        return
    foreign = caps != (caps.value_counts().idxmax() if converted else ours.text(stated))
    if not foreign.any():
        return
    own = next(column for field, column, _ in ledger.records.columns if field == "currency")
    problem = (
        f"{ledger.name}: the market caps of {some(ledger.firm.distinct(stated[foreign]))} are in "
        f"{some(caps[foreign].unique())}, and their statements in {ours.text(stated)[0]}."
    )
    remedy = f"If they are converted already, set columns.cap_currency={own}."
    if foreign.sum() == ledger.is_kept.sum():
        raise InputError(f"{problem} Convert them with scale.market_cap. {remedy}")
    ledger.notes.append(f"{problem} Those rows are dropped. {remedy}")
    ledger.drop(stated[foreign], "market cap is in another currency than the statements")


def keep_unbroken_runs(ledger: Ledger, settings: SourceSettings) -> None:
    """Growth is never taken across a missing year. Of equally long runs, the latest is kept."""
    rows = ledger.kept_in_order()
    firm = ledger.firm.codes[rows]
    begins = is_group_start(firm, ledger["year"][rows] - np.arange(len(rows)))
    if settings.gaps == "drop_firm":
        ledger.drop(
            ledger.rows_of_firms_with(rows[begins & ~is_group_start(firm)]), "firm has a gap"
        )
        return
    run = begins.cumsum() - 1
    rank = np.bincount(run)[run] * len(rows) + run
    best = np.zeros(len(ledger.firm.names), int)
    np.maximum.at(best, firm, rank)
    ledger.drop(rows[rank != best[firm]], "outside the firm's longest unbroken run of years")


def drop_unusable(ledger: Ledger, faults: dict[str, Mask], settings: SourceSettings) -> None:
    """Drop each row with a fault; or its whole firm, as the thesis does."""
    faulty = ledger.rows_of_firms_with(np.logical_or.reduce(list(faults.values())))
    for reason, rows in faults.items():
        ledger.drop(rows, reason)
    if settings.gaps == "drop_firm":
        ledger.drop(faulty, "firm has a gap")
