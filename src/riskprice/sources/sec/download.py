"""Downloading company facts within the SEC's fair-access rules.

Those ask for a User-Agent with a name and an e-mail address, and at most ten requests a second.
Going over brings a block of ten minutes, which further requests prolong.
"""

import logging
import re
import time
import zipfile
from collections.abc import Sequence
from pathlib import Path

import requests

from riskprice.errors import InputError
from riskprice.locations import DOWNLOADS, offline
from riskprice.progress import tracked
from riskprice.sources.sec.files import TICKERS, is_block_page, parse_document, read_tickers
from riskprice.storage import atomic, write

CACHE = DOWNLOADS / "sec"
INTERVAL = 0.2  # seconds between requests: half the rate allowed
BACK_OFF = (1.0, 4.0, 16.0, 64.0)  # seconds before each new try
LONGEST_WAIT = 600.0
TIMEOUT = 30
BLOCKED = (
    "the request was refused, as the SEC does past its rate limit or without a user_agent that "
    "gives a name and an e-mail address. Wait ten minutes, since each request prolongs its block. "
    "What was downloaded is cached, so the same command will then resume."
)

log = logging.getLogger("riskprice")


class Blocked(InputError):
    """The SEC refuses us for now."""


class Client:
    """Fetches each document once into the cache, so that a broken-off download resumes."""

    def __init__(self, user_agent: str, mirror: str | None) -> None:
        if odd := re.search(r"[^ -~\xa0-\xff]", user_agent := user_agent.strip()):
            raise InputError(
                f"user_agent: the character {odd[0]!r} cannot be sent in an HTTP header. Write "
                "the name and the e-mail address in plain Latin letters."
            )
        self._session, self._mirror = requests.Session(), mirror
        self._session.headers["User-Agent"] = user_agent
        self._next_request = 0.0

    def fetch(self, host: str, route: str, target: Path) -> bool:
        """Make sure that `target` holds the document. False if the SEC has none."""
        if target.exists():
            return True
        if offline():
            raise InputError(f"{target} is not cached, and RISKPRICE_OFFLINE forbids downloads.")
        address = (self._mirror or f"https://{host}").rstrip("/") + route
        for pause in (*BACK_OFF, 0.0):
            time.sleep(max(self._next_request - time.monotonic(), 0))
            try:
                response = self._session.get(address, timeout=TIMEOUT)
                self._next_request = time.monotonic() + INTERVAL
                if response.status_code == 403 or is_block_page(response.content):
                    raise Blocked(f"{address}: {BLOCKED}")
                if response.status_code == 404:
                    return False
                if (asked := response.headers.get("Retry-After", "")).isdigit():
                    pause = max(pause, min(float(asked), LONGEST_WAIT))
                response.raise_for_status()
                parse_document(lambda: response.content)  # noqa: B023 - never cache an error page
            except Blocked:
                raise
            except (requests.RequestException, ValueError) as error:
                if isinstance(error, ValueError) and not isinstance(error, InputError):
                    raise InputError(
                        f"{address}: no request can be made ({type(error).__name__}). Check the "
                        "proxy settings and the mirror's address."
                    ) from None
                cause = str(error)
                self._next_request = time.monotonic() + max(pause, INTERVAL)
            else:
                write(target, response.content)
                return True
        raise InputError(
            f"{address}: gave up after {len(BACK_OFF) + 1} tries: {cause}. What was downloaded is "
            "cached, so the same command will resume."
        )


def download_company_facts(
    tickers: Sequence[str], user_agent: str, target: Path, mirror: str | None = None
) -> None:
    """Gather the firms' facts in the zip `target`, with tickers and SIC codes beside it.

    A firm is named by a ticker or, since the SEC lists only current ones, by its CIK.
    """
    client = Client(user_agent, mirror)
    if not client.fetch("www.sec.gov", f"/files/{TICKERS}", CACHE / TICKERS):
        raise InputError(f"the SEC's {TICKERS} was not found at its usual address.")
    names = {f"CIK{cik:010d}.json": firm for firm, cik in _ciks(tickers).items()}
    routes = {"companyfacts": "/api/xbrl/companyfacts/", "submissions": "/submissions/"}
    for name, ticker in tracked(list(names.items()), "SEC downloads"):
        for kind, route in routes.items():
            if not client.fetch("data.sec.gov", route + name, CACHE / kind / name):
                log.warning("The SEC has no %s for %s.", kind, ticker)
    if not any((CACHE / "companyfacts" / name).exists() for name in names):
        raise InputError("tickers: the SEC has company facts for none of these firms.")

    write(target.with_name(TICKERS), (CACHE / TICKERS).read_bytes())
    for kind, path in (
        ("submissions", target.with_name("submissions.zip")),
        ("companyfacts", target),
    ):
        with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
            for name in sorted(names):
                if (cached := CACHE / kind / name).exists():
                    # ZipInfo's fixed date keeps the archive the same from run to run.
                    archive.writestr(
                        zipfile.ZipInfo(name), cached.read_bytes(), zipfile.ZIP_DEFLATED
                    )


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
        more = f" and {len(unknown) - 30:,} more" if len(unknown) > 30 else ""
        problem = (
            f"not in the SEC's list, {CACHE / TICKERS}: {', '.join(unknown[:30])}{more}. It has "
            "current tickers only; name a delisted firm by its CIK."
        )
        if not found:
            raise InputError(f"tickers: {problem}")
        log.warning("Skipped, as %s", problem)
    return found
