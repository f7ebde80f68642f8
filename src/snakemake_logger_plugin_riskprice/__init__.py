"""`snakemake --logger riskprice`. Snakemake finds a plugin by its package's name."""

from riskprice.run.workflow.progress import Progress as LogHandler

__all__ = ["LogHandler"]
