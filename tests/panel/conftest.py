import pandas as pd
import pytest


@pytest.fixture
def dated(statements):
    """The statements with a period end in place of the year: dated("06-30")."""

    def date(day, later=0):
        ends = pd.to_datetime((statements["year"] + later).astype(str) + f"-{day}")
        return statements.drop(columns="year").assign(period_end=ends)

    return date


@pytest.fixture
def said():
    """The one note of a clean panel that has all the words, or ''."""

    def find(cleaned, *words):
        found = [note for note in cleaned.notes if all(word in note for word in words)]
        assert len(found) < 2, found
        return "".join(found)

    return find
