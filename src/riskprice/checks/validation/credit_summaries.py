"""Summaries, by year and by grade, of the tables that `market_credit` builds."""

import numpy as np
import pandas as pd

from riskprice.checks.validation.calibration import MATCHED
from riskprice.checks.validation.ranks import FEWEST_FIRMS
from riskprice.clean import GRADES

SPREADS = ["spread", "spread_debiased"]
LETTERS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")
SUFFIXES = ("_calibrated", "", "_debiased")  # σ and m̄ from the quotes, the headline, the posterior
BASIS_POINTS = 1e4  # in a spread of one


def full_years(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the years with at least half as many rows as the fullest, since they can be compared."""
    counts = rows.groupby("year")["year"].transform("size")
    return rows[counts >= counts.max() / 2]


def levels_by_year(comparison: pd.DataFrame) -> pd.DataFrame:
    """Tabulate the median quote and model spreads in basis points, and their rank correlations."""
    years = comparison.dropna(subset=["quote", "spread"]).groupby("year")
    table = (BASIS_POINTS * years[["quote", *SPREADS]].median()).add_suffix("_bp")
    table.insert(0, "firms", years.size())
    by_year = {year: rows[["quote", *SPREADS]].corr("spearman")["quote"] for year, rows in years}
    correlations = pd.DataFrame(by_year, index=SPREADS).T.add_suffix("_correlation")
    return table.join(correlations[table["firms"] >= FEWEST_FIRMS]).reset_index()


def summarise_by_grade(comparison: pd.DataFrame) -> pd.DataFrame:
    """Tabulate medians for each letter grade. A rating split between two grades takes the lower."""
    rows = comparison.dropna(subset=["notch", "spread"])
    names = [*LETTERS[:-1], f"{LETTERS[-1]} or lower"]
    # A grade starts at its plus, one notch before its middle, and takes the half notch before that.
    edges = [0, *(GRADES[letter] - 1.5 for letter in LETTERS[1:]), np.inf]
    grade = pd.cut(rows["notch"].astype(float), edges, right=False, labels=names).rename("grade")
    grades = rows.groupby(grade, observed=True)
    table = (BASIS_POINTS * grades[SPREADS].median()).add_suffix("_bp")
    table.insert(0, "firm_years", grades.size())
    return table.join(grades[["leverage", "naive"]].median()).reset_index().astype({"grade": "str"})


def calibration_by_year(calibration: pd.DataFrame) -> pd.DataFrame:
    """Tabulate each estimate's cap-weighted m̄ and median σ, over the matched quotes."""
    is_matched = calibration["status"] == MATCHED
    table = is_matched.groupby(calibration["year"]).agg(quotes="size", matched="sum")
    rows = calibration[is_matched]
    for suffix in SUFFIXES:
        table[f"mbar{suffix}"] = _weighted_mean(rows, f"mbar{suffix}")
    sigmas = rows.groupby("year")[[f"sigma{suffix}" for suffix in SUFFIXES]].median()
    at_usual_recovery = _weighted_mean(rows, "mbar_usual_recovery")
    return table.join(sigmas).assign(mbar_usual_recovery=at_usual_recovery).reset_index()


def _weighted_mean(rows: pd.DataFrame, column: str) -> pd.Series:
    """Average a column by year, weighted by market cap, over the rows that have a value."""
    caps = rows["market_cap"].where(rows[column].notna())
    weighted_sums = (rows[column] * caps).groupby(rows["year"]).sum(min_count=1)
    return weighted_sums / caps.groupby(rows["year"]).sum(min_count=1)
