"""Recomputing each claim in data/bundled/thesis_claims.yaml from the thesis's panel."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from riskprice.aggregate.series import market_series, sector_means, sector_series
from riskprice.checks.robustness.variants import Variants
from riskprice.screen.statistics import measure_firms
from riskprice.screen.verdicts import judge_firms, kept_firms
from riskprice.settings.specification import Specification
from riskprice.solve.firm_years import solve_firm_years

TELECOM = "Telecommunications Services"  # the thesis reports it apart from the other sectors
HIGHER_RATE = 0.0435  # the thesis's alternative constant rate


@dataclass(frozen=True)
class Recomputed:
    values: Sequence[float]
    published: Sequence[str] = ()  # for the claims whose values come from a table
    holds: bool | None = None  # for a claim that is a statement


def recompute(
    panel: pd.DataFrame, spec: Specification, tables: pd.DataFrame
) -> dict[str, Recomputed]:
    """Recompute each claim, by its key. `tables` is the thesis's Tables 4.1 and 4.2, as text."""
    firms = judge_firms(measure_firms(panel), spec)
    firm_years = solve_firm_years(panel, firms, spec.changed({"engine": "fast"}))
    market = market_series(firm_years, spec.index).set_index("year")
    sectors = sector_series(firm_years, spec.index)

    verdicts = ["correlation", "mean_reversion", "normality", "kept"]
    verdict_counts = firms["verdict"].value_counts().reindex(verdicts, fill_value=0)
    # Table 3.1 shows the panel's first rows, with the coupon in percent.
    example_columns = ["state_variable", "fixed_costs", "liabilities", "coupon_rate", "market_cap"]
    example = panel.head(4).assign(coupon_rate=lambda rows: 100 * rows["coupon_rate"])
    sector_growth = sector_means(firms, firm_years, "mu").groupby("sector").mean()
    other_sectors = tables.loc[tables["sector"] != TELECOM, "sector"].unique()
    is_telecom = sectors["sector"] == TELECOM
    other_indices = sectors.loc[~is_telecom, "mbar"]

    values = {
        "sample": [len(firms), *verdict_counts],
        "first_year_firms": [market["firms"][1998]],
        "data_example": example[example_columns].to_numpy().ravel(),
        "sector_growth": sector_growth.reindex(other_sectors),
        "insignificant_growth": [(kept_firms(firms)["mu_p"] > spec.alpha).sum()],
        "mean_volatility": [sector_means(firms, firm_years, "sigma").mean()],
        "crisis_index": market["mbar"][[2007, 2008]],
        "telecom_peak": [sectors.loc[is_telecom, "mbar"].max()],
        "sector_range": [other_indices.min(), other_indices.max()],
        "dispersion": [market["cv"].max(), *market["cv"][[2008, 2017]]],
        "technology_dispersion": [sectors.loc[sectors["sector"] == "Technology", "cv"].max()],
    }
    return {
        **{key: Recomputed(list(value)) for key, value in values.items()},
        **_recompute_other_rates(panel, spec, market["mbar"]),
        **_recompute_sector_tables(tables, sectors),
    }


def _recompute_other_rates(
    panel: pd.DataFrame, spec: Specification, index: pd.Series
) -> dict[str, Recomputed]:
    variants = Variants(panel)

    def index_at(rate: float | str) -> pd.Series:
        return variants.market(spec.changed({"rate": rate})).set_index("year")["mbar"]

    fall_at_higher_rate = index - index_at(HIGHER_RATE)
    at_yearly_rates = index_at("ten_year")
    end, crisis = at_yearly_rates[[2017, 2008]]
    return {
        "higher_rate": Recomputed(list(fall_at_higher_rate[[1998, 2008]])),
        "yearly_rates_rise": Recomputed(list(at_yearly_rates[[1999, 2002]])),
        "yearly_rates_end_higher": Recomputed([end, crisis], holds=bool(end > crisis)),
    }


def _recompute_sector_tables(tables: pd.DataFrame, sectors: pd.DataFrame) -> dict[str, Recomputed]:
    """Pair the tables' counts and weights with ours. Years when firms enter are graded apart."""
    paired = tables.merge(sectors, how="left", on=["year", "sector"], suffixes=("_thesis", ""))
    firm_counts = paired["firms_thesis"].astype(int).groupby(paired["year"]).sum()
    has_entry = paired["year"].map(firm_counts.diff() > 0)

    def pair(rows: pd.DataFrame, column: str) -> Recomputed:
        return Recomputed(list(rows[column].fillna(0)), published=list(rows[f"{column}_thesis"]))

    return {
        "sector_firms": pair(paired, "firms"),
        "weights_without_entry": pair(paired[~has_entry], "weight"),
        "weights_with_entry": pair(paired[has_entry], "weight"),
    }
