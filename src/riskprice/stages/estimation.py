"""From the panel to the index."""

import pandas as pd

from riskprice.aggregation.influence import influence_note, leave_one_out
from riskprice.aggregation.series import index_notes, market_series, sector_series
from riskprice.estimation.solve import as_first_known, solve_firm_years, unsolved_notes
from riskprice.estimation.statistics import measure_firms
from riskprice.estimation.verdicts import judge_firms
from riskprice.messages import warn
from riskprice.results import Results, Tables
from riskprice.sources.yields import tenor_note


def screen(results: Results) -> Tables:
    spec = results.spec
    verdicts = judge_firms(measure_firms(_histories(results), spec.engine), spec)
    # In real time a firm is judged in each year, and `firms` shows the last.
    firms = verdicts.drop_duplicates("firm", keep="last").sort_values("firm", ignore_index=True)
    return {
        "firms": firms.drop(columns=["as_of", "last_year"], errors="ignore"),
        "verdicts": verdicts,
    }


def solve(results: Results) -> Tables:
    spec = results.spec
    solved = solve_firm_years(_histories(results), results["verdicts"], spec)
    firm_years = as_first_known(solved)
    warn(*unsolved_notes(firm_years), tenor_note(spec))
    if spec.event_hazard and not spec.event_loss:
        warn("event_hazard changes nothing while event_loss is 0. Set the share that is lost.")
    return {"firm_years": firm_years, "solved": solved}


def aggregate(results: Results) -> Tables:
    rows, spec = results["solved"], results.spec
    market, influence = market_series(rows, spec.index), leave_one_out(rows, spec)
    warn(*index_notes(market, spec.index), influence_note(influence))
    sectors = sector_series(rows, spec.index)
    return {"market": market, "sectors": sectors, "influence": influence}


def _histories(results: Results) -> pd.DataFrame:
    return results["vintages" if results.spec.real_time else "panel"]
