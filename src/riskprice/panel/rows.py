"""Choosing the rows of the panel: one per firm and year, in one unbroken run."""

import pandas as pd

from riskprice.errors import InputError
from riskprice.settings.base import suggest
from riskprice.settings.source import SourceSettings
from riskprice.sources.records import Records
from riskprice.tables.grid import normal

NOT_FIGURES = ("place", "period_end", "dropped", "remark", "name", "industry", "ticker", "cik")


def settle_duplicates(records: Records, keys: list[str], conflicts: str) -> None:
    """Drop exact repeats. Rows that disagree are refused, unless `conflicts` picks one."""
    live = records.live
    live = live[live.duplicated(keys, keep=False)]
    figures = [column for column in live if column not in NOT_FIGURES]
    records.drop(repeats := live.duplicated(figures), "repeats an earlier row")
    live = live[~repeats].sort_values("period_end", kind="stable")
    if conflicts != "refuse":
        records.drop(
            live.duplicated(keys, keep=conflicts), f"conflicts with the {conflicts} such row"
        )
    elif (clash := live.duplicated(keys, keep=False)).any():
        groups = live[clash].sort_index().groupby(keys, sort=False)["place"]
        examples = "; ".join(
            f"{' '.join(f'{k:.0f}' if isinstance(k, float) else k for k in key)} "
            f"({' and '.join(places.iloc[:4])})"
            for (key, places), _ in zip(groups, range(3), strict=False)
        )
        raise InputError(
            f"{records.name}: conflicting duplicate rows, in {groups.ngroups} case(s): {examples}. "
            "Remove the wrong ones, or set conflicts=first or conflicts=last."
        )


def note_lookalikes(records: Records, column: str) -> None:
    """Names that differ only in case or punctuation may be two things, so they are not merged."""
    names = records.live[column].drop_duplicates()
    plain = names.str.normalize("NFKC").map(normal)
    if len(pairs := names[plain.duplicated(keep=False)].groupby(plain).agg(list)):
        shown = "; ".join(" and ".join(map(repr, pair)) for pair in pairs.iloc[:3])
        records.notes.append(
            f"{records.name}: {len(pairs)} {column} name(s) are spelt in more than one way, and "
            f"each spelling counts as a {column} of its own: {shown}."
        )


def keep_one_currency(records: Records, chosen: str | None) -> None:
    """Market caps in different currencies cannot weight one index."""
    currency = records.live["currency"].str.upper()
    counts = currency[currency != ""].value_counts().sort_index()
    if chosen and chosen.upper() not in counts:
        hint = suggest(chosen, counts.index) if len(counts) else "It has no currency column."
        raise InputError(f"{records.name}: no row is in the currency {chosen}. {hint}")
    if len(counts) > 1:
        kept = chosen.upper() if chosen else counts.idxmax()
        records.drop((currency != kept) & (currency != ""), f"currency is not {kept}")
        records.notes.append(
            f"{records.name} mixes the currencies {', '.join(counts.index)}. Only {kept} is kept; "
            "the setting currency chooses another."
        )


def keep_unbroken_runs(records: Records, settings: SourceSettings) -> None:
    """Growth is never taken across a missing year. Of equally long runs, the latest is kept."""
    live = records.live[["firm", "year"]].sort_values(["firm", "year"])
    run = ((live["firm"] != live["firm"].shift()) | (live["year"].diff() != 1)).cumsum()
    if settings.gaps == "drop_firm":
        records.drop_firms(run != run.groupby(live["firm"]).transform("min"), "firm has a gap")
        return
    length = run.groupby(run).transform("size")
    longest = run.where(length == length.groupby(live["firm"]).transform("max"))
    best = longest.groupby(live["firm"]).transform("max")
    records.drop(run != best, "outside the firm's longest unbroken run of years")


def drop_unusable(records: Records, faults: dict[str, pd.Series], settings: SourceSettings) -> None:
    """Drop each row with a fault; or its whole firm, as the thesis does."""
    faulty = pd.concat(faults.values(), axis=1).any(axis=1)
    firms = records.live["firm"][faulty].unique()
    for reason, rows in faults.items():
        records.drop(rows, reason)
    if settings.gaps == "drop_firm":
        records.drop(records.rows["firm"].isin(firms), "firm has a gap")
