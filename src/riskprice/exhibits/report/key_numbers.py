"""Collect the numbers that the report's prose, the headline and the LaTeX macros all quote.

Each is text, rounded once here so that all three agree: ``{"peak_year": "2008", ...}``. A name
also gives a macro, ``rpPeakYear``, so renaming one breaks the theses that use it.
"""

import pandas as pd

from riskprice.aggregate.series import counted_rows, solved_rows, well_covered
from riskprice.checks.robustness import baselines, diagnostics
from riskprice.checks.robustness.conclusions import Overturning
from riskprice.checks.robustness.corrections import PUBLISHED, TOGETHER, largest_rise
from riskprice.checks.robustness.growth_evidence import growth_correlations
from riskprice.clean import name_filers
from riskprice.credit.doubtful_costs import weigh_doubtful_costs
from riskprice.credit.spreads import PRICED, USUAL_RECOVERY, model_recoveries
from riskprice.exhibits.captions import describe_choices, is_debiased, percent
from riskprice.exhibits.content import format_value
from riskprice.exhibits.results import Results
from riskprice.exhibits.topics.credit import BASIS_POINTS
from riskprice.exhibits.topics.finding import find_forecast_evidence, find_overturning_choice
from riskprice.screen.verdicts import kept_firms
from riskprice.settings.specification import BUNDLED_GROWTH
from riskprice.wording import all_years

Numbers = dict[str, str]


def collect_key_numbers(results: Results) -> Numbers:
    """Collect every number that this run has. The others are left out."""
    numbers = _sample_numbers(results)
    numbers |= _index_numbers(results)
    numbers |= _dispersion_numbers(results)
    numbers |= _credit_numbers(results)
    numbers |= _doubtful_cost_numbers(results)
    if not is_debiased(results):
        debiased = _index_numbers(results, prefix="debiased_")
        numbers |= {f"debiased_{name}": text for name, text in debiased.items()}
    if "real_time" in results:
        numbers |= _real_time_numbers(results)
    if results.settings["robustness"]:
        numbers |= _robustness_numbers(results)
    return numbers


def _real_time_numbers(results: Results) -> Numbers:
    """Measure how far each index in real time lies from that with hindsight, and its peak."""
    table = results["real_time"].set_index("year")
    both = table.dropna(subset=["mbar_real_time", "mbar_hindsight", "verdicts_differ"])
    years = well_covered(results["real_time_market"]).index
    numbers = {"verdicts_differ": format_value(both["verdicts_differ"].mean(), ".0%")}
    indices = {"": "mbar"} if is_debiased(results) else {"": "mbar", "debiased_": "debiased"}
    for prefix, column in indices.items():
        gap = (both[f"{column}_real_time"] - both[f"{column}_hindsight"]).abs()
        numbers[f"{prefix}real_time_gap"] = format_value(gap.mean(), ".3f")
        index = table.loc[years, f"{column}_real_time"].dropna()
        if len(index):
            numbers[f"{prefix}real_time_peak_year"] = str(index.idxmax())
            numbers[f"{prefix}real_time_peak_index"] = format_value(index.max(), ".3f")
            # The most growth rates behind any firm's σ at the peak; a later entrant has fewer.
            growth_rates = index.idxmax() - results["panel"]["year"].min()
            numbers[f"{prefix}real_time_peak_growth_rates"] = str(growth_rates)
    return numbers


def _doubtful_cost_numbers(results: Results) -> Numbers:
    costs = weigh_doubtful_costs(results["solved"], results["market"], results.spec.index)
    if costs is None:
        return {}
    numbers = {
        "doubtful_year": str(costs.year),
        "doubtful_weight": format_value(costs.weight, ".0%"),
        "doubtful_firm": name_filers([costs.largest_firm], results["panel"])[0],
    }
    if costs.year in costs.index_without:
        index = results["market"].set_index("year")["mbar"]
        numbers["doubtful_index"] = format_value(index[costs.year], ".3f")
        numbers["doubtful_index_without"] = format_value(costs.index_without[costs.year], ".3f")
        numbers["doubtful_trough_year"] = str(costs.index_without.idxmin())
    return numbers


def _sample_numbers(results: Results) -> Numbers:
    firms, rows = results["firms"], solved_rows(results["firm_years"])
    return {
        "first_year": str(well_covered(results["market"]).index.min()),
        "firms_cleaned": f"{len(firms):,}",
        "firms_kept": f"{len(kept_firms(firms)):,}",
        "firms_counted": f"{counted_rows(rows)['firm'].nunique():,}",
        "firm_years": f"{len(rows):,}",
        "median_sigma": percent(rows.groupby("firm")["sigma"].last().median()),
        "most_growth_rates": str(firms["years"].max() - 1),
        "share_short_of_charges": format_value(
            (rows["state_variable"] < rows["fixed_charges"]).mean(), ".0%"
        ),
    }


def _index_numbers(results: Results, prefix: str = "") -> Numbers:
    """Give an index's mean, peak, trough, last value and largest rise, with their bands.

    Only well-covered years count. The `prefix` "debiased_" reads the debiased index's tables.
    """
    index = well_covered(results[f"{prefix}market"])["mbar"]
    years = {"peak": index.idxmax(), "trough": index.idxmin(), "last": index.index.max()}
    numbers = {"mean_index": format_value(index.mean(), ".3f")}
    for name, year in years.items():
        numbers[f"{name}_year"] = str(year)
        numbers[f"{name}_index"] = format_value(index[year], ".3f")
    rise_year = largest_rise(index)
    if rise_year:
        numbers["rise_from"] = str(rise_year - 1)
        numbers["rise_to"] = str(rise_year)
        numbers["rise"] = format_value(index[rise_year] - index[rise_year - 1], ".3f")
    if f"{prefix}market_bands" not in results:
        return numbers

    bands = results[f"{prefix}market_bands"].set_index("year")
    changes = results[f"{prefix}change_bands"].set_index(["from_year", "to_year"])
    for end in ("low", "high"):
        for name, year in years.items():
            numbers[f"{name}_{end}"] = format_value(bands.at[year, f"mbar_{end}"], ".3f")
        numbers[f"peak_firms_{end}"] = format_value(bands.at[years["peak"], f"firms_{end}"], ".3f")
        if rise_year:
            limit = changes.at[(rise_year - 1, rise_year), f"change_{end}"]
            if pd.notna(limit):
                numbers[f"rise_{end}"] = format_value(limit, ".3f")
    return numbers


def _dispersion_numbers(results: Results) -> Numbers:
    """Give the range of the coefficient of variation (cv), and the premiums beside m̄."""
    market, rows = well_covered(results["market"]), counted_rows(results["firm_years"])
    cv = market["cv"].dropna()
    if cv.empty:
        return {}
    both = baselines.compare_price_and_premium(results["solved"], results.spec)
    both = both[both["year"].isin(market.index)]
    return {
        "lowest_cv": format_value(cv.min(), ".2f"),
        "lowest_cv_year": str(cv.idxmin()),
        "highest_cv": format_value(cv.max(), ".2f"),
        "highest_cv_year": str(cv.idxmax()),
        # The years whose standard deviation exceeds that of the year with the lowest cv.
        "wider_years": str((market["sd"] > market.at[cv.idxmin(), "sd"]).sum()),
        "dispersion_years": str(len(cv)),
        "mean_cv": format_value(cv.mean(), ".2f"),
        "mean_premium_cv": format_value(both["cv_premium"].mean(), ".2f"),
        "mean_premium": percent(both["premium"].mean()),
        "mean_equity_premium": percent(both["equity_premium"].mean()),
        "inverse_sigma_correlation": format_value(
            diagnostics.correlation(rows["mbar"], 1 / rows["sigma"]), ".2f"
        ),
    }


def _credit_numbers(results: Results) -> Numbers:
    priced = results["credit"][results["credit"]["status"] == PRICED]
    numbers = {"firm_years_priced": f"{len(priced):,}"}
    if len(priced):
        numbers["median_spread_bp"] = format_value(
            BASIS_POINTS * priced["spread_10y"].median(), ",.0f"
        )
        rows, event = solved_rows(results["firm_years"]), results.settings["credit_event"]
        numbers["median_recovery"] = format_value(model_recoveries(rows, 10, event).median(), ".0%")
        numbers["usual_recovery"] = percent(USUAL_RECOVERY)
    return numbers


def _robustness_numbers(results: Results) -> Numbers:
    """Give the specification curve's range, the baselines' fit and the corrections' effect."""
    means = results["specification_curve"]["mean_mbar"]
    bias = diagnostics.volatility_bias(results["model_firms"]).set_index("estimator")
    fit = baselines.measure_baseline_fit(results["market"], results["firm_years"])
    numbers = {
        "band_level": percent(results.settings["bootstrap"]["level"]),
        "specifications": f"{means.count():,}",
        "curve_low": format_value(means.min(), ".3f"),
        "curve_high": format_value(means.max(), ".3f"),
        "sigma_bias": format_value(bias.at[results.spec.volatility, "simulated_bias"], "+.0%"),
    }
    for name, row in zip(("growth", "yield"), fit.itertuples(), strict=True):
        if pd.notna(row.changes):
            numbers[f"{name}_mean"] = format_value(row.mean, ".3f")
            numbers[f"{name}_explains_levels"] = format_value(row.levels, ".0%")
            numbers[f"{name}_explains_changes"] = format_value(row.changes, ".0%")
    overturning = find_overturning_choice(results)
    if overturning:
        numbers |= {
            "other_choice": describe_choices(overturning.changes),
            "other_peak": str(overturning.peak_year),
        }
        numbers |= _forecast_numbers(results, overturning)
    paths = results["corrections"].pivot(index="year", columns="step", values="mbar")
    paths = paths.reindex(well_covered(results["market"]).index)
    if PUBLISHED in paths and TOGETHER in paths:
        numbers["largest_correction"] = format_value(
            (paths[TOGETHER] - paths[PUBLISHED]).abs().max(), ".3f"
        )
    return numbers


def _forecast_numbers(results: Results, overturning: Overturning) -> Numbers:
    """Give the evidence on μ = r: how forecasts moved, and which index fits outside data."""
    evidence = find_forecast_evidence(results, overturning)
    if evidence is None:
        return {}
    numbers = {
        "survey_peak_year": str(evidence.index.idxmax()),
        "survey_change": format_value(100 * evidence.growth_change, "+.1f"),
        "yield_change": format_value(100 * evidence.rate_change, "+.1f"),
        "survey_verdict": "against" if evidence.contradicts_rate else "with",
    }
    years = evidence.index.index
    if not well_covered(results["market"]).index.isin(years).all():
        numbers["survey_years"] = all_years(years)
    if "outside" not in results:
        return numbers
    table = growth_correlations(results["sensitivity"], results["outside"], years)
    table = table[table["rate"] == overturning.changes.get("rate", results.spec.rate)]
    for series, rows in table.dropna(subset="levels").groupby("series", sort=False):
        levels = rows.groupby("growth")["levels"].first()
        if len(levels) == 2:  # the first series that has both: with μ = r, and with the survey's μ
            return numbers | {
                "outside_series": series,
                "outside_years": str(rows["years"].min()),
                "other_correlation": format_value(levels["rate"], ".2f"),
                "survey_correlation": format_value(levels[BUNDLED_GROWTH], ".2f"),
            }
    return numbers
