"""Finding a figure or a table by its name, or by its number in Nobel (2018).

A name may have the folders of its file before it, as in ``as_published/tables/sector_firms``.
Without a specification's folder, it means the headline one.
"""

import re

import pandas as pd

from riskprice.clean import Caveats
from riskprice.errors import InputError
from riskprice.exhibits.catalogue import THESIS_NUMBERS, TOPICS, Topic
from riskprice.exhibits.results import Results
from riskprice.run.publishing import publish_table
from riskprice.settings.setup import Setup
from riskprice.stages.memory import Memory
from riskprice.stages.signatures import RuleError, find_publication, iterate_stages, publication_of

# For each optional part of the study, the setting that turns it on, as a message names it.
SETTING_FOR = {
    "other_dataset": "compare_with",
    "monthly": "prices",
    "returns": "returns",
    "real_time": "real_time",
    "quotes": "quotes",
    "credit_markets": "quotes or ratings",
    "outside": "comparisons",
    "robustness": "robustness",
}


def find_table(memory: Memory, name: str) -> pd.DataFrame:
    """Return any published table, as its CSV file has it."""
    spec, in_folder = split_off_spec(memory.setup, name)
    table = in_folder.removesuffix(".csv")
    publication = find_publication(table)
    if publication is None:
        from riskprice.exhibits.drawing.rendering import tabulate

        topic, exhibit = find_exhibit(memory.setup, table, "table", spec)
        return tabulate(topic, exhibit, topic_results(memory, topic, spec)).data

    if spec and not publication.per_spec:
        raise _not_for_each_spec(spec, table)
    _require(memory.setup, publication.part, f"table '{name}'")
    return publish_table(table, memory.table(table, spec), Caveats.of(memory.table("panel")))


def split_off_spec(setup: Setup, name: str) -> tuple[str, str]:
    """Split "debiased/market" into its specification and the rest. "market" has none."""
    folder, slash, rest = name.partition("/")
    return (folder, rest) if slash and folder in setup.config.specs else ("", name)


def find_exhibit(setup: Setup, name: str, kind: str, spec: str = "") -> tuple[Topic, str]:
    """Find the topic and the plain name of a "figure" or a "table"."""
    topics = _map_to_topics(kind)
    by_number = {THESIS_NUMBERS[each]: each for each in topics if each in THESIS_NUMBERS}
    exhibit = name.removeprefix(f"{kind}s/")
    if numbered := re.fullmatch(rf"(?i)\s*(?:{kind}\s*)?(\d+\.\d+)\s*", name):
        if numbered[1] not in by_number:
            known = ", ".join(sorted(by_number))
            raise InputError(f"Nobel (2018) has no {kind} {numbered[1]}. Its {kind}s are {known}.")
        exhibit = by_number[numbered[1]]

    if exhibit in topics and topics[exhibit].part in SETTING_FOR:
        _require(setup, topics[exhibit].part, f"{kind} '{name}'")
    if exhibit not in topics or not topics[exhibit].applies_to(setup):
        available = ", ".join(list_names(setup, kind))
        raise InputError(f"this estimate has no {kind} '{name}'. It has: {available}.")
    if spec and not topics[exhibit].per_spec:
        raise _not_for_each_spec(spec, name)
    return topics[exhibit], exhibit


def list_names(setup: Setup, kind: str) -> list[str]:
    """List the name of each "figure" or "table" that these settings give, in alphabetical order."""
    names = [name for name, topic in _map_to_topics(kind).items() if topic.applies_to(setup)]
    if kind == "table":
        names += _list_published_tables(setup)
    return sorted(set(names))


def topic_results(memory: Memory, topic: Topic, spec: str = "") -> Results:
    """Gather what a topic's exhibits may read. Each table is computed when it is first read."""
    tables = ["caveats", *topic.reads]
    if memory.setup.has("robustness"):
        tables += topic.reads_if_robust
    settings = {name: memory.setup.setting(name, spec) for name in topic.all_settings}
    return Results(lambda table: memory.table(table, spec), tables, settings)


def _map_to_topics(kind: str) -> dict[str, Topic]:
    return {
        exhibit: topic
        for topic in TOPICS.values()
        for exhibit in (topic.figures if kind == "figure" else topic.tables)
    }


def _list_published_tables(setup: Setup) -> list[str]:
    """List the tables that the stages publish for this dataset."""
    return [
        table
        for publication in map(publication_of, iterate_stages())
        if publication.part is None or setup.has(publication.part)
        for table in publication.tables
    ]


def _not_for_each_spec(spec: str, name: str) -> InputError:
    return InputError(f"'{spec}/{name}' does not exist: the dataset has just one, named '{name}'.")


def _require(setup: Setup, part: str | None, what: str) -> None:
    if part and part not in SETTING_FOR:
        raise RuleError(
            f"The {what} is of the part '{part}'. Add that to Setup.has, and the setting that "
            "turns it on to SETTING_FOR in run/python/lookup.py."
        )
    if part and not setup.has(part):
        raise InputError(f"this estimate has no {what}: it needs the setting {SETTING_FOR[part]}.")
