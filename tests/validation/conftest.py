import numpy as np
import pandas as pd
import pytest

from riskprice.checks.validation.period_returns import Returns


@pytest.fixture(scope="session")
def world():
    """Simulated firm-years with random signals, and monthly returns that ignore them.

    Each year's values are public at the end of the next June.
    """

    def build(seed, firms=40, years=12):
        rng = np.random.default_rng(seed)
        ids, span = [f"F{n:03d}" for n in range(firms)], range(2000, 2000 + years)
        rows = pd.MultiIndex.from_product([ids, span], names=["firm", "year"]).to_frame(index=False)
        rows = rows.assign(
            sector=np.repeat([f"Sector {n % 3}" for n in range(firms)], years),
            cap_date=pd.to_datetime(rows["year"].astype(str) + "-12-31"),
            **{
                name: rng.lognormal(size=len(rows))
                for name in ("mbar", "equity_premium", "state_variable", "market_cap")
            },
        )
        months = range(12 * 2000, 12 * (2002 + years))
        values = rng.normal(0.01, 0.06, (len(months), firms)) + rng.normal(
            0, 0.04, (len(months), 1)
        )
        formed = pd.Series({year: 12 * (year + 1) + 5 for year in span})
        return rows, formed, Returns(pd.DataFrame(values, months, ids), 1)

    return build
