"""The sentences that open the report and close the run."""

from riskprice.aggregation.influence import influence_note
from riskprice.aggregation.series import well_covered
from riskprice.report.findings import Numbers
from riskprice.report.run import Run


def headline(run: Run, n: Numbers) -> str:
    count, market = n["firms_counted"], run.results["market"]
    few = int(market["mbar"].count()) - len(well_covered(market))
    thin = f", without {few} year{'s' * (few > 1)} of few firms" if few else ""
    lines = [
        *run.caveats.sentences(),
        f"Dataset {run.dataset}, specification {run.specs[-1]}: "
        f"{count} firm{'s' * (count != '1')}, {n['first_year']} to {n['last_year']}{thin}.",
        f"The market price of risk averages {n['mean_index']} and peaks at {_at(n, 'peak')}.",
    ]
    if n["peak_year"] != n["last_year"]:
        lines.append(f"It ends at {_at(n, 'last')}.")
    if "band_level" in n:
        true = run.results.spec.volatility == "shrunk"
        lines[-1] += f" The band is {'' if true else 'for the estimator, not '}for the true value."
    others = second_level(n), which_to_use(run, n), overturning(run, n)
    return "\n".join(filter(None, [*lines, *others, influence_note(run.results["influence"])]))


def second_level(n: Numbers) -> str:
    if "debiased_mean_index" not in n:
        return ""
    peak = _at(n, "debiased_peak", " for the true value:")
    return f"The debiased index averages {n['debiased_mean_index']} and peaks at {peak}."


def which_to_use(run: Run, n: Numbers) -> str:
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


def overturning(run: Run, n: Numbers) -> str:
    if "other_choice" in n:
        choice, year = n["other_choice"], n["other_peak"]
        return f"The peak rests on a choice: with {choice}, it is in {year}."
    if "specifications" in n and len(run.results["specification_curve"]) > 1:
        return "No other choice in the grid moves the peak in most of its specifications."
    return ""


def _at(n: Numbers, name: str, kind: str = "") -> str:
    value = f"{n[f'{name}_index']} in {n[f'{name}_year']}"
    if "band_level" not in n:
        return value
    return f"{value} ({n['band_level']} band{kind} {n[f'{name}_low']} to {n[f'{name}_high']})"
