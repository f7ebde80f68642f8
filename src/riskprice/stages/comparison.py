"""What the index is compared with: outside series, another dataset, and itself in real time."""

import pandas as pd

from riskprice.aggregation.series import market_series, well_covered
from riskprice.errors import InputError
from riskprice.estimation.solve import as_first_known, solve_firm_years
from riskprice.estimation.statistics import measure_firms
from riskprice.estimation.verdicts import judge_firms
from riskprice.panel.cleaning import clean_source
from riskprice.panel.schema import Caveats
from riskprice.results import Results, Tables
from riskprice.robustness.agreement import differing_verdicts, shared_firm_years
from riskprice.robustness.comparison import read_comparisons
from riskprice.robustness.variants import Variants
from riskprice.settings.robustness import Comparison
from riskprice.settings.source import SourceSettings
from riskprice.settings.specification import Specification


def outside(results: Results) -> Tables:
    entries = results.settings["comparisons"]
    return {"outside": read_comparisons({n: Comparison.parse(e) for n, e in entries.items()})}


def real_time(results: Results) -> Tables:
    now, later = (results.spec.changed({"real_time": flag}) for flag in (True, False))
    verdicts, firm_years, market = _study(results["vintages"], now)
    firms, _, hindsight = _study(results["panel"], later)
    table = hindsight[["year", "firms", "mbar"]].merge(
        market[["year", "firms", "mbar"]], "outer", "year", suffixes=("_hindsight", "_real_time")
    )
    table["verdicts_differ"] = table["year"].map(differing_verdicts(verdicts, firms))
    return {"real_time": table, "real_time_firm_years": firm_years, "real_time_market": market}


def suspect_effect(results: Results) -> Tables:
    """Both sides are in hindsight, which is how the suspects were found."""
    spec, others = results.spec.changed({"real_time": False}), results["panel_without_suspects"]
    without = Variants(others).market(spec)
    market = Variants(results["panel"]).market(spec) if len(without) else without
    both = well_covered(market).reset_index().merge(without, on="year", suffixes=("", "_without"))
    return {"suspect_effect": both}


def other_dataset(results: Results) -> Tables:
    """The two are never spliced: a joint between vendors would make a false jump in δ."""
    other = results.settings["other_source"]
    specs = {
        "headline": results.spec,
        "debiased": Specification.parse(results.settings["debiased"]),
    }
    try:
        cleaned = clean_source(other["origin"], SourceSettings.parse(other["settings"]))
        studies = {
            n: _study(cleaned.panel, s.changed({"real_time": False})) for n, s in specs.items()
        }
    except InputError as error:
        raise InputError(f"compare_with {other['name']}: {error}") from None
    markets = pd.concat({name: study[2] for name, study in studies.items()}, names=["spec"])
    ours = results["panel"], results["dates"], results["firm_years"]
    return {
        "other_market": markets.reset_index("spec").assign(
            dataset=other["name"], caveat=" ".join(Caveats.of(cleaned.panel).sentences())
        ),
        "shared_firm_years": shared_firm_years(
            ours, (cleaned.panel, cleaned.dates, studies["headline"][1])
        ),
    }


def _study(panel: pd.DataFrame, spec: Specification) -> tuple[pd.DataFrame, ...]:
    firms = judge_firms(measure_firms(panel), spec)
    solved = solve_firm_years(panel, firms, spec.changed({"engine": "fast"}))
    return firms, as_first_known(solved), market_series(solved, spec.index)
