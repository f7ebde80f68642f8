"""From the panel to the index."""

from riskprice.aggregation.series import index_notes, market_series, sector_series
from riskprice.estimation.filters import judge_firms
from riskprice.estimation.solve import solve_firm_years, unsolved_notes
from riskprice.estimation.statistics import measure_firms
from riskprice.messages import warn
from riskprice.results import Results, Tables


def screen(results: Results) -> Tables:
    return {
        "firms": judge_firms(measure_firms(results["panel"], results.spec.engine), results.spec)
    }


def solve(results: Results) -> Tables:
    firm_years = solve_firm_years(results["panel"], results["firms"], results.spec)
    warn(*unsolved_notes(firm_years))
    return {"firm_years": firm_years}


def aggregate(results: Results) -> Tables:
    market = market_series(results["firm_years"], results.spec.index)
    warn(*index_notes(market))
    return {"market": market, "sectors": sector_series(results["firm_years"], results.spec.index)}
