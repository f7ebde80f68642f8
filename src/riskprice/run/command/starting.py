"""`init`: files to start from."""

from pathlib import Path

import click

from riskprice.errors import InputError
from riskprice.locations import MANUAL
from riskprice.messages import LOG
from riskprice.storage import write, write_table

TEMPLATE = "panel_template.csv"
STARTER = Path(__file__).with_name("starter.yaml")


@click.command()
@click.argument("folder", default=".", type=click.Path(file_okay=False, path_type=Path))
def init(folder: Path) -> None:
    """Write a template for your statements, and a short config.

    The template holds simulated firms; put your own rows in their place.

    \b
    Example:
      riskprice init && riskprice run panel_template.csv
    """
    from riskprice.clean import simulated_statements

    config, template = folder / "config.yaml", folder / TEMPLATE
    taken = [str(path) for path in (config, template) if path.exists()]
    if taken:
        raise InputError(f"{' and '.join(taken)}: already there, so nothing was written.")
    write(config, STARTER.read_bytes())
    write_table(simulated_statements(), template)
    LOG.info(
        f"Wrote {config}, and {template} with the statements of simulated firms. Put your own rows "
        "in their place, and delete the column origin.\n"
        f"The tutorial explains each column: {MANUAL / 'tutorial.md'}"
    )
