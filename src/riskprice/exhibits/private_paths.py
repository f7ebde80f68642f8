"""Remove the folders of the author's machine from text that is handed over.

A path within the working folder, such as ``data/my.csv``, says nothing about the machine and stays.
A path that leads elsewhere loses its folders: ``/home/ana/my.csv`` becomes ``my.csv``. Only folders
that the run knows of are removed, since a pattern for any path would also take a part of a firm's
name, as in ``ACME CORP /DE/``.
"""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from riskprice.locations import PROJECT

# A path that starts from the root, a drive, a network share, a home folder or the folder above.
LEADS_ELSEWHERE = re.compile(r"(\.[/\\])?(~[\w.-]*|\.\.|[A-Za-z]:)?[/\\].*\w")
LAST_PART = re.compile(r"[^/\\]+[/\\]*$")
SEPARATORS = "/\\"
MATCHES_NOTHING = "(?!)"


class PrivatePaths:
    """The working folder, the data folder, the project's, and any that the settings name."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        folders = [os.environ.get("RISKPRICE_DATA", ""), str(Path.cwd()), str(PROJECT)]
        paths = [text for text in _texts_in(settings) if LEADS_ELSEWHERE.match(text)]
        folders += [LAST_PART.sub("", path) for path in paths]
        spellings = {each for folder in folders if folder for each in _spellings(folder)}
        # Longest first, so that a folder within another is removed whole.
        longest_first = sorted(filter(None, spellings), key=len, reverse=True)
        choices = "|".join(map(re.escape, longest_first)) or MATCHES_NOTHING
        self._folder = re.compile(rf"(?<![\w./\\~])(?:{choices})[/\\]+")

    def remove_from(self, content: Any) -> Any:
        """Remove the private folders from a text, or from nested lists and mappings of texts."""
        if isinstance(content, Mapping):
            return {self.remove_from(key): self.remove_from(v) for key, v in content.items()}
        if isinstance(content, list | tuple):
            return [self.remove_from(each) for each in content]
        return self._folder.sub("", content) if isinstance(content, str) else content


def _texts_in(settings: Any) -> Iterator[str]:
    """Yield every string in nested settings."""
    if isinstance(settings, str):
        yield settings
    elif isinstance(settings, Mapping | list | tuple):
        for each in settings.values() if isinstance(settings, Mapping) else settings:
            yield from _texts_in(each)


def _spellings(folder: str) -> set[str]:
    """List the ways in which a message may print a folder: as given, absolute, resolved."""
    path = Path(os.path.expanduser(folder))  # noqa: PTH111 (which fails on an unknown user)
    forms = (folder, str(path), path.as_posix(), str(path.absolute()), str(path.resolve()))
    return {form.rstrip(SEPARATORS) for form in forms} - {"."}
