"""The record that a results folder keeps of itself.

Each job leaves an entry in work/record/ with its recipe (settings, data and code) and the hashes of
the files that it read and wrote. Nothing in it depends on where the folder is, or on file times.
"""

from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from riskprice.storage import read_json, sha256, write_json

Entry = dict[str, Any]


class Record:
    def __init__(self, folder: Path) -> None:
        self.folder, self._entries = folder, folder / "work" / "record"

    def names(self) -> list[str]:
        return sorted(path.stem for path in self._entries.glob("*.json"))

    def read(self, name: str) -> Entry:
        """A job's entry. One that is missing or damaged vouches for nothing."""
        entry: Entry = {"recipe": None, "inputs": {}, "outputs": {}, "notes": []}
        with suppress(OSError, ValueError, TypeError):
            entry |= read_json(self._entries / f"{name}.json")
        return entry

    def write(self, name: str, **entry: Any) -> None:
        write_json(self._entries / f"{name}.json", entry)

    def hashes(self, files: Iterable[str]) -> dict[str, str | None]:
        paths = {file: self.folder / file for file in files}
        return {file: sha256(path) if path.is_file() else None for file, path in paths.items()}

    def withdraw(self, name: str, spare: Collection[str] = ()) -> list[str]:
        """Remove an entry and its files, but for `spare` ones. Returns those that were edited.

        An edited file is the user's own, and stays.
        """
        written, edited = self.read(name)["outputs"], []
        for file, found in self.hashes(set(written) - set(spare)).items():
            path = self.folder / file
            if found is None or Path(file).is_absolute() or ".." in Path(file).parts:
                continue
            if written[file] not in (None, found):
                edited.append(file)
                continue
            path.unlink()
            for parent in path.relative_to(self.folder).parents[:-1]:
                with suppress(OSError):  # unless it is empty
                    (self.folder / parent).rmdir()
        (self._entries / f"{name}.json").unlink(missing_ok=True)
        return sorted(edited)
