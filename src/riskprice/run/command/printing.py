"""`estimate`, `explain`, `clean` and `inspect`: a table or a text on standard output."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from riskprice.errors import InputError
from riskprice.locations import find_data, locate_all
from riskprice.messages import LOG, held_back, marked, rank_of, warn
from riskprice.run.briefing import MOST_WORDS, brief_notes, count_words
from riskprice.run.command.options import config_option, one_or_many, set_option, spec_option
from riskprice.run.command.request import Request, note_passed_over_config
from riskprice.storage import csv_text

if TYPE_CHECKING:
    from riskprice.settings.source import SourceSettings
    from riskprice.stages.memory import Memory


@click.command()
@click.argument("panel", nargs=-1)
@spec_option
@config_option
@set_option
@click.option(
    "--table",
    default="market",
    show_default=True,
    help="Or sectors, firms, firm_years, monthly, or any other table that a run writes.",
)
@click.option("--notes", "all_notes", is_flag=True, help="Print every note, in full.")
def estimate(
    panel: tuple[str, ...],
    spec: str | None,
    config_file: Path | None,
    settings: dict[str, Any],
    table: str,
    all_notes: bool,
) -> None:
    """Estimate the price of risk and print one table.

    PANEL is one or more files or a folder, in any known layout, or 'thesis' or 'simulated'.
    config.yaml is read only if --config names it, and may then name the data too.

    \b
    Examples:
      riskprice estimate thesis --spec as_published
      riskprice estimate my.xlsx --set rate=ten_year --table firm_years
      riskprice estimate my.csv --config config.yaml --table market_bands
    """
    from riskprice.run.python.lookup import find_table

    request = Request(panel, spec, settings, config_file)
    try:
        with held_back() as notes:
            memory = request.prepare()
            found = find_table(memory, table)
            summary = _summarise_sample(memory)
    except InputError:  # which a note may explain
        _print_notes([note_passed_over_config(request, table, None), *notes], "", all_notes)
        raise
    _print_notes([note_passed_over_config(request, table, found), *notes], summary, all_notes)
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
    ranks = {note: rank_of(note) for note in notes if note and note not in summary}
    if all_notes:
        warn(*ranks)
    else:
        room = MOST_WORDS - count_words(marked(summary))
        warn(*brief_notes(ranks, room, "shown by --notes"))


@click.command()
@click.argument("panel", nargs=-1)
@click.argument("firm")
@spec_option
@config_option
@set_option
def explain(
    panel: tuple[str, ...],
    firm: str,
    spec: str | None,
    config_file: Path | None,
    settings: dict[str, Any],
) -> None:
    """Follow one firm from its rows to its price of risk.

    PANEL is as for `run`, and a config.yaml in this folder is used likewise. PANEL may also be a
    results folder, whose run's settings are then used. FIRM is an id, a ticker or a name. If the
    firm is dropped, this says which year and value dropped it.

    \b
    Examples:
      riskprice explain simulated SIM001
      riskprice explain results/my AAPL
    """
    from riskprice.exhibits.explain.firm import explain_firm
    from riskprice.locations import locate, result_files
    from riskprice.run.command.results_folder import reopen_run
    from riskprice.settings.config import LOCAL_CONFIG
    from riskprice.solve.doubts import question_assumptions

    if len(panel) == 1 and result_files(panel[0]):
        if config_file:
            raise InputError(f"--config: {panel[0]} has its run's settings. Change one with --set.")
        memory = reopen_run(locate(panel[0]), spec, settings)
    else:
        if config_file is None and LOCAL_CONFIG.exists():
            config_file = LOCAL_CONFIG
            LOG.info(f"Using the settings in {config_file}.")
        memory = Request(panel, spec, settings, config_file).prepare()
    with held_back():  # the notes are about other firms
        explanation = explain_firm(memory, firm)
        years = memory.table("panel")["year"]
    warn(*question_assumptions(memory.setup.spec(), years))
    click.echo(explanation)


@click.command()
@click.argument("source", nargs=-1)
@config_option
@set_option
@click.option(
    "--log", type=click.Path(dir_okay=False, path_type=Path), help="Write the cleaning log here."
)
def clean(
    source: tuple[str, ...], config_file: Path | None, settings: dict[str, Any], log: Path | None
) -> None:
    """Clean a source and print the canonical panel.

    SOURCE is statements or SEC company facts, in one or more files, a folder or a zip.
    config.yaml is read only if --config names it, and may then name the source too.

    \b
    Examples:
      riskprice clean compustat.csv --log cleaning.csv > panel.csv
      riskprice clean companyfacts.zip --set market_caps=caps.csv > panel.csv
    """
    from riskprice.clean import clean_source, title_carried_columns
    from riskprice.storage import write_table

    origin, reading = one_or_many(source), _source_settings(settings, "clean")
    request = Request(source, None, settings, config_file)
    if config_file or not source:
        with held_back():  # its notes are on settings that cleaning does not use
            named = request.prepare().source
        origin, reading = named.origin, named.settings
    names = [origin] if isinstance(origin, str) else origin
    paths = (path for name in names if find_data(name) for path in locate_all(name))
    if log and log.exists() and any(map(log.samefile, paths)):
        raise InputError(f"--log {log}: that is the source itself; name another file.")
    try:
        cleaned = clean_source(origin, reading)
    except InputError:
        warn(note_passed_over_config(request, "panel", None))
        raise
    panel = title_carried_columns(cleaned.panel)
    warn(note_passed_over_config(request, "panel", panel), *cleaned.notes)
    if log:
        write_table(cleaned.log, log)
    _print(panel)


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
