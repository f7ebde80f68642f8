"""The study in one call: the stages that the workflow runs as rules, run in memory."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from riskprice.aggregation.series import well_covered
from riskprice.catalogue import MAKERS, STAGES
from riskprice.catalogue.jobs import Job
from riskprice.catalogue.stage import Stage
from riskprice.errors import InputError
from riskprice.messages import collected
from riskprice.panel.schema import Caveats
from riskprice.results import Results, Tables
from riskprice.settings.base import suggest
from riskprice.settings.config import DATASET_EXTRAS, load_config, split_settings
from riskprice.settings.setup import Setup
from riskprice.settings.source import SourceSettings
from riskprice.settings.specification import BUILT_IN
from riskprice.settings.style import Style
from riskprice.storage import as_pandas

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Memory:
    """Runs each job once, when one of its tables is first asked for."""

    def __init__(self, setup: Setup, source: Any, reading: SourceSettings) -> None:
        self.setup, self._source = setup, {"origin": source, "settings": dict(reading)}
        self._made: dict[str, Tables] = {}

    def job(self, stage: Stage) -> Job:
        return Job(stage, self.setup.headline * stage.per_spec, setup=self.setup)

    def made(self, job: Job) -> Tables:
        if job.name not in self._made:
            self._made[job.name] = job.stage.function()(self.results(job))
        return self._made[job.name]

    def results(self, job: Job) -> Results:
        sources = job.sources()
        return Results(
            lambda name: self.made(sources[name][0])[name.rpartition("/")[2]],
            sources,
            job.given() | {"source": self._source},
        )

    def table(self, name: str) -> pd.DataFrame:
        job = self.job(MAKERS[name])
        return self.results(self.job(STAGES["screen"])).caveats.stamp(self.made(job)[name])

    def topic(self, name: str, kind: str) -> tuple[Stage, Results]:
        stages = [stage for stage in STAGES.values() if stage.when(self.setup)]
        known = {each: stage for stage in stages for each in getattr(stage, kind)}
        if name not in known:
            noun = "figure" if kind == "figures" else "table"
            raise InputError(f"this estimate has no {noun} '{name}'. It has: {', '.join(known)}.")
        return known[name], self.results(self.job(known[name]))


@dataclass(frozen=True)
class Estimate:
    """What `estimate` found.

    Attributes
    ----------
    firms
        Each firm's σ, μ, test statistics and verdict.
    firm_years
        m̄, the premiums, the default barrier and a status, for each year of each kept firm.
    market, sectors
        The index and coefficient of variation, by year and by sector and year.
    cleaning_log
        The fate of each row of the source.
    notes
        What was dropped, changed or assumed on the way. These are also logged as warnings.
    """

    firms: pd.DataFrame = field(repr=False)
    firm_years: pd.DataFrame = field(repr=False)
    market: pd.DataFrame
    sectors: pd.DataFrame = field(repr=False)
    cleaning_log: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...]
    _memory: _Memory | None = field(default=None, repr=False, compare=False)

    def figure(self, name: str, **style: Any) -> Figure:
        """One of the workflow's figures, such as ``"market_price_of_risk"``.

        `style` changes the settings under ``figures``, as in ``greyscale=True``. What a figure
        needs beyond the estimate, such as a bootstrap, is computed once, with the default config.
        """
        from riskprice.exhibits.drawing.canvas import Canvas
        from riskprice.exhibits.drawing.topics import draw

        topic, results = self._stages().topic(name, "figures")
        with (canvas := Canvas(Style.parse(results.settings["figures"] | style))).applied():
            figure = draw(topic, name, results, canvas).figure
            figure.draw_without_rendering()  # ticks take their style when they are first drawn
        return figure

    def table(self, name: str) -> pd.DataFrame:
        """One of the workflow's tables, such as ``"sector_weights"``, as in its CSV file."""
        from riskprice.exhibits.drawing.topics import tabulate

        topic, results = self._stages().topic(name, "sheets")
        return tabulate(topic, name, results).data

    def __str__(self) -> str:
        return self._summary()

    def _repr_html_(self) -> str:
        from html import escape

        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        folded = f"<details><summary>{len(self.notes)} note(s)</summary><ul>{notes}</ul></details>"
        return f"<p>{escape(self._summary())}</p>{folded if notes else ''}"

    def _summary(self) -> str:
        def level(market: pd.DataFrame) -> str:
            index = well_covered(market)["mbar"]
            return (
                f"averages {index.mean():.3f} and peaks at {index.max():.3f} in {index.idxmax()}."
            )

        said = [
            *Caveats.of(self.market).sentences(),
            f"{self.firm_years['firm'].nunique():,} of {len(self.firms):,} firms kept, "
            f"{self.market['year'].min()} to {self.market['year'].max()}.",
            f"The market price of risk {level(self.market)}",
        ]
        if (memory := self._memory) and memory.setup.spec() != memory.setup.spec("debiased"):
            with suppress(InputError):
                market = memory.made(Job(MAKERS["market"], "debiased", setup=memory.setup))[
                    "market"
                ]
                said.append(
                    f"The debiased index, which is the one to use for the level, {level(market)}"
                )
        return " ".join(said)

    def _stages(self) -> _Memory:
        if self._memory is None:
            raise InputError("only an Estimate that riskprice.estimate made has exhibits.")
        return self._memory


def estimate(panel: Any, spec: str = "corrected", **settings: Any) -> Estimate:
    """Estimate the market price of risk m̄ implied in firms' market caps (Nobel 2018).

    Parameters
    ----------
    panel
        A pandas, Polars or Arrow frame; a file, folder or list of files in any known layout; or
        ``"thesis"`` or ``"simulated"``.
    spec
        ``"corrected"`` (the thesis's text), ``"as_published"`` (its author's program) or
        ``"debiased"``.
    **settings
        Changes to the specification or to how the source is read, such as ``growth=0.05``. A side
        file may be a frame too. `returns`, `quotes`, `compare_with` and the like add exhibits.

    Raises
    ------
    InputError
        For bad data or settings.
    """
    if spec not in BUILT_IN:
        raise InputError(f"unknown spec '{spec}'. {suggest(spec, BUILT_IN)}")
    source = as_pandas(panel)
    parts = source if isinstance(source, list | tuple) else [source]
    if not all(isinstance(p, str | pd.DataFrame) or hasattr(p, "__fspath__") for p in parts):
        raise InputError(f"panel must be a path or a DataFrame, not {type(panel).__name__}.")
    settings = {key: as_pandas(value) for key, value in settings.items()}
    for_source, for_spec, others = split_settings(settings, DATASET_EXTRAS)
    # The dataset's entry only names the estimate: its source is the one given here.
    name = source if isinstance(source, str) and source == "thesis" else "simulated"
    config = load_config({"spec": spec, "chunks": 1, **for_spec, **others})

    with collected() as notes:
        memory = _Memory(Setup(config, name), source, SourceSettings.parse(for_source))
        names = ("firms", "firm_years", "market", "sectors")
        tables = [memory.table(table) for table in names]
    log = memory.made(memory.job(STAGES["clean"]))["cleaning_log"]
    return Estimate(tables[0], tables[1], tables[2], tables[3], log, tuple(notes), memory)
