"""`estimate`, `explain`, `clean` and `inspect`: a table or a text on standard output."""

import logging
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from riskprice.errors import InputError
from riskprice.messages import LOG, held_back, marked, rank_of, warn
from riskprice.run.briefing import MOST_WORDS, brief_notes, count_words
from riskprice.run.command.options import one_or_many, set_option
from riskprice.storage import csv_text

if TYPE_CHECKING:
    from riskprice.settings.source import SourceSettings
    from riskprice.stages.memory import Memory

spec_option = click.option(
    "--spec", default="corrected", show_default=True, help="Or as_published, or debiased."
)


@click.command()
@click.argument("panel", nargs=-1, required=True)
@spec_option
@set_option
@click.option(
    "--table",
    default="market",
    show_default=True,
    help="Or sectors, firms, firm_years, monthly, or any other table that a run writes.",
)
@click.option("--notes", "all_notes", is_flag=True, help="Print every note, in full.")
def estimate(
    panel: tuple[str, ...], spec: str, settings: dict[str, Any], table: str, all_notes: bool
) -> None:
    """Estimate the price of risk and print one table.

    PANEL is one or more files or a folder, in any known layout, or 'thesis' or 'simulated'.

    \b
    Examples:
      riskprice estimate thesis --spec as_published
      riskprice estimate my.xlsx --set rate=ten_year --table firm_years
      riskprice estimate my.csv --set bootstrap.replicates=200 --table market_bands
    """
    from riskprice.run.python.lookup import find_table
    from riskprice.run.python.running import prepare

    try:
        with held_back() as notes:
            memory = prepare(one_or_many(panel), spec, settings)
            found = find_table(memory, table)
            summary = _summarise_sample(memory)
    except InputError:  # which a note may explain
        _print_notes(notes, "", all_notes)
        raise
    _print_notes(notes, summary, all_notes)
    LOG.info(summary)
    _print(found)


def _summarise_sample(memory: "Memory") -> str:
    """Say what kind of data an estimate rests on, who is dropped, and any doubt of its level."""
    from riskprice.aggregate.level import doubt_level
    from riskprice.clean import Caveats
    from riskprice.screen.verdicts import describe_dropped_firms

    lines = [
        *Caveats.of(memory.table("panel")).headlines(),
        describe_dropped_firms(memory.table("firms"), memory.table("cleaning_log")),
        doubt_level(memory.table("solved")),
    ]
    return "\n".join(filter(None, lines))


def _print_notes(notes: list[str], summary: str, all_notes: bool) -> None:
    """Print each note once, unless the summary has it; and only a few, unless all are asked for."""
    ranks = {note: rank_of(note) for note in notes if note not in summary}
    if all_notes:
        warn(*ranks)
    else:
        room = MOST_WORDS - count_words(marked(summary))
        warn(*brief_notes(ranks, room, "shown by --notes"))


@click.command()
@click.argument("panel", nargs=-1, required=True)
@click.argument("firm")
@spec_option
@set_option
def explain(panel: tuple[str, ...], firm: str, spec: str, settings: dict[str, Any]) -> None:
    """Follow one firm from its rows to its price of risk.

    PANEL is as for `estimate`, and FIRM is an id, a ticker or a name. If the firm is dropped, this
    says which year and value dropped it.

    \b
    Example:
      riskprice explain simulated SIM001
    """
    from riskprice.exhibits.explain.firm import explain_firm
    from riskprice.run.python.running import prepare

    memory = prepare(one_or_many(panel), spec, settings)
    LOG.setLevel(logging.ERROR)  # the notes are about other firms
    click.echo(explain_firm(memory, firm))


@click.command()
@click.argument("source", nargs=-1, required=True)
@set_option
@click.option(
    "--log", type=click.Path(dir_okay=False, path_type=Path), help="Write the cleaning log here."
)
def clean(source: tuple[str, ...], settings: dict[str, Any], log: Path | None) -> None:
    """Clean a source and print the canonical panel.

    SOURCE is statements or SEC company facts, in one or more files, a folder or a zip.

    \b
    Examples:
      riskprice clean compustat.csv --log cleaning.csv > panel.csv
      riskprice clean companyfacts.zip --set market_caps=caps.csv > panel.csv
    """
    from riskprice.clean import clean_source
    from riskprice.storage import write_table

    reading = _source_settings(settings, "clean")
    if log and log.exists() and any(Path(s).exists() and log.samefile(s) for s in source):
        raise InputError(f"--log {log}: that is the source itself; name another file.")
    cleaned = clean_source(one_or_many(source), reading)
    warn(*cleaned.notes)
    if log:
        write_table(cleaned.log, log)
    _print(cleaned.panel)


@click.command()
@click.argument("source", nargs=-1, required=True)
@set_option
def inspect(source: tuple[str, ...], settings: dict[str, Any]) -> None:
    """Print a config that spells out how a source is read.

    SOURCE and --set are as for `clean`. Comments mark what was assumed. If the source cannot be
    read, the config has FILL_IN where a value is needed, and the exit status is 2.

    \b
    Example:
      riskprice inspect export.xlsx --set market_caps=caps.csv > config.yaml
    """
    from riskprice.clean import inspect_source
    from riskprice.settings.config import load_config

    paths = one_or_many(source)
    name = str(load_config({"panel": paths}).dataset)
    found = inspect_source(paths, _source_settings(settings, "inspect"), name)
    warn(*found.notes)
    click.echo(found.config, nl=False)
    if found.error:
        raise found.error


def _source_settings(settings: dict[str, Any], command: str) -> "SourceSettings":
    from riskprice.settings.config import split_settings
    from riskprice.settings.source import SourceSettings

    for_source, for_spec, _ = split_settings(settings)
    if for_spec:
        raise InputError(f"{', '.join(for_spec)}: a setting of estimate, not of {command}.")
    return SourceSettings.parse(for_source)


def _print(table: Any) -> None:
    sys.stdout.write(csv_text(table))
    sys.stdout.flush()  # so that Click sees a closed pipe and ends quietly
