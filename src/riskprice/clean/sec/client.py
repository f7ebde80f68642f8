"""Fetch documents within the SEC's fair-access rules.

Those ask for a User-Agent with a name and an e-mail address, and at most ten requests a second.
Going over brings a block of ten minutes, which further requests prolong.
"""

import re
import time
from http import HTTPStatus
from pathlib import Path

import requests

from riskprice.clean.cache import RESUMES, SEC_CACHE, absence_mark, find_stored
from riskprice.clean.sec.bulk_files import is_block_page, parse_document
from riskprice.errors import InputError
from riskprice.locations import offline
from riskprice.storage import write

ROUTES = {"companyfacts": "/api/xbrl/companyfacts/", "submissions": "/submissions/"}
INTERVAL = 0.2  # seconds between requests: half the rate allowed
BACK_OFF = (1.0, 4.0, 16.0, 64.0)  # seconds before each new try
LONGEST_WAIT = 600.0  # seconds, however long the server asks for
TIMEOUT = 30  # seconds
NOT_LATIN_1 = re.compile(r"[^ -~\xa0-\xff]")  # a character that an HTTP header cannot hold
BLOCKED = (
    "the request was refused, as the SEC does past its rate limit or without a user_agent that "
    "gives a name and an e-mail address. Wait ten minutes, since each request prolongs its block. "
    "What was downloaded is cached, so the same command will then resume."
)
# Each failing document costs a minute and a half, and so many are no longer stray faults.
MOST_SKIPPED = 20


class Blocked(InputError):
    """The SEC refuses us for now."""


class Unanswered(InputError):
    """Every try at one document has failed."""

    def __init__(self, failure: str) -> None:
        super().__init__(failure)
        self.failure = failure

    def __str__(self) -> str:
        return f"{self.failure}. {RESUMES}"


class Client:
    """A connection to the SEC. It caches each document, so that a broken-off download resumes.

    `skipped` maps each filer's document that kept failing to the cause.
    """

    def __init__(self, user_agent: str, mirror: str | None) -> None:
        user_agent = user_agent.strip()
        unfit = NOT_LATIN_1.search(user_agent)
        if unfit:
            raise InputError(
                f"user_agent: the character {unfit[0]!r} cannot be sent in an HTTP header. Write "
                "the name and the e-mail address in plain Latin letters."
            )
        self._mirror = mirror
        self._session = requests.Session()
        self._session.headers["User-Agent"] = user_agent
        self._next_request = 0.0  # the earliest time for it
        self._absent: set[Path] = set()  # what the SEC lacks, so that it is asked only once
        self._sound_address = ""  # of the latest document that is known to exist
        self.skipped: dict[Path, str] = {}

    def fetch_company(self, kind: str, cik: int) -> Path | None:
        """Fetch a filer's document of one of the `ROUTES`, and return its file or else None.

        If it keeps failing it is skipped, and any copy from before a refresh stays in use.
        """
        document = company_document(kind, cik)
        if document in self.skipped:
            return find_stored(document)
        try:
            file = self.fetch("data.sec.gov", ROUTES[kind] + document.name, document)
        except Unanswered as error:
            if len(self.skipped) >= MOST_SKIPPED or not self._is_answering():
                raise
            self.skipped[document] = error.failure
            write(absence_mark(document), self.skipped[document])
            return find_stored(document)
        if file is None:
            earlier_failure = absence_mark(document).read_text(encoding="utf-8")
            if earlier_failure:  # which an offline run cannot try again
                self.skipped[document] = earlier_failure
        return file

    def fetch(self, host: str, route: str, document: Path, compress: bool = True) -> Path | None:
        """Make sure that a document is cached, and return its file; None if the SEC has none."""
        address = (self._mirror or f"https://{host}").rstrip("/") + route
        if offline():
            if not find_stored(document) and not absence_mark(document).exists():
                raise InputError(
                    f"{document} is not cached, and RISKPRICE_OFFLINE forbids downloads."
                )
        elif not SEC_CACHE.is_current(document) and document not in self._absent:
            content = self._get(address)
            if content is None:
                self._absent.add(document)
                write(absence_mark(document), b"")
            else:
                SEC_CACHE.store(document, content, compress)
        file = find_stored(document)
        if file and document not in self._absent:
            self._sound_address = address
        return file

    def _is_answering(self) -> bool:
        """Ask for a sound document again, to tell one bad document from a lost connection."""
        try:
            self._get(self._sound_address)
        except Unanswered:
            return False
        return True

    def _get(self, address: str) -> bytes | None:
        """Request a JSON document, with new tries after a failure. Return None if it is absent."""
        for pause in (*BACK_OFF, 0.0):  # the pause after this try, should it fail
            is_throttled = False
            time.sleep(max(self._next_request - time.monotonic(), 0))
            try:
                response = self._session.get(address, timeout=TIMEOUT)
                self._next_request = time.monotonic() + INTERVAL
                if response.status_code == HTTPStatus.FORBIDDEN or is_block_page(response.content):
                    raise Blocked(f"{address}: {BLOCKED}")
                if response.status_code == HTTPStatus.NOT_FOUND:
                    return None
                is_throttled = response.status_code == HTTPStatus.TOO_MANY_REQUESTS
                pause = max(pause, _read_requested_pause(response))
                response.raise_for_status()
                parse_document(lambda: response.content)  # noqa: B023 - never cache an error page
            except Blocked:
                raise
            except (requests.RequestException, ValueError) as error:
                # A bad answer is an InputError. Any other ValueError means that nothing was sent.
                if isinstance(error, ValueError) and not isinstance(error, InputError):
                    raise InputError(
                        f"{address}: no request can be made ({type(error).__name__}). Check the "
                        "proxy settings and the mirror's address."
                    ) from None
                cause = str(error).rstrip(".")
                self._next_request = time.monotonic() + max(pause, INTERVAL)
            else:
                return response.content
        if is_throttled:
            raise Blocked(f"{address}: {BLOCKED}")
        raise Unanswered(f"{address}: gave up after {len(BACK_OFF) + 1} tries: {cause}")


def company_document(kind: str, cik: int) -> Path:
    """Name a filer's document of one of the `ROUTES` in the cache."""
    return SEC_CACHE.folder / kind / f"CIK{cik:010d}.json"


def _read_requested_pause(response: requests.Response) -> float:
    seconds = response.headers.get("Retry-After", "")
    return min(float(seconds), LONGEST_WAIT) if seconds.isdigit() else 0.0
