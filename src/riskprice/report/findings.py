"""The numbers that the report's prose, the LaTeX macros and the headline all quote."""

from riskprice.aggregation.series import solved_rows
from riskprice.credit.spreads import PRICED
from riskprice.estimation.verdicts import kept_firms
from riskprice.exhibits.content import number, percent
from riskprice.results import Results
from riskprice.robustness import baselines, diagnostics
from riskprice.robustness.corrections import PUBLISHED, TOGETHER, largest_rise


def key_numbers(results: Results) -> dict[str, str]:
    """Each as it is printed. A number that this run does not have is left out."""
    market = results["market"].set_index("year").dropna(subset="mbar")
    firms, rows = results["firms"], solved_rows(results["firm_years"])
    index, cv = market["mbar"], market["cv"].dropna()
    years = {"peak": index.idxmax(), "trough": index.idxmin(), "last": index.index.max()}
    found = {
        "first_year": str(index.index.min()),
        "firms_cleaned": f"{len(firms):,}",
        "firms_kept": f"{len(kept_firms(firms)):,}",
        "firm_years": f"{len(rows):,}",
        "mean_index": number(index.mean(), ".3f"),
        "median_sigma": percent(rows.groupby("firm")["sigma"].first().median()),
        "most_growth_rates": str(firms["years"].max() - 1),
        "share_short_of_charges": number(
            (rows["state_variable"] < rows["fixed_charges"]).mean(), ".0%"
        ),
    }
    for name, year in years.items():
        found |= {f"{name}_year": str(year), f"{name}_index": number(index[year], ".3f")}
    if year := largest_rise(index):
        found |= {"rise_from": str(year - 1), "rise_to": str(year)}
        found["rise"] = number(index[year] - index[year - 1], ".3f")
    if len(cv):
        both = baselines.price_and_premium(results["firm_years"], results.spec)
        found |= {
            "lowest_cv": number(cv.min(), ".2f"),
            "lowest_cv_year": str(cv.idxmin()),
            "highest_cv": number(cv.max(), ".2f"),
            "highest_cv_year": str(cv.idxmax()),
            "mean_cv": number(cv.mean(), ".2f"),
            "mean_premium_cv": number(both["cv_premium"].mean(), ".2f"),
            "inverse_sigma_correlation": number(
                diagnostics.correlation(rows["mbar"], 1 / rows["sigma"]), ".2f"
            ),
        }
    priced = results["credit"][results["credit"]["status"] == PRICED]
    found["firm_years_priced"] = f"{len(priced):,}"
    if len(priced):
        found["median_spread_bp"] = number(1e4 * priced["spread_10y"].median(), ",.0f")
    return found | (_robustness(results, years) if results.settings["robustness"] else {})


def _robustness(results: Results, years: dict[str, int]) -> dict[str, str]:
    bands, means = (
        results["market_bands"].set_index("year"),
        results["specification_curve"]["mean_mbar"],
    )
    bias = diagnostics.volatility_bias(results["model_firms"]).set_index("estimator")[
        "simulated_bias"
    ]
    found = {
        "band_level": percent(results.settings["bootstrap"]["level"]),
        "specifications": f"{means.count():,}",
        "curve_low": number(means.min(), ".3f"),
        "curve_high": number(means.max(), ".3f"),
        "sigma_bias": number(bias[results.spec.volatility], "+.0%"),
    }
    for name, year in years.items():
        found |= {
            f"{name}_{end}": number(bands.at[year, f"mbar_{end}"], ".3f") for end in ("low", "high")
        }
    paths = results["corrections"].pivot(index="year", columns="step", values="mbar")
    if PUBLISHED in paths and TOGETHER in paths:
        found["largest_correction"] = number(
            (paths[TOGETHER] - paths[PUBLISHED]).abs().max(), ".3f"
        )
    return found


def headline(dataset: str, spec: str, results: Results, n: dict[str, str]) -> str:
    def index(name: str) -> str:
        band = (
            f" ({n['band_level']} band {n[f'{name}_low']} to {n[f'{name}_high']})"
            if "band_level" in n
            else ""
        )
        return f"{n[f'{name}_index']} in {n[f'{name}_year']}{band}"

    lines = [
        f"Dataset {dataset}, specification {spec}: "
        f"{n['firms_kept']} firm{'s' * (n['firms_kept'] != '1')}, "
        f"{n['first_year']} to {n['last_year']}.",
        f"The market price of risk averages {n['mean_index']} and peaks at {index('peak')}.",
    ]
    if n["peak_year"] != n["last_year"]:
        lines.append(f"It ends at {index('last')}.")
    return "\n".join([*results.caveats.sentences(), *lines])
