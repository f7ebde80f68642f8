"""Find the stages, and read from each one's signature what it takes and what it makes.

No list of stages or of tables is kept. Every public function in a module of this package is a
stage, and the fields of the named tuple that it returns are its tables.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from inspect import getmembers, isfunction
from pathlib import Path
from pkgutil import iter_modules
from typing import Any, TypeVar, get_type_hints

from pydantic import TypeAdapter

Stage = Callable[..., Any]
AnyStage = TypeVar("AnyStage", bound=Stage)

MODULES_WITHOUT_STAGES = ("memory", "signatures")
# These are searched first, so that a plain estimate imports no others.
CORE_MODULES = ("data", "estimation")


class RuleError(Exception):
    """A rule and its function do not fit each other. The message says what to add, and where.

    It is no `InputError`, since stages turn some of those into notes and carry on.
    """


@dataclass(frozen=True)
class Publication:
    """What `publishes` says of a stage."""

    tables: tuple[str, ...] = ()
    per_spec: bool = False
    part: str | None = None


_PUBLICATIONS: dict[Stage, Publication] = {}


def publishes(
    *tables: str, per_spec: bool = False, part: str | None = None
) -> Callable[[AnyStage], AnyStage]:
    """Mark the tables of a stage that people get, as CSV files and from `Estimate.table`.

    Parameters
    ----------
    tables
        Fields of the named tuple that the stage returns.
    per_spec
        Whether each specification has its own. If not, the dataset has just one.
    part
        The optional part of the study without which there are none, as `Setup.has` names it.
    """

    def mark(stage: AnyStage) -> AnyStage:
        _PUBLICATIONS[stage] = Publication(tables, per_spec, part)
        return stage

    return mark


def publication_of(stage: Stage) -> Publication:
    return _PUBLICATIONS.get(stage, Publication())


def find_publication(table: str) -> Publication | None:
    """Find how a table is published. Return None if no stage publishes it."""
    publications = map(publication_of, iterate_stages())
    return next((each for each in publications if table in each.tables), None)


def iterate_stages() -> Iterator[Stage]:
    """Yield every stage. A module is imported only when its turn comes."""
    modules = [module.name for module in iter_modules([str(Path(__file__).parent)])]
    others = [name for name in modules if name not in (*CORE_MODULES, *MODULES_WITHOUT_STAGES)]
    for module_name in (*CORE_MODULES, *others):
        module = import_module(f"riskprice.stages.{module_name}")
        for name, function in getmembers(module, isfunction):
            if function.__module__ == module.__name__ and not name.startswith("_"):
                yield function


def outputs_of(stage: Stage) -> tuple[str, ...]:
    """List the fields of the named tuple that the stage returns."""
    returned = get_type_hints(stage).get("return")
    if not hasattr(returned, "_fields"):
        raise RuleError(
            f"{stage.__module__}.{stage.__name__} is taken for a stage. Annotate it as returning "
            "a NamedTuple of its tables, or begin its name with an underscore."
        )
    return tuple(getattr(returned, "_fields", ()))


@cache
def find_stage(table: str) -> Stage:
    """Find the stage that makes a table."""
    for stage in iterate_stages():
        if table in outputs_of(stage):
            return stage
    raise RuleError(
        f"No stage makes the table {table}. Add it as a field of the NamedTuple that a function "
        "in src/riskprice/stages/ returns."
    )


def parse_settings(stage: Stage, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Turn settings that are plain data into the types that the stage's arguments have.

    For ``spec: Specification``, the dictionary ``{"tax": 0.3}`` becomes a `Specification`.
    """
    types = get_type_hints(stage)
    return {
        name: TypeAdapter(types[name]).validate_python(value) if name in types else value
        for name, value in settings.items()
    }
