"""`run`: the workflow from the installed package, in any folder."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from riskprice.errors import InputError
from riskprice.locations import PARENT, PROJECT, offline
from riskprice.run.command.options import config_option, one_or_many, set_option, spec_option
from riskprice.storage import write

SECONDS_TO_STOP = 10  # after Ctrl-C; Snakemake needs about one


@click.command()
@click.argument("panel", nargs=-1)
@click.option("--out", metavar="DIR", help="Results go to DIR/<dataset>/.  [default: results]")
@spec_option
@config_option
@set_option
@click.option("--refresh", is_flag=True, help="Download SEC filings and Yahoo's prices anew.")
@click.option("--cores", type=click.IntRange(1), help="[default: all]")
@click.option("--verbose", is_flag=True, help="Show Snakemake's full log.")
@click.option(
    "--snakemake",
    "snakemake_arguments",
    metavar="ARG",
    multiple=True,
    help="Pass an argument to Snakemake and show all that it prints.",
)
def run(
    panel: tuple[str, ...],
    out: str | None,
    spec: str | None,
    config_file: Path | None,
    settings: dict[str, Any],
    refresh: bool,
    cores: int | None,
    verbose: bool,
    snakemake_arguments: tuple[str, ...],
) -> None:
    """Run the whole study and write a report.

    PANEL is one or more files, a folder, or the name of a dataset. Without it, this runs the
    thesis's panel, or simulated data if that cannot be had. A config.yaml in this folder is used
    if there is one.

    \b
    Examples:
      riskprice run
      riskprice run sec --set user_agent="Your Name you@example.org"
      riskprice run my.csv --out results --set figures.greyscale=true
      riskprice run my.csv --snakemake=-n           what would be redone
    """
    from riskprice.settings.base import read_yaml
    from riskprice.settings.config import merge

    changes = merge(read_yaml(config_file) if config_file else {}, settings)
    if panel:
        changes["panel"] = one_or_many(panel)
    if spec:
        changes["spec"] = spec
    if out:
        changes["results"] = out
    rules_to_force = _begin_refresh(changes) if refresh else []
    # The file must lie where a cluster's jobs can read it too.
    try:
        Path(".snakemake").mkdir(exist_ok=True)
        scratch = tempfile.TemporaryDirectory(dir=".snakemake")
    except OSError as error:
        raise InputError(
            f"{Path.cwd()}: Snakemake needs to write in the working folder: {error.strerror}. "
            "Run from another one."
        ) from None
    with scratch as folder:
        overrides = Path(folder, "settings.json")
        write(overrides, json.dumps(changes, default=str))
        command = [sys.executable, "-m", "snakemake", "--configfile", str(overrides)]
        command += ["--snakefile", str(PROJECT / "Snakefile"), "--cores", str(cores or "all")]
        if rules_to_force:
            command += ["--forcerun", *rules_to_force]
        command += ["--workflow-profile", str(PROJECT / "profiles" / "default"), "--nocolor"]
        if not verbose and not snakemake_arguments:
            command += ["--logger", "riskprice"]
        sys.exit(_call_snakemake([*command, *snakemake_arguments]))


def _call_snakemake(command: list[str]) -> int:
    """Run Snakemake and return its exit status. It ends by itself if this process does."""
    snakemake = subprocess.Popen(command, env=os.environ | {PARENT: str(os.getpid())})
    try:
        return snakemake.wait()
    except KeyboardInterrupt:
        # Ctrl-C has reached Snakemake too. Let it stop in good order, and say how to resume.
        with suppress(subprocess.TimeoutExpired):
            return snakemake.wait(SECONDS_TO_STOP)
        snakemake.kill()
        raise


def _begin_refresh(changes: dict[str, Any]) -> list[str]:
    """Mark the dataset's cached downloads as out of date, and list the rules that fetch them."""
    from riskprice.clean import SEC_CACHE, YAHOO_CACHE
    from riskprice.settings.base import read_yaml
    from riskprice.settings.config import default_config_file, load_config, merge
    from riskprice.settings.setup import Setup

    config = load_config(merge(read_yaml(default_config_file()), changes))
    setup = Setup(config, config.dataset or "thesis")
    cache_by_rule = {}
    if setup.has("filings"):
        cache_by_rule["download_sec"] = SEC_CACHE
    if setup.has("downloaded_prices"):
        cache_by_rule["download_prices"] = YAHOO_CACHE
    if not cache_by_rule:
        raise InputError(
            f"--refresh: {setup.name} is not downloaded from the SEC. It is for `riskprice run "
            "sec`, for a dataset with tickers, and for prices=yahoo."
        )
    if offline():
        raise InputError("--refresh: RISKPRICE_OFFLINE forbids downloads.")
    if setup.has("filings"):
        setup.setting("download")  # which refuses a missing user_agent
    for cache in cache_by_rule.values():
        cache.begin_refresh()
    return list(cache_by_rule)
