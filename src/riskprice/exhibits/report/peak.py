"""Write what the report's section on robustness says of the peak: which choice moves it.

If that choice is μ = r, this is the one place where the report weighs it against forecasts.
"""

from riskprice.exhibits.report.finished_run import FinishedRun
from riskprice.exhibits.report.key_numbers import Numbers


def discuss_peak(run: FinishedRun, numbers: Numbers) -> str:
    """Say which choice of method moves the peak to another year, or that none does."""
    if "other_choice" in numbers:
        choice = (
            f"The peak of {numbers['peak_year']} under ‘{run.headline_spec}’ rests on a choice: "
            f"with {numbers['other_choice']}, it is in {numbers['other_peak']}."
        )
        return " ".join([choice, *_weigh_forecasts(numbers)])
    if "specifications" in numbers and len(run.results["specification_curve"]) > 1:
        return "No other choice in the grid moves the peak in most of its specifications."
    return ""


def _weigh_forecasts(numbers: Numbers) -> list[str]:
    """Say what forecasters expected in the peak's year, and where their growth puts the peak."""
    if "survey_peak_year" not in numbers:
        return []
    is_peak_restored = numbers["survey_peak_year"] == numbers["peak_year"]
    within = f" within {numbers['survey_years']}" if "survey_years" in numbers else ""
    again = " again" if is_peak_restored else ""
    sentences = [
        f"In {numbers['peak_year']} that yield changed by {numbers['yield_change']} points, "
        f"and the growth that forecasters expected by {numbers['survey_change']}.",
        f"With their growth and that yield, the peak{within} is in "
        f"{numbers['survey_peak_year']}{again}.",
    ]
    if is_peak_restored and numbers["survey_verdict"] == "against":
        sentences.append("So forecasts speak against tying growth to the rate.")
    return sentences
