"""The comparison with credit markets, by year and by grade."""

import numpy as np
import pandas as pd

from riskprice.checks.validation.calibration import MATCHED
from riskprice.checks.validation.ranks import FEWEST_FIRMS
from riskprice.clean import GRADES

SPREADS = ["spread", "spread_debiased"]
LETTERS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")
SOURCES = ("_calibrated", "", "_debiased")


def full_years(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of the years with at least half as many as the fullest, which can be compared."""
    counts = rows.groupby("year")["year"].transform("size")
    return rows[counts >= counts.max() / 2]


def levels_by_year(comparison: pd.DataFrame) -> pd.DataFrame:
    """Median quotes and model spreads in basis points, and their rank correlations."""
    rows = comparison.dropna(subset=["quote", "spread"])
    years = rows.groupby("year")
    table = (1e4 * years[["quote", *SPREADS]].median()).add_suffix("_bp")
    table.insert(0, "firms", years.size())
    ranks = {year: some[["quote", *SPREADS]].corr("spearman")["quote"] for year, some in years}
    ranks = pd.DataFrame(ranks, index=SPREADS).T.add_suffix("_correlation")
    return table.join(ranks[table["firms"] >= FEWEST_FIRMS]).reset_index()


def summarise_by_grade(comparison: pd.DataFrame) -> pd.DataFrame:
    """Medians for each letter grade. A rating split between two grades takes the lower."""
    rows = comparison.dropna(subset=["notch", "spread"])
    names = [*LETTERS[:-1], f"{LETTERS[-1]} or lower"]
    # A grade starts at its plus, one notch before its middle, and takes the half notch before that.
    edges = [0, *(GRADES[letter] - 1.5 for letter in LETTERS[1:]), np.inf]
    grade = pd.cut(rows["notch"].astype(float), edges, right=False, labels=names).rename("grade")
    grades = rows.groupby(grade, observed=True)
    table = (1e4 * grades[SPREADS].median()).add_suffix("_bp")
    table.insert(0, "firm_years", grades.size())
    return table.join(grades[["leverage", "naive"]].median()).reset_index().astype({"grade": "str"})


def calibration_by_year(calibration: pd.DataFrame) -> pd.DataFrame:
    """The cap-weighted m̄ and the median σ from each source, over the matched quotes."""
    matched = calibration["status"] == MATCHED
    table = matched.groupby(calibration["year"]).agg(quotes="size", matched="sum")
    rows = calibration[matched]
    for source in SOURCES:
        table[f"mbar{source}"] = _weighted_mean(rows, f"mbar{source}")
    sigmas = rows.groupby("year")[[f"sigma{source}" for source in SOURCES]].median()
    usual = _weighted_mean(rows, "mbar_usual_recovery")
    return table.join(sigmas).assign(mbar_usual_recovery=usual).reset_index()


def _weighted_mean(rows: pd.DataFrame, column: str) -> pd.Series:
    """By year and market cap, over the rows that have a value."""
    cap = rows["market_cap"].where(rows[column].notna())
    weighted, total = (
        each.groupby(rows["year"]).sum(min_count=1) for each in (rows[column] * cap, cap)
    )
    return weighted / total
