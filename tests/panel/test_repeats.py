"""The rule for repeated and conflicting rows, against a plain loop."""

import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from riskprice import InputError
from riskprice.clean.repeats import find_repeats

ROWS = st.lists(st.tuples(st.sampled_from("ABC"), st.integers(0, 2)), min_size=1, max_size=8)


@pytest.mark.parametrize("conflicts", ["refuse", "first", "last"])
@settings(max_examples=20)
@given(rows=ROWS)
@example(rows=[("A", 1), ("A", 1), ("B", 2), ("B", 0), ("B", 2)])
def test_every_row_is_kept_or_accounted_for(conflicts, rows):
    exact = [at for at, row in enumerate(rows) if row in rows[:at]]
    by_firm = {}
    for at, (firm, _) in enumerate(rows):
        if at not in exact:
            by_firm.setdefault(firm, []).append(at)
    winners = {"refuse": slice(None), "first": slice(1), "last": slice(-1, None)}[conflicts]
    kept = [group[winners] for group in by_firm.values()]

    found = find_repeats(pd.DataFrame(rows, columns=["firm", "value"]), ["firm"], conflicts)
    assert list(found.exact.index) == exact
    assert set(found.kept.index) == {at for group in kept for at in group}
    assert set(found.conflicting.index) == {at for group in kept if len(group) > 1 for at in group}
    every_row = [*found.exact.index, *found.overruled.index, *found.kept.index]
    assert sorted(every_row) == list(range(len(rows)))


def test_a_refusal_names_the_file_both_places_and_the_remedy():
    rows = pd.DataFrame({"firm": ["A", "B", "A"], "value": [1, 2, 3]}, index=[2, 3, 4])
    repeats = find_repeats(rows, ["firm"])
    with pytest.raises(InputError, match=r"caps\.csv.*conflicting.*A .*line 2.*line 4.*Remedy"):
        repeats.refuse_conflicts("caps.csv", rows["firm"].get, "line {}".format, "Remedy.")
