"""The `riskprice` command. Each subcommand imports what it needs late, so that --help is quick."""

from typing import Any

import click

from riskprice import __version__
from riskprice.locations import MANUAL
from riskprice.messages import log_with, plain_errors, use_utf8
from riskprice.run.command import models, printing, project, starting


class Commands(click.Group):
    """A group that prints errors plainly, and lists its commands in the order they were added."""

    def main(self, *arguments: Any, **options: Any) -> Any:
        use_utf8()
        log_with()
        with plain_errors():
            return super().main(*arguments, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=f"\b\nThe manual starts with a tutorial:\n  {MANUAL / 'tutorial.md'}",
)
@click.version_option(__version__, message="riskprice %(version)s")
def main() -> None:
    """Measure the market price of risk implied in stock prices.

    \b
    Examples:
      riskprice run                        the thesis's study, to a report
      riskprice init                       a template for your statements
      riskprice run my.csv --out results   the same on your data
      riskprice estimate my.csv --set growth=0.03 > index.csv
      riskprice cds --help                 and likewise for each command
    """


for command in (
    project.run,
    starting.init,
    printing.estimate,
    printing.explain,
    printing.clean,
    printing.inspect,
    *models.COMMANDS,
):
    main.add_command(command)
