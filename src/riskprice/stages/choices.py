"""The index under other choices."""

from riskprice.estimation.statistics import measure_firms
from riskprice.messages import warn
from riskprice.results import Results, Tables
from riskprice.robustness.corrections import trace_corrections
from riskprice.robustness.curve import combinations, run_grid, specifications, summarise
from riskprice.robustness.diagnostics import simulate_model_firms
from riskprice.robustness.variants import Variants, run_scenarios
from riskprice.settings.robustness import Conclusion


def sensitivity(results: Results) -> Tables:
    table = run_scenarios(_variants(results), results.spec, results.settings["scenarios"])
    warn(*table["note"].unique())
    return {"sensitivity": table}


def grid(results: Results) -> Tables:
    paths = run_grid(_variants(results), results.spec, results.settings["grid"], *results.chunk)
    return {"grid_paths": paths}


def choices(results: Results) -> Tables:
    settings, variants, panel = results.settings, _variants(results), results["panel"]
    paths = results["grid_paths"].sort_values(["number", "year"], ignore_index=True)
    sensible = list(specifications(variants, results.spec, settings["grid"]))
    curve = combinations(settings["grid"]).loc[sensible]
    conclusions = [Conclusion.parse(each) for each in settings["conclusions"]]
    kept = measure_firms(panel[panel["firm"].isin(results["firm_years"]["firm"].unique())])
    return {
        "curve_paths": paths,
        "specification_curve": summarise(paths, curve, conclusions),
        "corrections": trace_corrections(variants, results.spec),
        "model_firms": simulate_model_firms(panel, kept, settings["draws"]["seed"]),
    }


def _variants(results: Results) -> Variants:
    return Variants(results["panel"], lambda: results["vintages"])
