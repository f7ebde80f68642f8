"""Write the headline: the sentences that open the report, and that a run prints at its end.

Throughout, `numbers` are those of `key_numbers`. A sentence whose numbers this run lacks is empty.
"""

from riskprice.aggregate.level import doubt_level
from riskprice.aggregate.series import list_unfinished_years
from riskprice.exhibits.captions import is_debiased, qualify_band
from riskprice.exhibits.report.finished_run import FinishedRun
from riskprice.exhibits.report.key_numbers import Numbers
from riskprice.exhibits.report.skipped import Lacking, name_skipped_parts
from riskprice.exhibits.topics.finding import find_overturning_choice
from riskprice.screen.verdicts import describe_dropped_firms
from riskprice.wording import join_with_and


def write_headline(run: FinishedRun, numbers: Numbers, lacking: Lacking) -> str:
    """Write the headline as the terminal shows it, with a line to each statement.

    No line grows with the dataset, so there is always room for a note within `MOST_WORDS`.
    """
    firms = "1 firm" if numbers["firms_counted"] == "1" else f"{numbers['firms_counted']} firms"
    peak = f"{numbers['peak_index']} in {numbers['peak_year']}"
    if is_debiased(run.results):  # any other index's band is no band for the true value
        peak = _describe_peak_with_band(run, numbers, "peak")
    index = f"The market price of risk averages {numbers['mean_index']} and peaks at {peak}."
    if numbers["peak_year"] != numbers["last_year"]:
        index += f" It ends at {numbers['last_index']} in {numbers['last_year']}."
    unfinished_years = list_unfinished_years(run.results["market"])
    if unfinished_years and min(unfinished_years) > int(numbers["last_year"]):
        index += f" Most of the market has not reported {min(unfinished_years)} yet."
    lines = [
        *run.caveats.headlines(),
        f"Dataset {run.dataset}, specification {run.headline_spec}: "
        f"{firms}, {numbers['first_year']} to {numbers['last_year']}.",
        describe_dropped_firms(run.results["firms"], run.results["cleaning_log"]),
        index,
        describe_debiased_index(run, numbers),
        advise_which_index(run, numbers),
        doubt_peak(run, numbers),
        name_skipped_parts(lacking),
    ]
    return "\n".join(filter(None, lines))


def write_opening(run: FinishedRun, numbers: Numbers) -> list[str]:
    """Write the two or three sentences that open the report: the answer, and how far it holds."""
    sentences = [
        "The market price of risk, the extra return asked for each unit of cash-flow volatility, "
        f"averages {numbers['mean_index']} and peaks at {numbers['peak_index']} in "
        f"{numbers['peak_year']}."
    ]
    trust = "Its level and path rest on the assumed growth and interest rate."
    if "debiased_mean_index" in numbers:
        sentences.append(
            "With volatility better estimated, the debiased index averages "
            f"{numbers['debiased_mean_index']} and peaks at {numbers['debiased_peak_index']} in "
            f"{numbers['debiased_peak_year']}."
        )
        trust = (
            "Use that one for the level, though both rest on the assumed growth and interest rate."
        )
    return [*sentences, doubt_level(run.results["solved"]) or trust]


def describe_debiased_index(run: FinishedRun, numbers: Numbers) -> str:
    if "debiased_mean_index" not in numbers:
        return ""
    peak = _describe_peak_with_band(run, numbers, "debiased_peak")
    return f"The debiased index averages {numbers['debiased_mean_index']} and peaks at {peak}."


def advise_which_index(run: FinishedRun, numbers: Numbers) -> str:
    """Say when to use the headline index, and when the debiased one, or why to trust neither."""
    doubt = doubt_level(run.results["solved"])
    if doubt:
        return doubt
    if "debiased_mean_index" not in numbers:
        return ""
    name = f"‘{run.headline_spec}’"
    follows_thesis = run.results.spec.volatility == "huber_weighted"
    purpose = "to compare with Nobel (2018)" if follows_thesis else "for its own choices"
    return f"Use ‘debiased’ for the level, and {name} {purpose}."


def doubt_peak(run: FinishedRun, numbers: Numbers) -> str:
    """Say briefly that some choice moves the peak. The report's section on robustness says more."""
    overturning = find_overturning_choice(run.results)
    if overturning is None:
        return ""
    settings = join_with_and(overturning.changes)
    return f"Another choice of {settings} moves the peak to {numbers['other_peak']}."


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


def _describe_peak_with_band(run: FinishedRun, numbers: Numbers, peak: str) -> str:
    """Describe the debiased index's peak, whose numbers have names that begin with `peak`."""
    value = f"{numbers[f'{peak}_index']} in {numbers[f'{peak}_year']}"
    if "band_level" not in numbers:
        return value
    band = f"{numbers['band_level']} band, {qualify_band(run.results.debiased)}"
    return f"{value} ({band}: {numbers[f'{peak}_low']} to {numbers[f'{peak}_high']})"
