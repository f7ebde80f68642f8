"""The scorecard, which sets each claim of Nobel (2018) beside this run's value and its grade."""

from riskprice.exhibits.content import TableExhibit
from riskprice.exhibits.results import Results


def replication_scorecard(results: Results) -> TableExhibit:
    return TableExhibit(
        results["scorecard"],
        "Each claim of Nobel (2018) beside this run’s value under the published choices.",
        {name: (name.capitalize(), "") for name in ("claim", "thesis", "ours", "grade", "reason")},
    )
