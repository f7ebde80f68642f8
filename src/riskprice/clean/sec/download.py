"""Download some filers' documents, and pack them like the SEC's bulk files (`bulk_files.py`)."""

import re
import zipfile
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from riskprice.clean.cache import SEC_CACHE
from riskprice.clean.files.archives import DAMAGED
from riskprice.clean.sec.bulk_files import read_file, read_tickers
from riskprice.clean.sec.client import ROUTES, Client, company_document
from riskprice.clean.sec.largest_filers import find_largest_filers
from riskprice.errors import InputError
from riskprice.locations import offline
from riskprice.messages import warn
from riskprice.progress import tracked
from riskprice.settings.sec import SUBMISSIONS_ZIP, TICKERS
from riskprice.storage import atomic, write
from riskprice.wording import some

CIK = re.compile(r"(?:CIK[ :]?)?([0-9]{1,10})")  # as in "320193" or "CIK 0000320193"
TICKER_LIST = SEC_CACHE.folder / TICKERS
MOST_FIRMS_NAMED = 30  # in a message


def download_company_facts(
    tickers: Sequence[str], user_agent: str, target: Path, mirror: str | None = None
) -> None:
    """Gather the firms' facts in the zip `target`, with tickers and SIC codes beside it.

    A firm is named by a ticker or, since the SEC lists only current ones, by its CIK.
    """
    client = _connect(user_agent, mirror)
    _gather(client, {cik: firm for firm, cik in _look_up_ciks(tickers).items()}, target)


def download_largest(
    largest: int,
    user_agent: str,
    target: Path,
    mirror: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
) -> None:
    """Do as `download_company_facts`, for each filer that is among the `largest` in some year."""
    client = _connect(user_agent, mirror)
    _gather(client, find_largest_filers(client, largest, first_year, last_year), target)


def _connect(user_agent: str, mirror: str | None) -> Client:
    """Make a client, and fetch the ticker list, which every download needs."""
    client = Client(user_agent, mirror)
    # It stays uncompressed, since readers look for it under its plain name beside the facts.
    if not client.fetch("www.sec.gov", f"/files/{TICKERS}", TICKER_LIST, compress=False):
        raise InputError(f"the SEC's {TICKERS} was not found at its usual address.")
    return client


def _gather(client: Client, firms: Mapping[int, str], target: Path) -> None:
    """Fetch and pack the documents of `firms`, which maps each CIK to its name in messages."""
    found: dict[str, dict[int, Path]] = {kind: {} for kind in ROUTES}
    for cik in tracked(list(firms), "SEC downloads"):
        for kind in ROUTES:
            document = client.fetch_company(kind, cik)
            if document:
                found[kind][cik] = document
    if not found["companyfacts"]:
        failures = "".join(f" {cause}." for cause in list(client.skipped.values())[:1])
        raise InputError(
            f"the SEC gave company facts for none of these: {some(firms.values())}.{failures}"
        )
    for kind, documents in found.items():
        warn(*_describe_lacking(client, kind, firms, documents))

    write(target.with_name(TICKERS), TICKER_LIST.read_bytes())
    _pack(sorted(found["submissions"].values()), target.with_name(SUBMISSIONS_ZIP))
    _pack(sorted(found["companyfacts"].values()), target)
    if not offline():
        SEC_CACHE.end_refresh()


def _describe_lacking(
    client: Client, kind: str, firms: Mapping[int, str], found: Collection[int]
) -> list[str]:
    """Name the firms whose document of this `kind` kept failing, and those that have none."""
    notes, without_any = [], []
    for cik, name in firms.items():
        failure = client.skipped.get(company_document(kind, cik))
        if failure:
            outcome = "Kept the earlier copy of" if cik in found else "Skipped"
            notes.append(f"{outcome} the {kind} of {name}; --refresh tries again. {failure}.")
        elif cik not in found:
            without_any.append(name)
    if without_any:
        notes.append(f"The SEC has no {kind} for {some(without_any, MOST_FIRMS_NAMED)}.")
    return notes


def _pack(files: list[Path], target: Path) -> None:
    with atomic(target) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for file in tracked(files, f"Packing {target.name}"):
            try:
                content = read_file(file)
            except (OSError, *DAMAGED) as error:
                raise InputError(
                    f"{file}: damaged: {error}. Delete it, and it is fetched again."
                ) from None
            # ZipInfo's fixed date keeps the archive the same from run to run.
            member = zipfile.ZipInfo(file.name.removesuffix(".gz"))
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)


def _look_up_ciks(firms: Sequence[str]) -> dict[str, int]:
    """Map each ticker or CIK, as the user wrote it, to its number. Warn of those not found."""
    listed = {ticker.upper(): cik for ticker, cik in read_tickers(TICKER_LIST)}
    found, unknown = {}, []
    for firm in map(str, firms):
        name = firm.strip().upper()
        written_cik = CIK.fullmatch(name)
        listed_cik = listed.get(name) or listed.get(re.sub("[./]", "-", name))  # BRK.B is BRK-B
        if written_cik:
            found[firm] = int(written_cik[1])
        elif listed_cik:
            found[firm] = listed_cik
        else:
            unknown.append(firm)
    if unknown:
        problem = (
            f"not in the SEC's list, {TICKER_LIST}: {some(unknown, MOST_FIRMS_NAMED)}. "
            "It has current tickers only; name a delisted firm by its CIK."
        )
        if not found:
            raise InputError(f"tickers: {problem}")
        warn(f"Skipped, as {problem}")
    return found
