"""Ids that are typed in more than one way."""

import pandas as pd

from riskprice.wording import some


def one_spelling(name: str, ids: pd.Series, places: pd.DataFrame) -> tuple[pd.Series, list[str]]:
    """Give one spelling to ids that differ only in case, leading zeros or a final full stop.

    A note says so. Two that share one of the `places`, such as a period, may be two firms,
    and stay apart.
    """
    counts = ids.value_counts()
    spellings = counts.index.to_series()
    plain = spellings.str.normalize("NFKC").str.upper().str.rstrip(".")
    plain = plain.str.replace(r"^0+(\d)", r"\1", regex=True)
    if plain.is_unique:
        return ids, []
    usual = spellings.groupby(plain).transform("first")
    distinct = places.assign(id=ids, usual=ids.map(usual)).drop_duplicates()
    apart = distinct["usual"][distinct.duplicated([*places.columns, "usual"])]
    merged = usual[(usual != spellings) & ~usual.isin(apart)]
    if merged.empty:
        return ids, []
    pairs = some(f"{slip!r} as {right!r}" for slip, right in merged.items())
    return ids.replace(merged.to_dict()), [f"{name}: ids in another spelling are read, {pairs}."]
