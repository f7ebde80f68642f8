"""`snakemake --logger riskprice`. Snakemake finds a plugin by its package's name."""

from riskprice.run.workflow.short_log import Progress as LogHandler

__all__ = ["LogHandler"]
