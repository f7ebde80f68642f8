"""The numbers that the report's prose, the LaTeX macros and the headline all quote."""

import pandas as pd

from riskprice.aggregate.series import counted_rows, solved_rows, well_covered
from riskprice.checks.robustness import baselines, diagnostics
from riskprice.checks.robustness.conclusions import Overturning
from riskprice.checks.robustness.corrections import PUBLISHED, TOGETHER, largest_rise
from riskprice.checks.robustness.growth_evidence import growth_correlations
from riskprice.credit.doubtful_costs import weigh_doubtful_costs
from riskprice.credit.spreads import PRICED, USUAL_RECOVERY, model_recoveries
from riskprice.exhibits.content import choices_label, is_debiased, number, percent
from riskprice.exhibits.results import Results
from riskprice.exhibits.topics.finding import forecasters, overturned
from riskprice.screen.verdicts import kept_firms
from riskprice.settings.specification import BUNDLED_GROWTH
from riskprice.wording import all_years

Numbers = dict[str, str]


def key_numbers(results: Results) -> Numbers:
    """Each as it is printed. A number that this run does not have is left out."""
    found = _sample(results) | _index(results, "") | _dispersion(results) | _credit(results)
    found |= _doubtful_costs(results)
    if not is_debiased(results):
        found |= {f"debiased_{name}": n for name, n in _index(results, "debiased_").items()}
    if "real_time" in results:
        found |= _real_time(results)
    return found | (_robustness(results) if results.settings["robustness"] else {})


def _real_time(results: Results) -> Numbers:
    table = results["real_time"].set_index("year")
    both = table.dropna(subset=["mbar_real_time", "mbar_hindsight", "verdicts_differ"])
    years = well_covered(results["real_time_market"]).index
    found = {"verdicts_differ": number(both["verdicts_differ"].mean(), ".0%")}
    indices = {"": "mbar"} if is_debiased(results) else {"": "mbar", "debiased_": "debiased"}
    for prefix, column in indices.items():
        gap = (both[f"{column}_real_time"] - both[f"{column}_hindsight"]).abs()
        found[f"{prefix}real_time_gap"] = number(gap.mean(), ".3f")
        if len(index := table.loc[years, f"{column}_real_time"].dropna()):
            found[f"{prefix}real_time_peak_year"] = str(index.idxmax())
            found[f"{prefix}real_time_peak_index"] = number(index.max(), ".3f")
            # At most: a firm that came later has fewer.
            rates = index.idxmax() - results["panel"]["year"].min()
            found[f"{prefix}real_time_peak_growth_rates"] = str(rates)
    return found


def _doubtful_costs(results: Results) -> Numbers:
    costs = weigh_doubtful_costs(results["solved"], results["market"], results.spec.index)
    if costs is None:
        return {}
    found = {
        "doubtful_year": str(costs.year),
        "doubtful_weight": number(costs.weight, ".0%"),
        "doubtful_firm": str(costs.largest_firm),
    }
    if costs.year in costs.index_without:
        index = results["market"].set_index("year")["mbar"]
        found["doubtful_index"] = number(index[costs.year], ".3f")
        found["doubtful_index_without"] = number(costs.index_without[costs.year], ".3f")
        found["doubtful_trough_year"] = str(costs.index_without.idxmin())
    return found


def _sample(results: Results) -> Numbers:
    firms, rows = results["firms"], solved_rows(results["firm_years"])
    return {
        "first_year": str(well_covered(results["market"]).index.min()),
        "firms_cleaned": f"{len(firms):,}",
        "firms_kept": f"{len(kept_firms(firms)):,}",
        "firms_counted": f"{counted_rows(rows)['firm'].nunique():,}",
        "firm_years": f"{len(rows):,}",
        "median_sigma": percent(rows.groupby("firm")["sigma"].last().median()),
        "most_growth_rates": str(firms["years"].max() - 1),
        "share_short_of_charges": number(
            (rows["state_variable"] < rows["fixed_charges"]).mean(), ".0%"
        ),
    }


def _index(results: Results, spec: str) -> Numbers:
    """Of the well-covered years. `spec` is the prefix of its tables."""
    index = well_covered(results[f"{spec}market"])["mbar"]
    years = {"peak": index.idxmax(), "trough": index.idxmin(), "last": index.index.max()}
    found = {"mean_index": number(index.mean(), ".3f")}
    for name, year in years.items():
        found |= {f"{name}_year": str(year), f"{name}_index": number(index[year], ".3f")}
    if rise := largest_rise(index):
        found |= {"rise_from": str(rise - 1), "rise_to": str(rise)}
        found["rise"] = number(index[rise] - index[rise - 1], ".3f")
    if f"{spec}market_bands" not in results:
        return found
    bands = results[f"{spec}market_bands"].set_index("year")
    changes = results[f"{spec}change_bands"].set_index(["from_year", "to_year"])
    for end in ("low", "high"):
        found |= {f"{n}_{end}": number(bands.at[y, f"mbar_{end}"], ".3f") for n, y in years.items()}
        found[f"peak_firms_{end}"] = number(bands.at[years["peak"], f"firms_{end}"], ".3f")
        if rise and pd.notna(limit := changes.at[(rise - 1, rise), f"change_{end}"]):
            found[f"rise_{end}"] = number(limit, ".3f")
    return found


def _dispersion(results: Results) -> Numbers:
    market, rows = well_covered(results["market"]), counted_rows(results["firm_years"])
    if (cv := market["cv"].dropna()).empty:
        return {}
    both = baselines.compare_price_and_premium(results["solved"], results.spec)
    both = both[both["year"].isin(market.index)]
    return {
        "lowest_cv": number(cv.min(), ".2f"),
        "lowest_cv_year": str(cv.idxmin()),
        "highest_cv": number(cv.max(), ".2f"),
        "highest_cv_year": str(cv.idxmax()),
        "wider_years": str((market["sd"] > market.at[cv.idxmin(), "sd"]).sum()),
        "dispersion_years": str(len(cv)),
        "mean_cv": number(cv.mean(), ".2f"),
        "mean_premium_cv": number(both["cv_premium"].mean(), ".2f"),
        "mean_premium": percent(both["premium"].mean()),
        "mean_equity_premium": percent(both["equity_premium"].mean()),
        "inverse_sigma_correlation": number(
            diagnostics.correlation(rows["mbar"], 1 / rows["sigma"]), ".2f"
        ),
    }


def _credit(results: Results) -> Numbers:
    priced = results["credit"][results["credit"]["status"] == PRICED]
    found = {"firm_years_priced": f"{len(priced):,}"}
    if len(priced):
        found["median_spread_bp"] = number(1e4 * priced["spread_10y"].median(), ",.0f")
        rows, event = solved_rows(results["firm_years"]), results.settings["credit_event"]
        found["median_recovery"] = number(model_recoveries(rows, 10, event).median(), ".0%")
        found["usual_recovery"] = percent(USUAL_RECOVERY)
    return found


def _robustness(results: Results) -> Numbers:
    means = results["specification_curve"]["mean_mbar"]
    bias = diagnostics.volatility_bias(results["model_firms"]).set_index("estimator")
    fit = baselines.measure_baseline_fit(results["market"], results["firm_years"])
    found = {
        "band_level": percent(results.settings["bootstrap"]["level"]),
        "specifications": f"{means.count():,}",
        "curve_low": number(means.min(), ".3f"),
        "curve_high": number(means.max(), ".3f"),
        "sigma_bias": number(bias.at[results.spec.volatility, "simulated_bias"], "+.0%"),
    }
    for name, row in zip(("growth", "yield"), fit.itertuples(), strict=True):
        if pd.notna(row.changes):
            found[f"{name}_mean"] = number(row.mean, ".3f")
            found[f"{name}_explains_levels"] = number(row.levels, ".0%")
            found[f"{name}_explains_changes"] = number(row.changes, ".0%")
    if turn := overturned(results):
        found |= {"other_choice": choices_label(turn.changes), "other_peak": str(turn.peak_year)}
        found |= _forecasters(results, turn)
    paths = results["corrections"].pivot(index="year", columns="step", values="mbar")
    paths = paths.reindex(well_covered(results["market"]).index)
    if PUBLISHED in paths and TOGETHER in paths:
        found["largest_correction"] = number(
            (paths[TOGETHER] - paths[PUBLISHED]).abs().max(), ".3f"
        )
    return found


def _forecasters(results: Results, turn: Overturning) -> Numbers:
    """The evidence on μ = r: how forecasts moved, and how each index follows an outside series."""
    if (evidence := forecasters(results, turn)) is None:
        return {}
    found = {
        "survey_peak_year": str(evidence.index.idxmax()),
        "survey_change": number(100 * evidence.growth_change, "+.1f"),
        "yield_change": number(100 * evidence.rate_change, "+.1f"),
        "survey_verdict": "against" if evidence.contradicts_rate else "with",
    }
    years = evidence.index.index
    if not well_covered(results["market"]).index.isin(years).all():
        found["survey_years"] = all_years(years)
    if "outside" not in results:
        return found
    table = growth_correlations(results["sensitivity"], results["outside"], years)
    table = table[table["rate"] == turn.changes.get("rate", results.spec.rate)]
    for series, rows in table.dropna(subset="levels").groupby("series", sort=False):
        if len(levels := rows.groupby("growth")["levels"].first()) == 2:
            return found | {
                "outside_series": series,
                "outside_years": str(rows["years"].min()),
                "other_correlation": number(levels["rate"], ".2f"),
                "survey_correlation": number(levels[BUNDLED_GROWTH], ".2f"),
            }
    return found
