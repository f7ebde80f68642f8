"""Write the headline: the sentences that open the report, and that a run prints at its end.

Throughout, `numbers` are those of `key_numbers`. A sentence whose numbers this run lacks is empty.
"""

from riskprice.aggregate.influence import influence_note
from riskprice.aggregate.level import doubt_level
from riskprice.aggregate.series import well_covered
from riskprice.exhibits.captions import explain_band, qualify_band
from riskprice.exhibits.report.finished_run import FinishedRun
from riskprice.exhibits.report.key_numbers import Numbers
from riskprice.screen.verdicts import describe_dropped_firms
from riskprice.wording import count


def write_headline(run: FinishedRun, numbers: Numbers) -> str:
    """Write the headline as the terminal shows it, with a line to each statement."""
    market = run.results["market"]
    firms = "1 firm" if numbers["firms_counted"] == "1" else f"{numbers['firms_counted']} firms"
    thin_years = int(market["mbar"].count()) - len(well_covered(market))
    without = f", without {count(thin_years, 'year')} of few firms" if thin_years else ""
    lines = [
        *run.caveats.sentences(),
        f"Dataset {run.dataset}, specification {run.headline_spec}: "
        f"{firms}, {numbers['first_year']} to {numbers['last_year']}{without}.",
        describe_dropped_firms(run.results["firms"]),
        f"The market price of risk averages {numbers['mean_index']} and peaks at "
        f"{_describe_point(numbers, 'peak')}.",
    ]
    if numbers["peak_year"] != numbers["last_year"]:
        lines.append(f"It ends at {_describe_point(numbers, 'last')}.")
    if "band_level" in numbers:
        lines[-1] += f" The band shows the error in σ. {explain_band(run.results.spec)}"
    lines += [
        *run.results["assumed"]["note"],
        describe_debiased_index(run, numbers),
        advise_which_index(run, numbers),
        describe_overturning_choice(run, numbers),
        describe_growth_evidence(numbers),
        influence_note(run.results["influence"]),
        describe_doubtful_costs(numbers),
    ]
    return "\n".join(filter(None, lines))


def describe_debiased_index(run: FinishedRun, numbers: Numbers) -> str:
    if "debiased_mean_index" not in numbers:
        return ""
    peak = _describe_point(numbers, "debiased_peak", f", {qualify_band(run.results.debiased)}:")
    return f"The debiased index averages {numbers['debiased_mean_index']} and peaks at {peak}."


def advise_which_index(run: FinishedRun, numbers: Numbers) -> str:
    """Say when to use the headline index, and when the debiased one, or why to trust neither."""
    doubt = doubt_level(run.results["solved"])
    if doubt:
        return doubt
    if "debiased_mean_index" not in numbers:
        return ""
    name = f"‘{run.headline_spec}’"
    if run.results.spec.volatility != "huber_weighted":
        return (
            f"Use ‘debiased’ for the level and to compare datasets, and {name} for its own choices."
        )
    return (
        f"Use {name} to compare with Nobel (2018), and ‘debiased’ for the level or to compare "
        "datasets: the thesis’s σ is too low."
    )


def describe_overturning_choice(run: FinishedRun, numbers: Numbers) -> str:
    """Say which choice of method moves the peak to another year, or that none does."""
    if "other_choice" in numbers:
        choice, year = numbers["other_choice"], numbers["other_peak"]
        if is_doubted(numbers):
            return (
                f"Tying expected growth μ to the rate r moves the peak: with {choice}, it is in "
                f"{year}. Forecasts speak against that choice."
            )
        return f"The peak rests on a choice: with {choice}, it is in {year}."
    if "specifications" in numbers and len(run.results["specification_curve"]) > 1:
        return "No other choice in the grid moves the peak in most of its specifications."
    return ""


def is_doubted(numbers: Numbers) -> bool:
    """Tell if there is reason to doubt μ = r, where that is the choice that moves the peak.

    There is if forecasters' growth did not follow r, and if the index with their growth peaks in
    the same year as the headline index.
    """
    return (
        numbers.get("survey_verdict") == "against"
        and numbers["survey_peak_year"] == numbers["peak_year"]
    )


def describe_growth_evidence(numbers: Numbers) -> str:
    """Say what forecasters expected in the peak's year, and where that puts the peak.

    This follows the sentence of `describe_overturning_choice`, which names "that yield".
    """
    if "survey_peak_year" not in numbers:
        return ""
    again = " again" if numbers["survey_peak_year"] == numbers["peak_year"] else ""
    within = f" within {numbers['survey_years']}" if "survey_years" in numbers else ""
    text = (
        f"In {numbers['peak_year']} that yield changed by {numbers['yield_change']} points, "
        f"and the growth that forecasters expected by {numbers['survey_change']}. With their "
        f"growth and that yield, the peak{within} is in {numbers['survey_peak_year']}{again}."
    )
    if "outside_series" in numbers:
        text += (
            f" Over {numbers['outside_years']} years, that index’s correlation with "
            f"{numbers['outside_series']} is {numbers['survey_correlation']}, against "
            f"{numbers['other_correlation']} with μ = r."
        )
    return text


def describe_doubtful_costs(numbers: Numbers) -> str:
    """Say how much weight the firms with doubtful costs carry, and what they change."""
    if "doubtful_year" not in numbers:
        return ""
    text = (
        f"Firms with doubtful costs, whose fixed charges are over twice their cash flow, carry "
        f"{numbers['doubtful_weight']} of the weight in {numbers['doubtful_year']}; the largest is "
        f"{numbers['doubtful_firm']}."
    )
    if "doubtful_index" in numbers:
        without, whole = numbers["doubtful_index_without"], numbers["doubtful_index"]
        text += f" Without them that year’s index is {without}, against {whole}"
        if numbers["doubtful_trough_year"] != numbers["trough_year"]:
            text += (
                f", and the low is in {numbers['doubtful_trough_year']}, "
                f"not {numbers['trough_year']}"
            )
        text += "."
    return text


def _describe_point(numbers: Numbers, point: str, band_remark: str = "") -> str:
    """Describe a point such as the "peak": "0.412 in 2008 (90% band 0.39 to 0.44)"."""
    value = f"{numbers[f'{point}_index']} in {numbers[f'{point}_year']}"
    if "band_level" not in numbers:
        return value
    low, high = numbers[f"{point}_low"], numbers[f"{point}_high"]
    return f"{value} ({numbers['band_level']} band{band_remark} {low} to {high})"
