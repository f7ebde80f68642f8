"""A dataset's folder of results: what in it is up to date, and clearing away the rest."""

import json
import os
from functools import cache
from pathlib import Path
from typing import Any

from riskprice.catalogue import STAGES, files
from riskprice.catalogue.jobs import Job
from riskprice.errors import InputError
from riskprice.messages import warn
from riskprice.pipeline.code import fingerprint
from riskprice.pipeline.earlier import adopt_earlier_results
from riskprice.pipeline.lock import hold
from riskprice.pipeline.record import Record
from riskprice.settings.setup import Setup
from riskprice.storage import sha256


class Folder:
    def __init__(self, path: Path, setup: Setup) -> None:
        self.path, self.setup, self.record = path, setup, Record(path)
        self._hash = cache(sha256)
        self._current: dict[Job, bool] = {}
        self._recipes: dict[Job, dict[str, Any]] = {}

    def recipe(self, job: Job) -> dict[str, Any]:
        """All that a job's outputs rest on, beside the tables that it reads."""
        if job not in self._recipes:
            stage, setup = job.stage, self.setup
            data = dict.fromkeys(map(Path, stage.files(setup, setup.spec(job.spec))))
            modules = ["pipeline.work", stage.module] + ["exhibits.drawing.topics"] * stage.is_topic
            recipe = {
                "settings": job.given(),
                "chunk": [int(job.chunk), setup.config.chunks] if job.chunk else [0, 1],
                "files": [{"file": f.name, "sha256": self._hash(f)} for f in data],
                "code": fingerprint(*modules),
            }
            self._recipes[job] = json.loads(json.dumps(recipe))
        return self._recipes[job]

    def inputs(self, job: Job) -> dict[str, list[str]]:
        return {
            name: [maker.parquet(name.rpartition("/")[2]) for maker in makers]
            for name, makers in job.sources().items()
        }

    def order(self, job: Job) -> dict[str, Any]:
        """The job as plain data, for a worker."""
        return {
            "folder": str(self.path),
            "job": [job.stage.name, job.spec, job.chunk],
            "name": job.name,
            "recipe": self.recipe(job),
            "inputs": self.inputs(job),
            "outputs": job.outputs(),
        }

    def is_current(self, job: Job) -> bool:
        """Whether the job's files are all there, made from today's recipe and tables."""
        if job not in self._current:
            self._current[job] = (
                self._agrees(job)
                and all((self.path / file).is_file() for file in job.outputs())
                and all(self.is_current(m) for makers in job.sources().values() for m in makers)
            )
        return self._current[job]

    def _agrees(self, job: Job) -> bool:
        entry = self.record.read(job.name)
        # The order of a grid, or of the specifications, is part of the recipe.
        if json.dumps(entry["recipe"]) != json.dumps(self.recipe(job)):
            return False
        read = {
            path: self.record.read(maker.name)["outputs"].get(path)
            for name, makers in job.sources().items()
            for maker in makers
            for path in [maker.parquet(name.rpartition("/")[2])]
        }
        # People may edit what is theirs to read, but later stages must get the tables as written.
        tables = self.record.hashes(map(job.parquet, job.stage.tables))
        return (
            entry["inputs"] == read
            and list(entry["outputs"]) == job.outputs()
            and tables.items() <= entry["outputs"].items()
        )

    def changed_meanwhile(self) -> bool:
        """Whether another run has outdated a job since it was found to be current."""
        before, self._current = self._current, {}
        return any(current and not self.is_current(job) for job, current in before.items())

    def claim(self) -> None:
        """Lock the folder for this run, and take stock of what is in it."""
        hold(self.path)
        adopt_earlier_results(self.record, self.setup)
        for pattern in ("", "*/", "*/*/", "*/work/*/"):  # what a killed run was writing
            for scratch in self.path.glob(f"{pattern}.*.[0-9]*.partial"):
                scratch.unlink()

    def note_new_source(self) -> None:
        """Say so if the results here are of other data, and record whose they will be."""
        paths = files.of_source(self.setup, self.setup.spec())
        now = {self._relative(path): self._hash(path) for path in paths}
        before = self.record.read("source").get("files", {})
        if gone := [name for name, content in before.items() if content not in now.values()]:
            new = [name for name, content in now.items() if content not in before.values()]
            old, taking = (os.path.normpath(self.path / n[0]) if n else "" for n in (gone, new))
            if taking:
                earlier = (
                    "an earlier version of it" if old == taking else f"a different file, {old}"
                )
                warn(f"The results of {taking} replace those of {earlier}, in {self.path}.")
        self.record.write("source", files=now)

    def _relative(self, path: Path) -> str:
        try:
            return os.path.relpath(path.resolve(), self.path.resolve())
        except ValueError:  # another drive
            return str(path.resolve())

    def clear_outdated(self) -> None:
        """Remove the files of earlier runs that today's data and settings would not give."""
        outdated = self._outdated()
        if not outdated:
            return
        hold(self.path)
        entries = (self.record.read(name) for name in set(self.record.names()) - outdated)
        spare = {file for entry in entries for file in entry["outputs"]}
        edited = [file for name in sorted(outdated) for file in self.record.withdraw(name, spare)]
        if edited:
            warn(
                f"{len(edited)} file(s) of an earlier run in {self.path} are out of date, but stay "
                f"since they were edited: {', '.join(edited[:3])}."
            )

    def _outdated(self) -> set[str]:
        entries = {name: self.record.read(name) for name in self.record.names() if name != "source"}
        sound = {name: entry for name, entry in entries.items() if self._could_be_current(entry)}
        while True:  # an entry falls with any table that it read
            made = {pair for entry in sound.values() for pair in entry["outputs"].items()}
            standing = {name: e for name, e in sound.items() if e["inputs"].items() <= made}
            if len(standing) == len(sound):
                return set(entries) - set(sound)
            sound = standing

    def _could_be_current(self, entry: dict[str, Any]) -> bool:
        stage, spec, chunk = entry.get("job") or ("", "", "")
        if stage not in STAGES or entry["recipe"] is None:
            return False
        if spec and spec not in self.setup.config.specs:
            return True  # a specification of another config stands or falls with its panel
        job = Job(STAGES[stage], spec, chunk, setup=self.setup)
        try:
            return json.dumps(entry["recipe"]) == json.dumps(self.recipe(job))
        except InputError:  # a file that it read is gone
            return False
