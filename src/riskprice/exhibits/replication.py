"""The replication scorecard."""

from riskprice.exhibits.content import Sheet
from riskprice.replication.scorecard import scorecard
from riskprice.results import Results
from riskprice.settings.specification import Specification


def replication_scorecard(results: Results) -> Sheet:
    return Sheet(
        scorecard(
            results["panel"],
            Specification.parse(results.settings["as_published"] | {"real_time": False}),
        ),
        "Each claim of Nobel (2018) beside this run’s value under the published choices.",
        {name: (name.capitalize(), "") for name in ("claim", "thesis", "ours", "grade", "reason")},
    )
