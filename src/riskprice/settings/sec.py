"""The built-in dataset `sec`, and how its name is told from a file or folder of the user's."""

from riskprice.locations import find_data

SEC = "sec"
SEC_DEFAULTS = {"largest": 500}
# The SEC's names for its bulk files. A download is saved under the same ones.
FACTS_ZIP = "companyfacts.zip"
SUBMISSIONS_ZIP = "submissions.zip"
TICKERS = "company_tickers.json"
WHO_ASKS = "the SEC asks for a name and an e-mail address, as in 'Your Name you@example.org'"


def has_own_source_named_sec() -> bool:
    """Whether a file or folder `sec` is found that could be read as a source.

    The cache of downloads has that name too, and so may a folder of the SEC's bulk zips. Each has
    the ticker list, and beside it only zips and folders.
    """
    path = find_data(SEC)
    if path is None or not path.is_dir():
        return path is not None
    entries = [entry for entry in path.iterdir() if not entry.name.startswith(".")]
    if not (path / TICKERS).exists():
        return bool(entries)
    return any(e.is_file() and e.name != TICKERS and e.suffix != ".zip" for e in entries)
