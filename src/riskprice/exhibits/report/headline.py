"""The sentences that open the report and close the run."""

from riskprice.aggregate.influence import influence_note
from riskprice.aggregate.series import well_covered
from riskprice.exhibits.content import band_kind, band_meaning
from riskprice.exhibits.report.finished_run import FinishedRun
from riskprice.exhibits.report.key_numbers import Numbers
from riskprice.screen.verdicts import describe_dropped_firms
from riskprice.wording import count


def headline(run: FinishedRun, n: Numbers) -> str:
    market = run.results["market"]
    firms = "1 firm" if n["firms_counted"] == "1" else f"{n['firms_counted']} firms"
    few = int(market["mbar"].count()) - len(well_covered(market))
    thin = f", without {count(few, 'year')} of few firms" if few else ""
    lines = [
        *run.caveats.sentences(),
        f"Dataset {run.dataset}, specification {run.specs[-1]}: "
        f"{firms}, {n['first_year']} to {n['last_year']}{thin}.",
        describe_dropped_firms(run.results["firms"]),
        f"The market price of risk averages {n['mean_index']} and peaks at {_at(n, 'peak')}.",
    ]
    if n["peak_year"] != n["last_year"]:
        lines.append(f"It ends at {_at(n, 'last')}.")
    if "band_level" in n:
        lines[-1] += f" The band shows the error in σ. {band_meaning(run.results.spec)}"
    assumed = run.results["assumed"]["note"]
    others = second_level(run, n), which_to_use(run, n), overturning(run, n), growth_evidence(n)
    notes = influence_note(run.results["influence"]), doubtful_costs(n)
    return "\n".join(filter(None, [*lines, *assumed, *others, *notes]))


def second_level(run: FinishedRun, n: Numbers) -> str:
    if "debiased_mean_index" not in n:
        return ""
    peak = _at(n, "debiased_peak", f", {band_kind(run.results.debiased)}:")
    return f"The debiased index averages {n['debiased_mean_index']} and peaks at {peak}."


def which_to_use(run: FinishedRun, n: Numbers) -> str:
    if "debiased_mean_index" not in n:
        return ""
    name = f"‘{run.specs[-1]}’"
    if run.results.spec.volatility != "huber_weighted":
        return (
            f"Use ‘debiased’ for the level and to compare datasets, and {name} for its own choices."
        )
    return (
        f"Use {name} to compare with Nobel (2018), and ‘debiased’ for the level or to compare "
        "datasets: the thesis’s σ is too low."
    )


def overturning(run: FinishedRun, n: Numbers) -> str:
    if "other_choice" in n:
        choice, year = n["other_choice"], n["other_peak"]
        if is_doubted(n):
            return (
                f"Tying expected growth μ to the rate r moves the peak: with {choice}, it is in "
                f"{year}. Forecasts speak against that choice."
            )
        return f"The peak rests on a choice: with {choice}, it is in {year}."
    if "specifications" in n and len(run.results["specification_curve"]) > 1:
        return "No other choice in the grid moves the peak in most of its specifications."
    return ""


def is_doubted(n: Numbers) -> bool:
    """Whether forecasters speak against the choice that moves the peak, and restore the peak."""
    return n.get("survey_verdict") == "against" and n["survey_peak_year"] == n["peak_year"]


def growth_evidence(n: Numbers) -> str:
    if "survey_peak_year" not in n:
        return ""
    again = " again" if n["survey_peak_year"] == n["peak_year"] else ""
    within = f" within {n['survey_years']}" if "survey_years" in n else ""
    said = (
        f"In {n['peak_year']} that yield changed by {n['yield_change']} points, and the growth "
        f"that forecasters expected by {n['survey_change']}. With their growth and that yield, the "
        f"peak{within} is in {n['survey_peak_year']}{again}."
    )
    if "outside_series" in n:
        said += (
            f" Over {n['outside_years']} years, that index’s correlation with "
            f"{n['outside_series']} is {n['survey_correlation']}, against "
            f"{n['other_correlation']} with μ = r."
        )
    return said


def doubtful_costs(n: Numbers) -> str:
    if "doubtful_year" not in n:
        return ""
    said = (
        f"Firms with doubtful costs, whose fixed charges are over twice their cash flow, carry "
        f"{n['doubtful_weight']} of the weight in {n['doubtful_year']}; the largest is "
        f"{n['doubtful_firm']}."
    )
    if "doubtful_index" in n:
        without, whole = n["doubtful_index_without"], n["doubtful_index"]
        said += f" Without them that year’s index is {without}, against {whole}"
        if n["doubtful_trough_year"] != n["trough_year"]:
            said += f", and the low is in {n['doubtful_trough_year']}, not {n['trough_year']}"
        said += "."
    return said


def _at(n: Numbers, name: str, kind: str = "") -> str:
    value = f"{n[f'{name}_index']} in {n[f'{name}_year']}"
    if "band_level" not in n:
        return value
    return f"{value} ({n['band_level']} band{kind} {n[f'{name}_low']} to {n[f'{name}_high']})"
