"""What the tests say, in sentences that follow from their tables."""

import pandas as pd

from riskprice.checks.validation.calibration import MATCHED
from riskprice.checks.validation.credit_summaries import calibration_by_year, full_years
from riskprice.checks.validation.portfolios import BASELINE, PLACEBO
from riskprice.checks.validation.stock_returns import DESIGN, FEW_FIRMS, FEW_YEARS, LEVEL
from riskprice.credit.spreads import USUAL_RECOVERY
from riskprice.wording import count, format_number, join_with_and

FEW_FORECAST_YEARS = 30
SORTS = {"quantiles": "across firms", "within_sectors": "within sectors"}
RIVALS = {"equity_premium": "the equity premium", BASELINE: "δ ÷ market cap", PLACEBO: "small size"}
CREDIT_RIVALS = {
    "size": "firm size alone",
    "leverage": "plain leverage",
    "naive": "the naive distance to default",
    "naive_no_drift": "the naive distance without drift",
}
CAUTIONS = {
    "placebo": "the placebo has a significant return, which survivorship can cause",
    "few years": f"it rests on under {FEW_YEARS} years",
    "few firms": f"a leg holds under {FEW_FIRMS} firms",
}


def describe_portfolios(portfolios: pd.DataFrame) -> list[str]:
    """The verdict rests on one design, whatever comes out: equal weights, and members if known."""
    table = portfolios.dropna(subset="mean")
    trades = table[(table["signal"] == "mbar") & (table["weights"] == "equal")]
    if trades.empty:
        return ["Too few returns follow the portfolios’ formation to test them."]
    trades = trades[trades["sample"] == trades["sample"].iloc[-1]]
    first = trades.iloc[0]
    finding = "more" if first["mean"] > 0 else "less"
    if first["mean_p"] >= LEVEL:
        finding = "neither significantly more nor less"
    low, high = (
        format_number(first["mean"] + side * first["mean_margin"], ".1%") for side in (-1, 1)
    )
    members = " and members only" if first["sample"] == "members" else ""
    said = [
        f"Firms with a high m̄ earned {finding} than those with a low one.",
        f"Over {round(first['years'], 1):g} years, with equal weights"
        f"{members}, the gap {SORTS[first['sort']]} "
        f"was {format_number(first['mean'], '.1%')} a year (95% interval {low} to {high}).",
    ]
    rivals = table[(table[DESIGN] == first[DESIGN]).all(axis=1) & (table["signal"] != "mbar")]
    if others := [f"{_earned(row)} for {RIVALS[row['signal']]}" for _, row in rivals.iterrows()]:
        said.append(f"It was {join_with_and(others)}.")
    if found := [text for caution, text in CAUTIONS.items() if caution in first["caution"]]:
        said.append(f"This test is uninformative: {join_with_and(found)}.")
    if len(trades) > 1:
        said.append(f"The thesis’s trade within sectors earned {_earned(trades.iloc[1])}.")
    return said


def describe_all_designs(portfolios: pd.DataFrame) -> list[str]:
    portfolios = portfolios[portfolios["signal"].isin(["mbar", "equity_premium"])]
    if (portfolios := portfolios.dropna(subset="mean")).empty:
        return []
    counts = []
    for name in ("mean", "alpha"):
        if name in portfolios and portfolios[name].count():
            values = portfolios.loc[portfolios[f"{name}_p"] < LEVEL, name]
            counts.append(
                f"the {name} is significantly positive in {(values > 0).sum()} and negative in "
                f"{(values < 0).sum()}"
            )
    doubtful = portfolios["caution"].str.contains("placebo").sum()
    said = [
        f"Of all {len(portfolios)} portfolios on m̄ and the equity premium, {'; '.join(counts)}."
    ]
    if doubtful:
        said.append(f"The placebo makes {doubtful} of the {len(portfolios)} uninformative.")
    return said


def describe_coverage(coverage: pd.DataFrame) -> list[str]:
    years = coverage[coverage["sample"] == "all"]
    lacking, ranked = years["no_returns"].sum(), years["firms"].sum()
    return [f"Returns are lacking for {lacking:,} of {ranked:,} firm-years."] if lacking else []


def describe_forecasts(forecasts: pd.DataFrame) -> list[str]:
    table = forecasts.dropna(subset="slope").set_index("signal")
    if "mbar" not in table.index:
        return ["Too few years have both an index and a market return to regress one on the other."]
    index = table.loc["mbar"]
    said = [
        f"An index one standard deviation higher was followed by a market return "
        f"{abs(index['slope']):.1%} {'higher' if index['slope'] > 0 else 'lower'} "
        f"(t = {format_number(index['slope_t'], '.1f')})."
    ]
    if pd.notna(r2 := index["out_of_sample_r2"]):
        baseline = table["out_of_sample_r2"].get(BASELINE)
        beside = (
            f", against {format_number(baseline, '.2f')} for δ ÷ market cap"
            if pd.notna(baseline)
            else ""
        )
        said.append(
            f"Out of sample it forecast {'better' if r2 > 0 else 'worse'} than the historical "
            f"mean: R² is {format_number(r2, '.2f')} over "
            f"{count(index['forecasts'], 'year')}{beside}."
        )
    if index["years"] < FEW_FORECAST_YEARS:
        said.append(f"With only {index['years']} years, this is uninformative either way.")
    return said


def describe_ranks(ranks: pd.DataFrame, target: str) -> list[str]:
    table = ranks[ranks["target"] == target].set_index("measure")
    name, risk = {
        "quote": ("CDS quotes", "the quotes"),
        "notch": ("ratings", "the risk that ratings show"),
    }[target]
    if "spread" not in table.index:
        return [f"Too few firms have {name} in any year to compare ranks."]
    model, shown = table.loc["spread"], table["correlation"].map(lambda r: format_number(r, ".2f"))
    agreement = _side(model, "correlation", "rise with", "fall with", "are not clearly related to")
    labels = {"spread_debiased": "with the debiased σ"}
    labels |= {key: f"for {text}" for key, text in CREDIT_RIVALS.items()}
    said = [
        f"The model’s spreads {agreement} {risk} across {model['firms']:,} firms: the rank "
        f"correlation within years is {shown['spread']}."
    ]
    if others := [f"{shown[key]} {text}" for key, text in labels.items() if key in shown]:
        said.append(f"It is {join_with_and(others)}.")
    if model["best_rival"]:
        lead = _side(model, "lead", "better than", "worse than", "not clearly better or worse than")
        said.append(f"The model is {lead} its best rival, {CREDIT_RIVALS[model['best_rival']]}.")
    return said


def describe_levels(comparison: pd.DataFrame) -> list[str]:
    rows = comparison.dropna(subset=["quote", "spread"])
    quote, spread, debiased = 1e4 * rows[["quote", "spread", "spread_debiased"]].median()
    text = (
        f"The median quote is {quote:,.0f} bp, and the median model spread {spread:,.0f} bp, or "
        f"{debiased:,.0f} bp with the debiased σ."
    )
    return [text] if len(rows) else []


def describe_calibration(calibration: pd.DataFrame) -> list[str]:
    matched = calibration[calibration["status"] == MATCHED]
    said = [
        f"One σ matches both the cap and the quote in {len(matched):,} of "
        f"{len(calibration):,} firm-years."
    ]
    sources = ["mbar_calibrated", "mbar", "mbar_debiased"]
    if len(rows := matched.dropna(subset=sources)):
        quotes, headline, debiased = (
            format_number(rows[column].median(), ".2f") for column in sources
        )
        said.append(f"The median m̄ that follows, which uses no history, is {quotes}.")
        said += _on_recovery(rows)
        said.append(
            f"From the same firms’ histories it is {headline}, or {debiased} with the debiased σ."
        )
        said += _on_favoured_level(rows)
        years = calibration_by_year(full_years(rows)).set_index("year")
        if len(years) > 2:
            said.append(
                f"Between {years.index[0]} and {years.index[-1]} the calibrated mean is highest in "
                f"{years['mbar_calibrated'].idxmax()}, and that from history in "
                f"{years['mbar'].idxmax()}."
            )
    return said


def _on_recovery(rows: pd.DataFrame) -> list[str]:
    recovery, usual = rows[["recovery", "mbar_usual_recovery"]].median()
    if pd.isna(recovery) or pd.isna(usual):
        return []
    return [
        f"That is with the model’s own recovery at default, a median {recovery:.0%} with the "
        f"headline σ. At the usual {USUAL_RECOVERY:.0%}, "
        f"the median m̄ is {format_number(usual, '.2f')}."
    ]


def _on_favoured_level(rows: pd.DataFrame) -> list[str]:
    """Said only if the two recoveries put the quotes nearer to different levels."""
    quoted = rows[["mbar_calibrated", "mbar_usual_recovery"]].median().dropna()
    levels = rows[["mbar", "mbar_debiased"]].median()
    if len({(levels - mbar).abs().idxmin() for mbar in quoted}) < 2:
        return []
    return ["So the quotes favour neither level: which is nearer depends on the recovery."]


def _side(row: pd.Series, name: str, above: str, below: str, neither: str) -> str:
    """The words for where the interval of `name` lies against zero."""
    if row[f"{name}_low"] > 0:
        return above
    return below if row[f"{name}_high"] < 0 else neither


def _earned(row: pd.Series) -> str:
    return f"{format_number(row['mean'], '.1%')} (t = {format_number(row['mean_t'], '.1f')})"
