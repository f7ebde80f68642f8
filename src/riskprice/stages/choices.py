"""The index under other choices."""

from riskprice.messages import warn
from riskprice.results import Results, Tables
from riskprice.robustness.corrections import trace_corrections
from riskprice.robustness.curve import run_grid, summarise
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
    settings = results.settings
    paths = results["grid_paths"].sort_values(["number", "year"], ignore_index=True)
    conclusions = [Conclusion.parse(each) for each in settings["conclusions"]]
    seed = settings["draws"]["seed"]
    return {
        "curve_paths": paths,
        "specification_curve": summarise(paths, settings["grid"], conclusions),
        "corrections": trace_corrections(_variants(results), results.spec),
        "model_firms": simulate_model_firms(results["panel"], results["firms"], seed),
    }


def _variants(results: Results) -> Variants:
    return Variants(results["panel"], results["firms"])
