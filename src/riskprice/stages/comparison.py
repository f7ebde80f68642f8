"""The index beside itself in real time and without suspects, and beside another dataset's."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from riskprice.aggregate.series import market_series, well_covered
from riskprice.checks.robustness.agreement import differing_verdicts, shared_firm_years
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
    live, live_debiased = _studies(vintages, (spec, debiased), real_time=True)
    hindsight, hindsight_debiased = _studies(panel, (spec, debiased), real_time=False)
    shown = ["year", "firms", "mbar"]
    table = hindsight.market[shown].merge(
        live.market[shown], "outer", "year", suffixes=("_hindsight", "_real_time")
    )
    differing = differing_verdicts(live.verdicts, hindsight.verdicts)
    table["verdicts_differ"] = table["year"].map(differing)
    for name, study in (("hindsight", hindsight_debiased), ("real_time", live_debiased)):
        table[f"debiased_{name}"] = table["year"].map(study.market.set_index("year")["mbar"])
    return RealTime(table, live.firm_years, live.market)


class SuspectEffect(NamedTuple):
    suspect_effect: pd.DataFrame


def suspect_effect(
    panel: pd.DataFrame, panel_without_suspects: pd.DataFrame, spec: Specification
) -> SuspectEffect:
    """Both sides are in hindsight, which is how the suspects were found."""
    spec = spec.changed({"real_time": False})
    without = Variants(panel_without_suspects).market(spec)
    market = Variants(panel).market(spec) if len(without) else without
    both = well_covered(market).reset_index().merge(without, on="year", suffixes=("", "_without"))
    return SuspectEffect(both)


class OtherDataset(NamedTuple):
    shared_firm_years: pd.DataFrame
    other_market: pd.DataFrame


@publishes("shared_firm_years", part="other_dataset")
def other_dataset(
    panel: pd.DataFrame,
    dates: pd.DataFrame,
    firm_years: pd.DataFrame,
    spec: Specification,
    debiased: Specification,
    other_source: NamedSource,
) -> OtherDataset:
    """The two are never spliced: a joint between vendors would make a false jump in δ."""
    try:
        other = _other_study(other_source, spec, debiased)
    except InputError as error:
        raise InputError(f"compare_with {other_source.name}: {error}") from None
    markets = {"headline": other.market, "debiased": other.debiased_market}
    caveats = Caveats.of(other.panel).sentences()
    if other.spec_name:
        caveats.append("It was estimated with settings of its own.")
    return OtherDataset(
        shared_firm_years=shared_firm_years(
            (panel, dates, firm_years), (other.panel, other.dates, other.firm_years)
        ),
        other_market=pd.concat(markets, names=["spec"])
        .reset_index("spec")
        .assign(dataset=other.name, spec_name=other.spec_name, caveat=" ".join(caveats)),
    )


def _other_study(source: NamedSource, spec: Specification, debiased: Specification) -> Finished:
    """A finished study is taken as it is. Other data are estimated as this dataset is."""
    if isinstance(source.origin, Finished):
        return source.origin
    if result_files(source.origin):
        return read_results(locate(source.origin))
    cleaned = clean_source(source.origin, source.settings)
    own, second = _studies(cleaned.panel, (spec, debiased), real_time=False)
    return Finished(
        source.name, "", cleaned.panel, cleaned.dates, own.firm_years, own.market, second.market
    )


class _Study(NamedTuple):
    verdicts: pd.DataFrame
    firm_years: pd.DataFrame
    market: pd.DataFrame


def _studies(panel: pd.DataFrame, specs: Iterable[Specification], real_time: bool) -> list[_Study]:
    statistics, studies = measure_firms(panel), []
    for spec in specs:
        fast = spec.changed({"real_time": real_time, "engine": "fast"})
        verdicts = judge_firms(statistics, fast, panel)
        solved = solve_firm_years(panel, verdicts, fast)
        studies.append(_Study(verdicts, as_first_known(solved), market_series(solved, fast.index)))
    return studies
