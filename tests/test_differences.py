"""Comparing a table with an expected one."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskprice.checks.replication.differences import compare_files

EXPECTED = "year,sector,mbar\n2007,Energy,0.4\n2008,Energy,0.5\n"


@pytest.fixture(scope="module")
def differences(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")

    def compare(found, expected=EXPECTED):
        (folder / "found.csv").write_bytes(found.encode())
        (folder / "expected.csv").write_bytes(expected.encode())
        return compare_files(folder / "found.csv", folder / "expected.csv")

    return compare


def test_line_endings_and_the_spelling_of_a_number_are_no_difference(differences):
    assert differences(EXPECTED.replace("\n", "\r\n").replace("0.5", "5.0e-1")) == []


@given(value=st.floats(1e-2, 1e12), sign=st.sampled_from([1, -1]))
def test_the_tolerance_is_one_part_in_a_million(differences, value, sign):
    def table(number):
        return f"year,mbar\n2008,{sign * number!r}\n"

    assert differences(table(value * (1 + 0.9e-6)), table(value)) == []
    assert len(differences(table(value * (1 + 1.1e-6)), table(value))) == 1


@pytest.mark.parametrize(
    ("found", "named"),
    [
        (EXPECTED.replace("0.5", "0.6"), ["row 3", "year 2008", "Energy", "mbar", "0.6", "0.5"]),
        (EXPECTED.replace("0.5", ""), ["row 3", "mbar", "nothing", "0.5"]),
        (EXPECTED.replace("0.5", "nan"), ["row 3", "mbar", "nan", "0.5"]),
        (EXPECTED.replace("2007,Energy", "2007,Steel"), ["row 2", "sector", "Steel", "Energy"]),
        (EXPECTED.replace("2008,Energy,0.5\n", ""), ["lacks", "row 3", "year 2008"]),
        (EXPECTED + "2009,Energy,0.3\n", ["row 4", "year 2009"]),
        (EXPECTED.replace("mbar", "cv"), ["columns", "cv", "mbar"]),
    ],
)
def test_a_difference_names_the_files_the_row_and_both_values(differences, found, named):
    (difference,) = differences(found)
    for word in ["found.csv", "expected.csv", *named]:
        assert word in difference


def test_a_missing_table_is_a_difference(tmp_path):
    (tmp_path / "expected.csv").write_text(EXPECTED, encoding="utf-8")
    (difference,) = compare_files(tmp_path / "market.csv", tmp_path / "expected.csv")
    assert "market.csv is missing" in difference
