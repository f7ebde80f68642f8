"""Read a tenor, which is the time to maturity of a bond or a swap, from its name."""

import re

TENOR = re.compile(
    r"(?:d?gs)?"  # FRED's prefix, as in DGS10
    r"(?P<number>\d+(?:[.,]\d+)?)[ _-]?"
    r"(?:(?P<months>m)(?:o|onths?)?|y(?:ea)?r?s?)?"
)


def tenor_months(name: str) -> float | None:
    """Convert a tenor to months, or return None if the name is not one. A bare number is years.

    >>> [tenor_months(name) for name in ("10", "10Y", "10 years", "120M", "DGS10", "close")]
    [120.0, 120.0, 120.0, 120.0, 120.0, None]
    """
    match = TENOR.fullmatch(name.strip().lower())
    if match is None:
        return None
    number = float(match["number"].replace(",", "."))
    return number if match["months"] else 12 * number
