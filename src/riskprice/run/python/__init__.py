"""The study in one call: the stages that the workflow runs as rules, run in memory."""

from riskprice.run.python.lookup import topic_results
from riskprice.run.python.result import Estimate
from riskprice.run.python.running import estimate

__all__ = ["Estimate", "estimate", "topic_results"]
