"""Gathering filers' documents in the form of the SEC's bulk files."""

import re
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from riskprice.clean.sec.cache import CACHE, end_refresh
from riskprice.clean.sec.client import ROUTES, Client
from riskprice.clean.sec.files import read_tickers
from riskprice.clean.sec.frames import largest_filers
from riskprice.errors import InputError
from riskprice.locations import offline
from riskprice.messages import warn
from riskprice.progress import tracked
from riskprice.settings.sec import TICKERS
from riskprice.storage import atomic, write
from riskprice.wording import some


def download_company_facts(
    tickers: Sequence[str], user_agent: str, target: Path, mirror: str | None = None
) -> None:
    """Gather the firms' facts in the zip `target`, with tickers and SIC codes beside it.

    A firm is named by a ticker or, since the SEC lists only current ones, by its CIK.
    """
    client = _client_with_tickers(user_agent, mirror)
    _gather(client, {cik: firm for firm, cik in _ciks(tickers).items()}, target)


def download_largest(
    largest: int,
    user_agent: str,
    target: Path,
    mirror: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
) -> None:
    """As `download_company_facts`, for every filer that is among the `largest` in some year."""
    client = _client_with_tickers(user_agent, mirror)
    ciks = largest_filers(client, largest, first_year, last_year)
    _gather(client, {cik: f"CIK {cik}" for cik in ciks}, target)


def _client_with_tickers(user_agent: str, mirror: str | None) -> Client:
    client = Client(user_agent, mirror)
    if not client.fetch("www.sec.gov", f"/files/{TICKERS}", CACHE / TICKERS):
        raise InputError(f"the SEC's {TICKERS} was not found at its usual address.")
    return client


def _gather(client: Client, firms: Mapping[int, str], target: Path) -> None:
    """`firms` has each CIK's name for messages."""
    found: dict[str, dict[int, Path]] = {kind: {} for kind in ROUTES}
    for cik in tracked(list(firms), "SEC downloads"):
        for kind in ROUTES:
            if document := client.company(kind, cik):
                found[kind][cik] = document
    if not found["companyfacts"]:
        raise InputError(f"the SEC has company facts for none of these: {some(firms.values())}.")
    for kind, documents in found.items():
        if lacking := [name for cik, name in firms.items() if cik not in documents]:
            warn(f"The SEC has no {kind} for {some(lacking, 30)}.")

    write(target.with_name(TICKERS), (CACHE / TICKERS).read_bytes())
    _pack(sorted(found["submissions"].values()), target.with_name("submissions.zip"))
    _pack(sorted(found["companyfacts"].values()), target)
    if not offline():
        end_refresh()


def _pack(documents: list[Path], target: Path) -> None:
    with atomic(target) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for document in tracked(documents, f"Packing {target.name}"):
            # ZipInfo's fixed date keeps the archive the same from run to run.
            member = zipfile.ZipInfo(document.name)
            archive.writestr(member, document.read_bytes(), zipfile.ZIP_DEFLATED)


def _ciks(firms: Sequence[str]) -> dict[str, int]:
    """The CIK of each firm that has one."""
    listed = {ticker.upper(): cik for ticker, cik in read_tickers(CACHE / TICKERS)}
    found, unknown = {}, []
    for firm in map(str, firms):
        name = firm.strip().upper()
        if number := re.fullmatch(r"(?:CIK[ :]?)?([0-9]{1,10})", name):
            found[firm] = int(number[1])
        elif cik := listed.get(name) or listed.get(re.sub("[./]", "-", name)):
            found[firm] = cik
        else:
            unknown.append(firm)
    if unknown:
        problem = (
            f"not in the SEC's list, {CACHE / TICKERS}: {some(unknown, 30)}. It has "
            "current tickers only; name a delisted firm by its CIK."
        )
        if not found:
            raise InputError(f"tickers: {problem}")
        warn(f"Skipped, as {problem}")
    return found
