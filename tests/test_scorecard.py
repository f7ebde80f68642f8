import pytest

import riskprice
from riskprice.checks.replication.recompute import Recomputed
from riskprice.checks.replication.scorecard import grade, scorecard
from riskprice.settings.specification import BUILT_IN, Specification


@pytest.mark.parametrize(
    ("ours", "expected"),
    [
        (Recomputed([0.4254]), "exact"),
        (Recomputed([0.4256]), "close"),
        (Recomputed([0.45]), "not reproduced"),
        (Recomputed([float("nan")]), "not reproduced"),
        (Recomputed([1, 2], holds=False), "not reproduced"),
        (None, "cannot be checked"),
    ],
)
def test_grades(ours, expected):
    assert grade({"published": ["0.425"]}, ours, 0.05)["grade"] == expected


def test_the_misses_stay_visible_and_the_grades_are_computed(clean, real_data):
    panel = clean(real_data("thesis/cashflow_data.csv")).panel
    published = Specification.parse(BUILT_IN["as_published"])
    card = scorecard(panel, published)
    assert card.query("grade == 'not reproduced'")["ours"].tolist() == [
        "8 equal; up to 0.0257 off",
        "0.139; 0.474",
        "no: 0.446 against 0.586",
    ]
    recomputed = {
        "0.4281; 0.5393",
        "1.044",
        "0.187; 0.654",
        "1.187",
        "0.048; 0.025",
        "0.139; 0.474",
    }
    assert recomputed | {"0.1277", "71", "180 equal"} <= set(card["ours"])
    assert (card["reason"] != "").all()
    other = scorecard(panel, published.changed({"growth": 0.05}))
    assert (other["grade"] == "not reproduced").sum() > 4


def test_the_authors_own_yields_give_our_values(real_data):
    yields = {"rate": real_data("thesis/na_treasury.csv"), "rate_unit": "fraction"}
    index = riskprice.estimate("thesis", "as_published", **yields).market.set_index("year")["mbar"]
    assert index[[1999, 2002, 2008, 2017]].round(3).tolist() == [0.139, 0.474, 0.586, 0.446]
