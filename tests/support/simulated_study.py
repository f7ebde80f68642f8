"""Simulated inputs for every optional part of the study, as small as will serve."""

import numpy as np
import pandas as pd

from riskprice.clean import simulated_statements

YEARS = range(2006, 2018)
# The settings that name the files of market data which `write_inputs` writes.
MARKETS = {
    "prices": "prices.csv",
    "returns": "returns.csv",
    "factors": "factors.csv",
    "quotes": "quotes.csv",
    "ratings": "ratings.csv",
}


def write_inputs(folder):
    """Write my.csv with 26 firms' statements, and market data. Return the statements."""
    rng = np.random.default_rng(7)
    statements = simulated_statements().query("year in @YEARS").reset_index(drop=True)
    firms = statements["firm"].unique()
    statements["country"] = np.where(statements["firm"].isin(firms[::2]), "PT", "US")

    months = pd.date_range("2006-01-31", "2019-12-31", freq="ME", name="date")
    draws = rng.normal(0.01, 0.05, (len(months), len(firms)))
    returns = pd.DataFrame(draws, months, pd.Index(firms, name="ticker"))
    year_ends = statements[["firm"]].assign(date=statements["year"].astype(str) + "-12-31")
    factors = rng.normal(0.005, 0.03, (len(months), 4))
    tables = {
        "my": statements,
        "prices": (50 * (1 + returns).cumprod()).stack().rename("price").reset_index(),
        "returns": returns.stack().rename("return").reset_index(),
        "factors": pd.DataFrame(factors, months, ["Mkt-RF", "SMB", "HML", "RF"]).reset_index(),
        "quotes": year_ends.assign(spread_bp=rng.uniform(30, 300, len(year_ends))).tail(24),
        "ratings": year_ends.assign(rating=rng.choice(["AA", "A", "BBB"], len(year_ends))),
        "outside": pd.DataFrame({"year": YEARS, "fear": rng.uniform(10, 40, len(YEARS))}),
        "yields": pd.DataFrame({"year": YEARS, "yield": rng.uniform(2, 5, len(YEARS))}),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.4f")
    return statements
