"""Define the object `study`, which the rules call for their settings, their inputs and their work.

::

    rule aggregate:
        input:
            solved=rules.solve.output.solved,
            stamp=study.stamp("aggregate"),
        params:
            spec=study.choices("index"),
        ...
        run:
            study.run("stages.estimation.aggregate", wildcards, input, output, params, log)

What a rule needs depends on the job's dataset and specification. So most methods return a function
of the job's wildcards, which Snakemake calls as it plans the run.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from snakemake.io import expand

from riskprice.clean import Unavailable, thesis_panel
from riskprice.errors import InputError
from riskprice.exhibits.catalogue import TOPICS
from riskprice.messages import LOG, log_with, plain_errors
from riskprice.obstacles import refuse_obstacles
from riskprice.run.workflow import ownership, stamps
from riskprice.run.workflow.data_files import PURPOSES, list_data_names
from riskprice.run.workflow.data_inputs import RESERVED_IN_PATHS, declare_data_inputs
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.folder_names import refuse_shared_folder
from riskprice.run.workflow.orders import Order
from riskprice.run.workflow.receipts import job_name
from riskprice.run.workflow.recipes import make_recipe
from riskprice.run.workflow.rerun_reasons import (
    TIDY_JOB,
    list_held_jobs,
    why_must_run,
    why_tidy_must_run,
)
from riskprice.run.workflow.runs import Run
from riskprice.run.workflow.snakemake_config import validate_config
from riskprice.run.workflow.snakemake_internals import (
    Workflow,
    cancel_timers,
    on_refused_output,
    quote_path_of_python,
)
from riskprice.run.workflow.tidying import tidy
from riskprice.run.workflow.verification import find_expected_results, verify
from riskprice.settings.config import RESERVED_FOLDERS
from riskprice.settings.setup import Setup
from riskprice.stages.signatures import RuleError

Wildcards = Any
NamedList = Any  # a job's `input`, `output`, `params` or `log`
ForEachJob = Callable[[Wildcards], Any]


class Job(NamedTuple):
    """What a job's wildcards stand for. `spec` and `chunk` are empty if its rule has none."""

    setup: Setup
    spec: str
    chunk: str


class Study:
    def __init__(self, config: Mapping[str, Any], rules: Any, workflow: Any) -> None:
        """Take the Snakefile's three globals of these names, and check the settings."""
        self._rules = rules
        self._workflow = Workflow(workflow)
        self._run = Run(self._workflow.is_main_process)
        self._rule_names: list[str] = []  # riskprice's own, which are those with a stamp
        self._folders: dict[str, Folder] = {}  # by dataset, as the run found them
        self._planned_specs: set[str] = set()
        if not LOG.handlers:
            log_with()
        with self._stopping_on_bad_input():
            self.config = validate_config(config, self._workflow.config_files)
            self.results = Path(self.config.results).expanduser()
            _refuse_reserved_characters(self.results)
        self._setups = {name: Setup(self.config, name) for name in self.config.datasets}
        quote_path_of_python()
        self._workflow.around_planning(self._begin_plan, self._finish_plan)
        on_refused_output(self._explain_refused_output)
        if not any((self.results / dataset).exists() for dataset in self._setups):
            self._run.expect_work()

    @property
    def prefix(self) -> str:
        """Give what precedes a dataset's name in the paths of its results, such as ``results/``."""
        return (self.results / "_").as_posix().removesuffix("_")

    # For `params`

    def setting(self, name: str) -> ForEachJob:
        """Give a section of the config, or one of the views that `Setup.setting` lists."""

        def look_up(job: Job) -> Any:
            try:
                return job.setup.setting(name, job.spec, job.chunk)
            except KeyError:
                raise RuleError(
                    f"A rule asks for the setting {name}. Add it to Config, or to Setup.setting."
                ) from None

        return self._for_each_job(look_up)

    def choices(self, *names: str) -> ForEachJob:
        """Give only these settings of the job's specification, so that no other reruns the job.

        If the job reads another, it fails with an error that names the rule and the setting.
        """
        return self._for_each_job(lambda job: job.setup.spec(job.spec).model_dump(include={*names}))

    # For `input`

    def has(self, part: str) -> ForEachJob:
        """Say whether the job's dataset has one of the optional parts that `Setup.has` lists."""
        return self._for_each_job(lambda job: job.setup.has(part))

    def in_real_time(self, wildcards: Wildcards) -> bool:
        return self._setups[wildcards.dataset].spec(wildcards.spec).real_time

    def find_output(self, table: str, reader: str) -> str:
        """Find a table's file among the outputs of the rules above the rule `reader`."""
        for rule in self._rule_names:
            file = getattr(self._rules, rule).output.get(table)
            if file is not None:
                return file
        raise RuleError(
            f"The rule {reader} reads the table {table}, but no rule before it has an output of "
            "that name. Add one, with a stamp, in a file that the Snakefile includes earlier."
        )

    def of_headline(self, table: str) -> ForEachJob:
        """Name a table's file under the dataset's headline specification, which is its last."""
        return self._for_each_job(
            lambda job: expand(table, dataset=job.setup.name, spec=job.setup.headline)
        )

    def of_debiased(self, table: str) -> list[str]:
        """Name a table's file under the debiased specification."""
        return expand(table, spec="debiased", allow_missing=True)

    def of_topics(self) -> ForEachJob:
        """Name the files of exhibits for the report: one for each topic and specification."""

        def name_files(job: Job) -> list[str]:
            files = []
            for topic in TOPICS.values():
                if topic.applies_to(job.setup):
                    shown = getattr(self._rules, topic.name).output.shown
                    files += expand(shown, dataset=job.setup.name, spec=topic.specs_for(job.setup))
            return files

        return self._for_each_job(name_files)

    def of_default_dataset(self, *patterns: str) -> ForEachJob:
        """Name these files for the config's dataset, under each of its specifications."""

        def name_files(_: Wildcards) -> list[str]:
            with self._stopping_on_bad_input():
                return _expand_for_each_spec(patterns, self._setups[self._default_dataset])

        return name_files

    def data(self, purpose: str) -> ForEachJob:
        """Name the data files for one of the purposes in `data_files.PURPOSES`."""

        def name_files(job: Job) -> list[str]:
            names = list_data_names(purpose, job.setup, job.spec)
            results_folders = [self._folder_path(dataset) for dataset in self._setups]
            return declare_data_inputs(names, self._workflow, results_folders)

        return self._for_each_job(name_files)

    def stamp(self, rule: str) -> ForEachJob:
        """Name the input that has Snakemake run a job if `rerun_reasons` finds a reason to.

        Snakemake asks for it before anything runs, so the user's files are also protected here.
        """
        self._rule_names.append(rule)

        def plan_job(job: Job) -> str:
            folder = self._open_folder(job.setup)
            if job.spec:
                self._planned_specs.add(job.spec)
                neighbours = [*self._planned_specs, *RESERVED_FOLDERS]
                refuse_shared_folder(folder.path / job.spec, neighbours)
            name = job_name(rule, job.spec, job.chunk)
            outputs = self._list_outputs(rule, job)
            self._run.add_to_plan(folder, name, outputs)
            if name in list_held_jobs(folder):  # Snakemake would see other params and inputs
                self._workflow.forget_how_made(folder.path / file for file in outputs)
            return _set_stamp(folder, name, outputs)

        return self._for_each_job(plan_job)

    # For `run`

    def run(
        self,
        function: str,
        wildcards: Wildcards,
        input: NamedList,
        output: NamedList,
        params: NamedList,
        log: NamedList,
    ) -> None:
        """Have a worker call `function` with the job's inputs and params, and save its outputs."""
        job = self._read_wildcards(wildcards)
        self._run.do_job(lambda: self._make_order(function, job, input, output, params, log))

    def tidy(self, wildcards: Wildcards, log: NamedList) -> None:
        """Clear away the outdated files of earlier runs."""
        folder = Folder(self._folder_path(wildcards.dataset), self._setups[wildcards.dataset])
        self._run.tidy(lambda: tidy(folder, Path(log[0])))

    def verify(self, log: NamedList) -> None:
        """Compare the tables of the config's dataset with those in results/expected/."""
        setup = self._setups[self._default_dataset]
        folder = self._folder_path(setup.name)
        self._run.verify(lambda: verify(folder, setup, find_expected_results()), Path(log[0]))

    def _begin_plan(self) -> None:
        self._workflow.spare_import_of_pandas()
        self._run.begin_plan()

    def _finish_plan(self) -> None:
        with self._stopping_on_bad_input():
            self._run.finish_plan()
        if self._workflow.is_main_process:
            self._workflow.add_handlers(self._start, cancel_timers, self._run.fail)

    def _start(self) -> None:
        with self._stopping_on_bad_input():
            files = self._list_files_to_write()
            self._run.start(self._workflow.cores, files)
            refuse_obstacles(files)

    def _list_files_to_write(self) -> list[Path]:
        paths = self._workflow.list_files_to_write()
        folders = {folder.path for folder in self._folders.values()}
        return [path for path in paths if not folders.isdisjoint(path.parents)]

    def _explain_refused_output(self, error: Exception) -> None:
        """End the run plainly if a result is read-only, or has been opened since the start."""
        with self._stopping_on_bad_input():
            files = self._list_files_to_write()
            refuse_obstacles(files)
            if isinstance(error, OSError) and Path(error.filename or "") in files:
                raise error

    def _make_order(
        self,
        function: str,
        job: Job,
        input: NamedList,
        output: NamedList,
        params: NamedList,
        log: NamedList,
    ) -> Order:
        # A rule is named after its function. The rules of exhibits all share one function, so each
        # is named after its param `topic` instead.
        module, _, rule = function.rpartition(".")
        modules = ["run.workflow.jobs", module]
        settings = dict(params.items())
        arguments = {}
        if "topic" in settings:
            rule = settings.pop("topic")
            modules.append(f"exhibits.topics.{TOPICS[rule].module}")
            arguments = {"topic_name": rule, "spec_name": job.spec}
        if rule not in self._rule_names:
            raise RuleError(
                f"The rule that runs {function} must be named {rule}, and have "
                f'stamp=study.stamp("{rule}") in its input.'
            )

        folder = self._folder_path(job.setup.name)
        tables = _list_input_tables(input)
        purposes = [name for name, _ in input.items() if name in PURPOSES]
        reads_headline = not job.spec and _any_within(tables, folder / job.setup.headline)
        return Order(
            folder=str(folder),
            job=(rule, job.spec, job.chunk),
            function=function,
            arguments=arguments,
            recipe=make_recipe(job.setup, job.spec, settings, purposes, modules, reads_headline),
            inputs=tables,
            outputs=dict(output.items()),
            log=log[0],
        )

    @cached_property
    def _default_dataset(self) -> str:
        """Choose the config's dataset. If it names none, try the thesis's, and then simulate."""
        if self.config.dataset:
            return self.config.dataset
        try:
            thesis_panel()
        except Unavailable as why:
            note = f"Running on SIMULATED data, because {why} The next run will then use it."
            self._run.notes.append(note)
            return "simulated"
        return "thesis"

    def _folder_path(self, dataset: str) -> Path:
        """Find a dataset's results folder from a rule's output, which has any module's prefix."""
        return Path(str(self._rules.clean.output.panel_csv).format(dataset=dataset)).parent

    def _open_folder(self, setup: Setup) -> Folder:
        if setup.name not in self._folders:
            path = self._folder_path(setup.name)
            refuse_shared_folder(path, neighbours=self._folders)
            ownership.refuse_inputs_within(path, list_data_names("all_files", setup))
            self._folders[setup.name] = Folder(path, setup)
        return self._folders[setup.name]

    def _list_outputs(self, rule: str, job: Job) -> list[str]:
        """List the files that a job writes, its log too, by their paths from the results folder."""
        declared = getattr(self._rules, rule)
        paths = [
            Path(str(pattern).format(dataset=job.setup.name, spec=job.spec, chunk=job.chunk))
            for pattern in (*declared.output, *declared.log)
        ]
        folder = self._folder_path(job.setup.name)
        return [path.relative_to(folder).as_posix() for path in paths]

    def _read_wildcards(self, wildcards: Wildcards) -> Job:
        setup = self._setups[wildcards.dataset]
        return Job(setup, wildcards.get("spec") or "", wildcards.get("chunk") or "")

    def _for_each_job(self, function: Callable[[Job], Any]) -> ForEachJob:
        """Turn a function of a `Job` into one of wildcards, as Snakemake wants it."""

        def of_wildcards(wildcards: Wildcards) -> Any:
            with self._stopping_on_bad_input():
                return function(self._read_wildcards(wildcards))

        return of_wildcards

    @contextmanager
    def _stopping_on_bad_input(self) -> Iterator[None]:
        """End the run with one plain message, where Snakemake would print a traceback."""
        with plain_errors():
            try:
                yield
            except InputError:
                self._run.cancel()
                raise
            except OSError as error:
                self._run.cancel()
                raise InputError(f"{error.filename}: {error.strerror}.") from None


def wildcard(name: str, values: Iterable[str]) -> str:
    """Write a wildcard that matches only these values, such as ``{spec,corrected|debiased}``."""
    return "{" + name + "," + "|".join(map(_escape, values)) + "}"


def _escape(text: str) -> str:
    """Do as `re.escape`, but with no backslash, which Snakemake on Windows turns into a slash."""
    in_brackets = {character: f"[{character}]" for character in ".$*+?()|]"}
    # These two cannot come first within brackets, so a character that Windows forbids leads them.
    in_brackets |= {"^": "[?^]", "[": "[?[]"}
    return text.translate(str.maketrans(in_brackets))


def memory_for(wildcards: Wildcards, input: NamedList) -> int:
    """Estimate a job's megabytes. Parquet inputs grow about tenfold when they are worked on."""
    return int(1000 + 10 * input.size_mb)


def _refuse_reserved_characters(results: Path) -> None:
    if reserved := RESERVED_IN_PATHS.search(results.as_posix()):
        raise InputError(
            f"results: Snakemake cannot use a path with {reserved[0]!r} there: {results}"
        )


def _set_stamp(folder: Folder, job: str, outputs: list[str]) -> str:
    reason = why_tidy_must_run(folder) if job == TIDY_JOB else why_must_run(folder, job)
    if reason:
        return stamps.stamp_to_run(folder, job, outputs, reason)
    return stamps.stamp_as_current(folder, job)


def _list_input_tables(input: NamedList) -> dict[str, list[str]]:
    """Pick the inputs that other rules made. One that `branch` has left empty is dropped."""
    return {
        name: [paths] if isinstance(paths, str) else list(paths)
        for name, paths in input.items()
        if paths and name != "stamp" and name not in PURPOSES
    }


def _any_within(tables: dict[str, list[str]], folder: Path) -> bool:
    return any(folder in Path(path).parents for paths in tables.values() for path in paths)


def _expand_for_each_spec(patterns: Iterable[str], setup: Setup) -> list[str]:
    specs = list(dict.fromkeys(setup.dataset.specs))
    return [file for each in patterns for file in expand(each, dataset=setup.name, spec=specs)]
