"""The catalogue and the config turned into what rules declare: files and targets."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from riskprice.catalogue import STAGES
from riskprice.catalogue.jobs import Job, jobs_of
from riskprice.catalogue.stage import Stage
from riskprice.errors import InputError
from riskprice.pipeline.folder import Folder
from riskprice.settings.base import suggest
from riskprice.settings.config import Config
from riskprice.settings.setup import Setup


class Plan:
    def __init__(self, config: Config) -> None:
        self.config = config
        self._results = Path(config.results).expanduser().as_posix()
        if "{" in self._results or "}" in self._results:
            raise InputError(f"results: Snakemake cannot use a path with braces: {self._results}")
        self._folders: dict[str, Folder] = {}

    def folder(self, dataset: str) -> Folder:
        if dataset not in (known := self.config.datasets):
            raise InputError(f"unknown dataset '{dataset}'. {suggest(dataset, known)}")
        if dataset not in self._folders:
            path = Path(self._results, dataset)
            if blocked := next((p for p in (path, *path.parents) if p.is_file()), None):
                raise InputError(f"{path}: results cannot be written there: {blocked} is a file.")
            self._folders[dataset] = Folder(path, Setup(self.config, dataset))
        return self._folders[dataset]

    def job(self, rule: str, wildcards: Mapping[str, Any]) -> tuple[Folder, Job]:
        folder, stage = self.folder(wildcards["dataset"]), STAGES[rule]
        if not stage.when(folder.setup):
            raise InputError(f"the rule {rule} does not apply to {folder.setup.name} as it is set.")
        spec, chunk = wildcards.get("spec") or "", wildcards.get("chunk") or ""
        return folder, Job(stage, spec, chunk, setup=folder.setup)

    def outputs(self, stage: Stage) -> list[str]:
        """With the wildcards {dataset}, {spec} and {chunk}, for Snakemake to fill."""
        return [f"{self._results}/{{dataset}}/{file}" for file in self._pattern(stage).outputs()]

    def log(self, stage: Stage) -> str:
        return f"{self._results}/{{dataset}}/logs/{self._pattern(stage).name}.log"

    def _pattern(self, stage: Stage) -> Job:
        setup = Setup(self.config, "")
        return Job(stage, "{spec}" * stage.per_spec, "{chunk}" * stage.chunked, setup=setup)

    def targets(self, dataset: str, rules: Iterable[str]) -> list[str]:
        """The files of these stages, for each specification that the dataset asks for."""
        folder = self.folder(dataset)
        jobs = [
            job
            for stage in map(STAGES.__getitem__, rules)
            if stage.when(folder.setup)
            for spec in folder.setup.dataset.specs
            for job in jobs_of(stage, folder.setup, spec)
        ]
        return self.paths(folder, (file for job in jobs for file in job.outputs()))

    def paths(self, folder: Folder, files: Iterable[str]) -> list[str]:
        return [f"{self._results}/{folder.setup.name}/{file}" for file in dict.fromkeys(files)]
