"""The object `study` that the rules call: for their settings, their data files and their work."""

import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.io import ancient, expand, local

from riskprice.clean import Unavailable, thesis_panel
from riskprice.errors import InputError
from riskprice.exhibits.catalogue import TOPICS
from riskprice.messages import LOG, log_with, plain_errors
from riskprice.run.workflow import ownership, stamps
from riskprice.run.workflow.data_files import KINDS, names_of
from riskprice.run.workflow.data_inputs import RESERVED_IN_PATHS, data_inputs
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.orders import Order
from riskprice.run.workflow.receipts import job_name
from riskprice.run.workflow.recipes import write_recipe
from riskprice.run.workflow.runs import Run
from riskprice.run.workflow.snakemake_config import settings_of
from riskprice.run.workflow.tidying import TIDY, tidy, why_untidy
from riskprice.settings.setup import Setup
from riskprice.stages.signatures import RuleError

Wildcards = Any
Named = Any  # a job's `input`, `output`, `params` or `log`
OfJob = Callable[[Wildcards], Any]  # Snakemake calls such a function for each job of a rule


class Study:
    def __init__(self, config: Mapping[str, Any], rules: Any, workflow: Any) -> None:
        """Takes the Snakefile's three globals of these names, and checks the settings."""
        self._rules, self._workflow, self._run = rules, workflow, Run()
        self._folders: dict[str, Folder] = {}
        self._copies: dict[Path, Path] = {}  # of edited results
        self._rule_names: list[str] = []  # riskprice's own: those that have a stamp
        if not LOG.handlers:
            log_with()
        with self._refusing():
            self.config = settings_of(config, workflow.configfiles)
            self.results = Path(self.config.results).expanduser()
            if reserved := RESERVED_IN_PATHS.search(self.results.as_posix()):
                raise InputError(
                    f"results: Snakemake cannot use a path with {reserved[0]!r} there: "
                    f"{self.results}"
                )
        self._setups = {name: Setup(self.config, name) for name in self.config.datasets}
        # Snakemake leaves the interpreter's path unquoted when it starts a job of its own.
        if " " in sys.executable and not sys.executable.startswith('"'):
            sys.executable = f'"{sys.executable}"'
        if not self.results.exists():
            self._run.expect_work()

    # For `params`

    def setting(self, name: str) -> OfJob:
        """A section of the config, or one of the views that `Setup.setting` lists."""
        return self._of_job(lambda setup, spec, chunk: setup.setting(name, spec, chunk))

    def choices(self, *names: str) -> OfJob:
        """These settings of the job's specification. To its function, the others are defaults."""
        return self._of_job(lambda setup, spec, _: setup.spec(spec).model_dump(include=set(names)))

    # For `input`

    def has(self, part: str) -> OfJob:
        """Whether the job's dataset has one of the optional parts that `Setup.has` lists."""
        return self._of_job(lambda setup, *_: setup.has(part))

    def in_real_time(self, wildcards: Wildcards) -> bool:
        return self._setups[wildcards.dataset].spec(wildcards.spec).real_time

    def find_output(self, table: str, reader: str) -> str:
        """Find a table's file among the outputs of the rules above the rule `reader`."""
        for rule in self._rule_names:
            outputs = getattr(self._rules, rule).output
            if table in outputs.keys():  # noqa: SIM118, since `in` would search the paths
                return outputs.get(table)
        raise RuleError(
            f"The rule {reader} reads the table {table}, but no rule before it has an output of "
            f"that name. Add one, with a stamp, in a file that the Snakefile includes earlier."
        )

    def of_headline(self, table: str) -> OfJob:
        """A table of the dataset's headline specification, which is its last."""
        return self._of_job(
            lambda setup, *_: expand(table, dataset=setup.name, spec=setup.headline)
        )

    def of_debiased(self, table: str) -> list[str]:
        return expand(table, spec="debiased", allow_missing=True)

    def of_topics(self) -> OfJob:
        """What the report shows of each topic that applies, under each specification."""

        def tables(setup: Setup, *_: str) -> list[str]:
            applying = [topic for topic in TOPICS.values() if topic.applies_to(setup)]
            patterns = [getattr(self._rules, topic.name).output.shown for topic in applying]
            return _for_each_spec(patterns, setup)

        return self._of_job(tables)

    def of_default_dataset(self, *files: str) -> OfJob:
        """These files for the dataset that the config names, under each of its specifications."""

        def targets(_: Wildcards) -> list[str]:
            with self._refusing():
                return _for_each_spec(list(files), self._setups[self._default_dataset])

        return targets

    def data(self, kind: str) -> OfJob:
        """The data files of one of the kinds that `data_files.KINDS` lists."""

        def files(setup: Setup, spec: str, _: str) -> list[str]:
            results = [self._folder(name) for name in self._setups]
            return data_inputs(names_of(kind, setup, spec), self._workflow.rules, results)

        return self._of_job(files)

    def stamp(self, rule: str) -> OfJob:
        """The input that has Snakemake run a job if its receipt does not vouch for its files.

        This is also where a job is refused, before anything runs, if it would destroy a file.
        """

        self._rule_names.append(rule)

        def stamp(setup: Setup, spec: str, chunk: str) -> str:
            folder, job = self._open(setup), job_name(rule, spec, chunk)
            declared = getattr(self._rules, rule)
            values = {"dataset": setup.name, "spec": spec, "chunk": chunk}
            files = [
                Path(pattern.format_map(values)).relative_to(folder.path).as_posix()
                for pattern in map(str, (*declared.output, *declared.log))
            ]
            for file in ownership.guard(folder, job, files):
                self._copies[folder.path / file] = ownership.keep_copy(folder.path, file)
            self._run.ask_for(folder, job)
            path = local(stamps.stamp_path(folder.path, job).as_posix())
            if why := why_untidy(folder) if job == TIDY else folder.why_needed(job):
                stamps.mark_needed(folder, job, files, why)
                return path
            stamps.mark_current(folder, job)
            return ancient(path)

        return self._of_job(stamp)

    # For `run`

    def run(
        self,
        function: str,
        wildcards: Wildcards,
        input: Named,
        output: Named,
        params: Named,
        log: Named,
    ) -> None:
        """Have a worker call `function` with the job's inputs and params, and save its outputs."""
        setup, spec = self._setups[wildcards.dataset], wildcards.get("spec") or ""
        folder = self._folder(setup.name)
        module, _, rule = function.rpartition(".")
        modules, arguments = ["run.workflow.jobs", module], {}
        settings = dict(params.items())
        if topic := settings.pop("topic", None):
            rule, arguments = topic, {"topic_name": topic, "spec_name": spec}
            modules.append(f"exhibits.topics.{TOPICS[topic].module}")

        given = {name: _listed(paths) for name, paths in input.items() if name != "stamp"}
        data = [name for name in given if name in KINDS]
        tables = {name: paths for name, paths in given.items() if paths and name not in KINDS}
        read = [Path(path) for paths in tables.values() for path in paths]
        reads_headline = not spec and any(folder / setup.headline in path.parents for path in read)

        def order() -> Order:
            return Order(
                folder=str(folder),
                job=(rule, spec, wildcards.get("chunk") or ""),
                function=function,
                arguments=arguments,
                recipe=write_recipe(setup, spec, settings, data, modules, reads_headline),
                inputs=tables,
                outputs=dict(output.items()),
                log=log[0],
            )

        for path in map(Path, output):
            if copy := self._copies.get(path):
                self._run.notes.append(f"{path} had been edited. That version is kept as {copy}.")
        self._run.do(order)

    def tidy(self, wildcards: Wildcards, log: Named) -> None:
        folder = Folder(self._folder(wildcards.dataset), self._setups[wildcards.dataset])
        self._run.notes += tidy(folder, Path(log[0]))

    # For the handlers

    def start(self) -> None:
        try:
            cores = self._workflow.cores
        except WorkflowError:  # a run on a cluster need not give any
            cores = 0
        with self._refusing():
            self._run.start(cores)

    def succeed(self) -> None:
        self._run.succeed()

    def fail(self) -> None:
        self._run.fail()

    @cached_property
    def _default_dataset(self) -> str:
        """Only the default may fall back."""
        if self.config.dataset:
            return self.config.dataset
        try:
            thesis_panel()
        except Unavailable as why:
            note = f"Running on SIMULATED data, because {why} The next run will then use it."
            self._run.notes.append(note)
            return "simulated"
        return "thesis"

    def _folder(self, dataset: str) -> Path:
        """From a rule's output, since that has a module's prefix."""
        return Path(str(self._rules.clean.output.panel_csv).format(dataset=dataset)).parent

    def _open(self, setup: Setup) -> Folder:
        if setup.name not in self._folders:
            path = self._folder(setup.name)
            ownership.refuse_inputs_within(path, names_of("all_files", setup))
            self._folders[setup.name] = Folder(path, setup)
        return self._folders[setup.name]

    def _of_job(self, function: Callable[[Setup, str, str], Any]) -> OfJob:
        """Snakemake's form of a function of a job's dataset, specification and chunk."""

        def of_job(wildcards: Wildcards) -> Any:
            spec, chunk = wildcards.get("spec") or "", wildcards.get("chunk") or ""
            with self._refusing():
                return function(self._setups[wildcards.dataset], spec, chunk)

        return of_job

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        """End the run with one plain message, where Snakemake would print a traceback."""
        with plain_errors():
            try:
                yield
            except (InputError, OSError) as error:
                self._run.cancel()
                if isinstance(error, OSError):
                    raise InputError(f"{error.filename}: {error.strerror}.") from None
                raise


def any_of(names: Any) -> str:
    """A wildcard's constraint."""
    return "|".join(map(re.escape, names))


def memory_for(wildcards: Wildcards, input: Named) -> int:
    """Megabytes for a job. Parquet inputs grow about tenfold when they are loaded and worked on."""
    return int(1000 + 10 * input.size_mb)


def _for_each_spec(patterns: list[str], setup: Setup) -> list[str]:
    specs = list(dict.fromkeys(setup.dataset.specs))
    return [file for each in patterns for file in expand(each, dataset=setup.name, spec=specs)]


def _listed(paths: str | list[str]) -> list[str]:
    return [paths] if isinstance(paths, str) else list(paths)
