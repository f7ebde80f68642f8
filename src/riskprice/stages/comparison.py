"""Compare the index with itself in real time, without suspect values, and on other data."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from riskprice.aggregate.series import market_series, well_covered
from riskprice.checks.robustness.agreement import differing_verdicts, shared_firm_years
from riskprice.checks.robustness.differences import Inputs, tabulate_differences
from riskprice.checks.robustness.finished import Finished, read_results
from riskprice.checks.robustness.variants import Variants
from riskprice.clean import Caveats, clean_source
from riskprice.errors import InputError
from riskprice.locations import locate, result_files
from riskprice.screen.statistics import measure_firms
from riskprice.screen.verdicts import judge_firms
from riskprice.settings.setup import NamedSource
from riskprice.settings.specification import Specification
from riskprice.solve.firm_years import as_first_known, solve_firm_years
from riskprice.stages.signatures import publishes


class RealTime(NamedTuple):
    real_time: pd.DataFrame
    real_time_firm_years: pd.DataFrame
    real_time_market: pd.DataFrame


def real_time(
    panel: pd.DataFrame, vintages: pd.DataFrame, spec: Specification, debiased: Specification
) -> RealTime:
    """Estimate the index from what was known in each year, and set it beside hindsight's."""
    as_known, as_known_debiased = _estimate_each(vintages, (spec, debiased), real_time=True)
    hindsight, hindsight_debiased = _estimate_each(panel, (spec, debiased), real_time=False)
    columns = ["year", "firms", "mbar"]
    table = hindsight.market[columns].merge(
        as_known.market[columns], how="outer", on="year", suffixes=("_hindsight", "_real_time")
    )
    differing = differing_verdicts(as_known.verdicts, hindsight.verdicts)
    table["verdicts_differ"] = table["year"].map(differing)
    for name, estimated in (("hindsight", hindsight_debiased), ("real_time", as_known_debiased)):
        index = estimated.market.set_index("year")["mbar"]
        table[f"debiased_{name}"] = table["year"].map(index)
    return RealTime(table, as_known.firm_years, as_known.market)


class SuspectEffect(NamedTuple):
    suspect_effect: pd.DataFrame


def suspect_effect(
    panel: pd.DataFrame, panel_without_suspects: pd.DataFrame, spec: Specification
) -> SuspectEffect:
    """Estimate the index with and without the values that look like slips.

    Both are estimated with hindsight, which is how the suspects were found.
    """
    spec = spec.changed({"real_time": False})
    without = Variants(panel_without_suspects).market(spec)
    # With nothing to compare, the empty table serves for both sides.
    market = Variants(panel).market(spec) if len(without) else without
    both = well_covered(market).reset_index().merge(without, on="year", suffixes=("", "_without"))
    return SuspectEffect(both)


class OtherDataset(NamedTuple):
    shared_firm_years: pd.DataFrame
    other_market: pd.DataFrame
    differences: pd.DataFrame


@publishes("shared_firm_years", part="other_dataset")
def other_dataset(
    panel: pd.DataFrame,
    dates: pd.DataFrame,
    firm_years: pd.DataFrame,
    spec: Specification,
    debiased: Specification,
    names: dict[str, str],
    source: NamedSource,
    other_source: NamedSource,
) -> OtherDataset:
    """Set another dataset's index and firm-years beside this one's.

    The two are never spliced: a joint between vendors would make a false jump in δ.
    """
    this = Inputs(source, panel, names["spec"], spec, debiased)
    try:
        other = _get_other_results(other_source, this)
    except InputError as error:
        raise InputError(f"compare_with {other_source.name}: {error}") from None
    markets = {"headline": other.market, "debiased": other.debiased_market}
    caveats = Caveats.of(other.inputs.panel).sentences()
    return OtherDataset(
        shared_firm_years=shared_firm_years(
            (panel, dates, firm_years), (other.inputs.panel, other.dates, other.firm_years)
        ),
        other_market=pd.concat(markets, names=["spec"])
        .reset_index("spec")
        .assign(spec_name=other.inputs.spec_name, caveat=" ".join(caveats)),
        differences=tabulate_differences(this, other.inputs),
    )


def _get_other_results(source: NamedSource, this: Inputs) -> Finished:
    """Take finished results as they are, or else estimate the source as `this` study does."""
    if isinstance(source.origin, Finished):
        return source.origin
    if result_files(source.origin):
        return read_results(locate(source.origin))
    cleaned = clean_source(source.origin, source.settings)
    spec, debiased = (each.changed({"real_time": False}) for each in (this.spec, this.debiased))
    headline, debiased_estimate = _estimate_each(cleaned.panel, (spec, debiased), real_time=False)
    return Finished(
        inputs=Inputs(source, cleaned.panel, this.spec_name, spec, debiased),
        dates=cleaned.dates,
        firm_years=headline.firm_years,
        market=headline.market,
        debiased_market=debiased_estimate.market,
    )


class _Estimated(NamedTuple):
    verdicts: pd.DataFrame
    firm_years: pd.DataFrame
    market: pd.DataFrame


def _estimate_each(
    panel: pd.DataFrame, specs: Iterable[Specification], real_time: bool
) -> list[_Estimated]:
    """Screen, solve and aggregate the panel under each specification."""
    statistics = measure_firms(panel)
    estimates = []
    for spec in specs:
        fast = spec.changed({"real_time": real_time, "engine": "fast"})
        verdicts = judge_firms(statistics, fast, panel)
        solved = solve_firm_years(panel, verdicts, fast)
        market = market_series(solved, fast.index)
        estimates.append(_Estimated(verdicts, as_first_known(solved), market))
    return estimates
