"""Say which parts of the study a run has skipped for want of data, and where to get those data."""

from collections.abc import Mapping, Sequence

from riskprice.wording import join_with_and

MANUAL_ON_DATA = "docs/replication.md#data-availability-and-rights"
# By the setting that names its data: each part's name in brief, and what it is and needs.
PARTS = {
    "prices": ("monthly index", "The monthly index needs closing prices"),
    "returns": ("returns", "The test against stock returns needs monthly returns"),
    "factors": ("alphas", "The portfolios’ alphas need the returns of factors"),
    "quotes": ("CDS quotes", "The test against credit default swaps needs their quotes"),
    "ratings": ("ratings", "The test against credit ratings needs those ratings"),
    "comparisons": ("outside series", "The comparison with outside series lacks some files"),
}
Lacking = Mapping[str, Sequence[str]]  # see `Setup.lacking`


def name_skipped_parts(lacking: Lacking) -> str:
    """Name the skipped parts in one line; blank if there are none."""
    names = [name for setting, (name, _) in PARTS.items() if setting in lacking]
    if not names:
        return ""
    return f"Skipped for want of data: {', '.join(names)}. See {MANUAL_ON_DATA}"


def describe_skipped_parts(lacking: Lacking) -> list[str]:
    """Say of each skipped part what it needs, which setting gives that, and what was not found."""
    sentences = []
    for setting, (_, need) in PARTS.items():
        if setting in lacking:
            files = lacking[setting]
            not_found = f" Not found: {join_with_and(files)}." if files else ""
            sentences.append(f"{need} (setting: {setting}).{not_found}")
    return sentences
