"""Compare a run's CSV file with an expected one, cell by cell.

It uses the standard `csv` module, so that a difference is reported as the two files spell it.
"""

import csv
import math
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path

from riskprice.errors import InputError

# Processors and libraries differ from about the twelfth digit on, and no exhibit shows six.
RELATIVE_TOLERANCE = 1e-6
# For numbers that should be zero, such as a change between two equal values.
ABSOLUTE_TOLERANCE = 1e-9

Row = dict[str, str]


def compare_files(found: Path, expected: Path) -> list[str]:
    """Describe each way in which `found` differs from `expected`: in columns, rows or values."""
    if not found.is_file():
        return [f"{found} is missing, but {expected} is expected."]
    found_columns, found_rows = read_rows(found)
    expected_columns, expected_rows = read_rows(expected)
    if found_columns != expected_columns:
        return [
            f"{found} has the columns {', '.join(found_columns)}, "
            f"where {expected} has {', '.join(expected_columns)}."
        ]
    return list(compare_rows(found, found_rows, expected, expected_rows))


def compare_rows(
    found: Path, found_rows: Sequence[Row], expected: Path, expected_rows: Sequence[Row]
) -> Iterator[str]:
    """Describe each value of `expected_rows` that differs from its counterpart in `found_rows`."""
    first_line = 2  # the header is line 1
    for line, (ours, theirs) in enumerate(zip_longest(found_rows, expected_rows), first_line):
        if ours is None:
            yield f"{found} lacks row {line} ({_name_row(theirs)}), which {expected} has."
        elif theirs is None:
            yield f"{found} has a row {line} ({_name_row(ours)}), which {expected} lacks."
        else:
            for column, value in theirs.items():
                if not _agree(ours.get(column, ""), value):
                    yield (
                        f"{found}, row {line} ({_name_row(theirs)}), column {column}: this run has "
                        f"{ours.get(column) or 'nothing'}, and {expected} has {value or 'nothing'}."
                    )


def read_rows(path: Path) -> tuple[list[str], list[Row]]:
    """Read a CSV file's header and its rows, as text."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.DictReader(file, restkey="(no title)", restval="")
            rows = [{column: str(cell) for column, cell in row.items()} for row in reader]
            return list(reader.fieldnames or []), rows
    except (UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"{path} is not a CSV file in UTF-8: {error}.") from None


def _agree(found: str, expected: str) -> bool:
    """Tell whether two cells have the same text, or numbers within the tolerance."""
    if found == expected:
        return True
    try:
        return math.isclose(
            float(found), float(expected), rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE
        )
    except ValueError:
        return False


def _name_row(row: Row) -> str:
    """Name a row by its first cell, and by its year and sector if it has them."""
    first_column = next(iter(row))
    keys = [column for column in row if column in (first_column, "year", "sector")]
    return ", ".join(f"{column} {row[column]}" for column in keys)
