"""What the index is compared with."""

from riskprice.results import Results, Tables
from riskprice.robustness.comparison import read_comparisons
from riskprice.settings.robustness import Comparison


def outside(results: Results) -> Tables:
    entries = results.settings["comparisons"]
    return {"outside": read_comparisons({n: Comparison.parse(e) for n, e in entries.items()})}
