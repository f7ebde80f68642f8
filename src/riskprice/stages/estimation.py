"""Estimate the index from the panel in three steps: screen, solve and aggregate.

`vintages` holds the panel as it was known in each year. It is given in real time only, and then
takes the place of the panel.
"""

from typing import NamedTuple

import pandas as pd

from riskprice.aggregate.causes import split_yearly_changes
from riskprice.aggregate.coverage import describe_coverage, list_left_out, measure_cap_share
from riskprice.aggregate.influence import influence_note, leave_one_out
from riskprice.aggregate.level import doubt_level
from riskprice.aggregate.series import index_notes, market_series, sector_series
from riskprice.aggregate.series_influence import (
    find_series_influence,
    market_dispersion_note,
    sector_dispersion_note,
    sector_index_note,
)
from riskprice.clean import name_filers, tenor_note
from riskprice.messages import Minor, Routine, Urgent, warn
from riskprice.screen.statistics import measure_firms
from riskprice.screen.verdicts import judge_firms
from riskprice.settings.specification import Specification
from riskprice.solve.doubts import question_assumptions
from riskprice.solve.firm_years import (
    add_source_columns,
    as_first_known,
    solve_firm_years,
    unsolved_notes,
)
from riskprice.solve.unfinished_years import unfinished_note
from riskprice.stages.signatures import publishes


class Screened(NamedTuple):
    firms: pd.DataFrame
    verdicts: pd.DataFrame  # in real time, one for each firm in each year


@publishes("firms", per_spec=True)
def screen(
    panel: pd.DataFrame, spec: Specification, vintages: pd.DataFrame | None = None
) -> Screened:
    """Measure each firm's σ and μ, and judge by the filters whether the model fits it."""
    histories = vintages if spec.real_time else panel
    statistics = measure_firms(histories, spec.engine)
    verdicts = judge_firms(statistics, spec, histories)
    latest = verdicts.drop_duplicates("firm", keep="last").sort_values("firm", ignore_index=True)
    return Screened(latest.drop(columns=["as_of", "last_year"], errors="ignore"), verdicts)


class Solved(NamedTuple):
    firm_years: pd.DataFrame
    solved: pd.DataFrame  # in real time, every year of every vintage


@publishes("firm_years", per_spec=True)
def solve(
    panel: pd.DataFrame,
    dates: pd.DataFrame,
    verdicts: pd.DataFrame,
    spec: Specification,
    vintages: pd.DataFrame | None = None,
) -> Solved:
    """Solve for the price of risk, m̄, in each year of each kept firm."""
    warn(*question_assumptions(spec, panel["year"]))
    histories = vintages if spec.real_time else panel.assign(period_end=dates["period_end"])
    solved = solve_firm_years(histories, verdicts, spec)
    firm_years = add_source_columns(as_first_known(solved), histories)
    unsolved = name_filers(unsolved_notes(firm_years), panel)
    warn(*map(Routine, unsolved), unfinished_note(panel), tenor_note(spec))
    if spec.event_hazard and not spec.event_loss:
        warn("event_hazard changes nothing while event_loss is 0. Set the share that is lost.")
    return Solved(firm_years, solved)


class Aggregated(NamedTuple):
    market: pd.DataFrame
    sectors: pd.DataFrame
    influence: pd.DataFrame
    series_influence: pd.DataFrame
    left_out: pd.DataFrame


@publishes("market", "sectors", "influence", "series_influence", "left_out", per_spec=True)
def aggregate(
    solved: pd.DataFrame,
    panel: pd.DataFrame,
    firms: pd.DataFrame,
    source_firms: pd.DataFrame,
    spec: Specification,
    vintages: pd.DataFrame | None = None,
) -> Aggregated:
    """Combine the firms' m̄ into indices, and find who sways them and who is left out."""
    market = market_series(solved, spec.index)
    cap_share = measure_cap_share(solved, vintages if spec.real_time else panel)
    market["cap_share"] = market["year"].map(cap_share)
    influence = leave_one_out(solved, spec)
    series_influence = find_series_influence(solved, spec.index)
    left_out = list_left_out(source_firms, panel, firms)
    notes = [
        Routine(doubt_level(solved)),  # a command prints it beside the index, and not as a note
        *index_notes(market, spec.index),
        Urgent(influence_note(influence)),
        Minor(market_dispersion_note(series_influence)),
        Minor(sector_index_note(series_influence)),
        Routine(sector_dispersion_note(series_influence)),
        Routine(describe_coverage(market, left_out)),
    ]
    warn(*name_filers(notes, source_firms))
    sectors = sector_series(solved, spec.index)
    return Aggregated(market, sectors, influence, series_influence, left_out)


class Explained(NamedTuple):
    change_causes: pd.DataFrame


@publishes("change_causes", per_spec=True)
def causes(solved: pd.DataFrame, spec: Specification) -> Explained:
    """Split each year's change in the index among its causes."""
    return Explained(split_yearly_changes(solved, spec))
