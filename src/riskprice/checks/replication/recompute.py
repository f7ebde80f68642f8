"""Our value for each claim in data/bundled/thesis_claims.yaml."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from riskprice.aggregate.series import market_series, sector_means, sector_series
from riskprice.checks.robustness.variants import Variants
from riskprice.screen.statistics import measure_firms
from riskprice.screen.verdicts import judge_firms, kept_firms
from riskprice.settings.specification import Specification
from riskprice.solve.firm_years import solve_firm_years

TELECOM = "Telecommunications Services"


@dataclass(frozen=True)
class Recomputed:
    values: Sequence[float]
    published: Sequence[str] = ()  # for the claims whose values come from a table
    holds: bool | None = None  # for a claim that is a statement


def recompute(
    panel: pd.DataFrame, spec: Specification, tables: pd.DataFrame
) -> dict[str, Recomputed]:
    """`tables` is the thesis's Tables 4.1 and 4.2, as text."""
    firms = judge_firms(measure_firms(panel), spec)
    firm_years = solve_firm_years(panel, firms, spec.changed({"engine": "fast"}))
    market, sectors = (series(firm_years, spec.index) for series in (market_series, sector_series))
    market, verdicts = market.set_index("year"), firms["verdict"].value_counts()
    variants = Variants(panel)
    higher, yearly = (
        variants.market(spec.changed({"rate": rate})).set_index("year")["mbar"]
        for rate in (0.0435, "ten_year")
    )
    example = panel.head(4).assign(coupon_rate=lambda rows: 100 * rows["coupon_rate"])
    shown = ["state_variable", "fixed_costs", "liabilities", "coupon_rate", "market_cap"]
    others = tables["sector"][tables["sector"] != TELECOM].unique()
    plotted = sectors.loc[sectors["sector"] != TELECOM, "mbar"]
    filters = ("correlation", "mean_reversion", "normality", "kept")

    values = {
        "sample": [len(firms), *verdicts.reindex(filters, fill_value=0)],
        "first_year_firms": [market["firms"][1998]],
        "data_example": example[shown].to_numpy().ravel(),
        "sector_growth": sector_means(firms, firm_years, "mu")
        .groupby("sector")
        .mean()
        .reindex(others),
        "insignificant_growth": [(kept_firms(firms)["mu_p"] > spec.alpha).sum()],
        "mean_volatility": [sector_means(firms, firm_years, "sigma").mean()],
        "crisis_index": market["mbar"][[2007, 2008]],
        "telecom_peak": [sectors.loc[sectors["sector"] == TELECOM, "mbar"].max()],
        "sector_range": [plotted.min(), plotted.max()],
        "dispersion": [market["cv"].max(), *market["cv"][[2008, 2017]]],
        "technology_dispersion": [sectors.loc[sectors["sector"] == "Technology", "cv"].max()],
        "higher_rate": (market["mbar"] - higher)[[1998, 2008]],
        "yearly_rates_rise": yearly[[1999, 2002]],
    }
    found = {key: Recomputed(list(value)) for key, value in values.items()}
    end, crisis = yearly[[2017, 2008]]
    found["yearly_rates_end_higher"] = Recomputed([end, crisis], holds=bool(end > crisis))

    both = tables.merge(sectors, "left", ["year", "sector"], suffixes=("_thesis", ""))
    counts = both["firms_thesis"].astype(int).groupby(both["year"]).sum()
    entry = both["year"].map(counts.diff() > 0)
    for key, rows, column in (
        ("sector_firms", both, "firms"),
        ("weights_without_entry", both[~entry], "weight"),
        ("weights_with_entry", both[entry], "weight"),
    ):
        found[key] = Recomputed(list(rows[column].fillna(0)), list(rows[f"{column}_thesis"]))
    return found
