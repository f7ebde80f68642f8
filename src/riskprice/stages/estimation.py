"""From the panel to the index."""

import pandas as pd

from riskprice.aggregation.influence import influence_note, leave_one_out
from riskprice.aggregation.series import index_notes, market_series, sector_series
from riskprice.estimation.solve import solve_firm_years, unsolved_notes
from riskprice.estimation.statistics import measure_firms
from riskprice.estimation.verdicts import judge_firms
from riskprice.messages import warn
from riskprice.results import Results, Tables


def screen(results: Results) -> Tables:
    spec = results.spec
    verdicts = judge_firms(measure_firms(histories(results), spec.engine), spec)
    # In real time a firm is judged in each year, and `firms` shows the last time.
    firms = verdicts.drop_duplicates("firm", keep="last").sort_values("firm", ignore_index=True)
    return {"firms": firms, "verdicts": verdicts}


def solve(results: Results) -> Tables:
    spec = results.spec
    firm_years = solve_firm_years(histories(results), results["verdicts"], spec)
    warn(*unsolved_notes(firm_years))
    if spec.event_hazard and not spec.event_loss:
        warn("event_hazard changes nothing while event_loss is 0. Set the share that is lost.")
    return {"firm_years": firm_years}


def aggregate(results: Results) -> Tables:
    rows, spec = results["firm_years"], results.spec
    market, influence = market_series(rows, spec.index, spec.real_time), leave_one_out(rows, spec)
    warn(*index_notes(market, spec.index), influence_note(influence))
    sectors = sector_series(rows, spec.index, spec.real_time)
    return {"market": market, "sectors": sectors, "influence": influence}


def histories(results: Results) -> pd.DataFrame:
    return results["vintages" if results.spec.real_time else "panel"]
