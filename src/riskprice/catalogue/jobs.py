"""A stage as it runs for one dataset: once, for each specification, or in chunks."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from riskprice.catalogue import MAKERS
from riskprice.catalogue.stage import Stage
from riskprice.settings.setup import Setup


@dataclass(frozen=True)
class Job:
    """`spec` and `chunk` are empty if the stage has none. Paths start at the dataset's folder."""

    stage: Stage
    spec: str = ""
    chunk: str = ""
    setup: Setup = field(kw_only=True, compare=False, repr=False)

    @property
    def name(self) -> str:
        return ".".join(filter(None, (self.spec, self.stage.name, self.chunk)))

    @property
    def home(self) -> str:
        return f"{self.spec}/" if self.spec else ""

    def parquet(self, table: str) -> str:
        return f"{self.home}work/{table}{self.chunk and '_'}{self.chunk}.parquet"

    def outputs(self) -> list[str]:
        stage, style = self.stage, self.setup.config.figures
        files = [f"{table}.csv" for table in stage.publishes]
        files += [path for name in stage.figures for path in style.files(name)]
        files += [f"tables/{name}.{form}" for name in stage.sheets for form in ("csv", "tex")]
        return [
            *(self.home + f for f in (*files, *stage.documents)),
            *map(self.parquet, stage.tables),
        ]

    def given(self) -> dict[str, Any]:
        return self.stage.given(self.setup, self.setup.spec(self.spec))

    def sources(self) -> dict[str, list["Job"]]:
        """The jobs behind each table that this one reads. All that follow cleaning get caveats."""
        found = {}
        for name in self.stage.reads:
            spec, _, table = name.rpartition("/")
            if (maker := MAKERS[table]).when(self.setup):
                for each in self.setup.dataset.specs if spec == "*" else [spec]:
                    jobs = jobs_of(maker, self.setup, each or self.spec or self.setup.headline)
                    found[f"{each}/{table}".lstrip("/")] = list(jobs)
        if set(found) - {"downloads"}:
            found["caveats"] = [Job(MAKERS["caveats"], setup=self.setup)]
        return found


def jobs_of(stage: Stage, setup: Setup, spec: str) -> Iterator[Job]:
    for chunk in map(str, range(setup.config.chunks)) if stage.chunked else [""]:
        yield Job(stage, spec if stage.per_spec else "", chunk, setup=setup)
