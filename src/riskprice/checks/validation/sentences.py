"""The report's sentences on the tests against markets, each derived from a result table.

Every function returns the sentences of one paragraph, or of part of one.
"""

import pandas as pd

from riskprice.checks.validation.calibration import MATCHED
from riskprice.checks.validation.credit_summaries import (
    BASIS_POINTS,
    calibration_by_year,
    full_years,
)
from riskprice.checks.validation.portfolios import BASELINE, PLACEBO
from riskprice.checks.validation.stock_returns import DESIGN, FEW_FIRMS, FEW_YEARS, LEVEL
from riskprice.credit.spreads import USUAL_RECOVERY
from riskprice.wording import count, format_number, join_with_and

FEW_FORECAST_YEARS = 30  # a regression on fewer is called uninformative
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
    """Say what sorting on m̄ earned, beside its rivals.

    The design is fixed, whatever comes out: equal weights, and members only if those are known.
    """
    table = portfolios.dropna(subset="mean")
    trades = table[(table["signal"] == "mbar") & (table["weights"] == "equal")]
    if trades.empty:
        return ["Too few returns follow the portfolios’ formation to test them."]
    trades = trades[trades["sample"] == trades["sample"].iloc[-1]]  # members come last
    trade = trades.iloc[0]
    sentences = _describe_trade(trade)

    has_same_design = (table[DESIGN] == trade[DESIGN]).all(axis=1)
    rivals = table[has_same_design & (table["signal"] != "mbar")]
    earned = [f"{_format_return(row)} for {RIVALS[row['signal']]}" for _, row in rivals.iterrows()]
    if earned:
        sentences.append(f"It was {join_with_and(earned)}.")
    cautions = [text for caution, text in CAUTIONS.items() if caution in trade["caution"]]
    if cautions:
        sentences.append(f"This test is uninformative: {join_with_and(cautions)}.")
    if len(trades) > 1:
        within_sectors = _format_return(trades.iloc[1])
        sentences.append(f"The thesis’s trade within sectors earned {within_sectors}.")
    return sentences


def _describe_trade(trade: pd.Series) -> list[str]:
    if trade["mean_p"] >= LEVEL:
        finding = "neither significantly more nor less"
    else:
        finding = "more" if trade["mean"] > 0 else "less"
    low = format_number(trade["mean"] - trade["mean_margin"], ".1%")
    high = format_number(trade["mean"] + trade["mean_margin"], ".1%")
    members = " and members only" if trade["sample"] == "members" else ""
    return [
        f"Firms with a high m̄ earned {finding} than those with a low one.",
        f"Over {round(trade['years'], 1):g} years, with equal weights"
        f"{members}, the gap {SORTS[trade['sort']]} "
        f"was {format_number(trade['mean'], '.1%')} a year (95% interval {low} to {high}).",
    ]


def describe_all_designs(portfolios: pd.DataFrame) -> list[str]:
    """Count the significant results among all portfolios on the model's two signals."""
    is_from_model = portfolios["signal"].isin(["mbar", "equity_premium"])
    portfolios = portfolios[is_from_model].dropna(subset="mean")
    if portfolios.empty:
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
    sentences = [
        f"Of all {len(portfolios)} portfolios on m̄ and the equity premium, {'; '.join(counts)}."
    ]
    if doubtful:
        sentences.append(f"The placebo makes {doubtful} of the {len(portfolios)} uninformative.")
    return sentences


def describe_coverage(coverage: pd.DataFrame) -> list[str]:
    years = coverage[coverage["sample"] == "all"]
    lacking, ranked = years["no_returns"].sum(), years["firms"].sum()
    return [f"Returns are lacking for {lacking:,} of {ranked:,} firm-years."] if lacking else []


def describe_forecasts(forecasts: pd.DataFrame) -> list[str]:
    table = forecasts.dropna(subset="slope").set_index("signal")
    if "mbar" not in table.index:
        return ["Too few years have both an index and a market return to regress one on the other."]
    index = table.loc["mbar"]
    sentences = [
        f"An index one standard deviation higher was followed by a market return "
        f"{abs(index['slope']):.1%} {'higher' if index['slope'] > 0 else 'lower'} "
        f"(t = {format_number(index['slope_t'], '.1f')})."
    ]
    r2 = index["out_of_sample_r2"]
    if pd.notna(r2):
        baseline = table["out_of_sample_r2"].get(BASELINE)
        beside = (
            f", against {format_number(baseline, '.2f')} for δ ÷ market cap"
            if pd.notna(baseline)
            else ""
        )
        sentences.append(
            f"Out of sample it forecast {'better' if r2 > 0 else 'worse'} than the historical "
            f"mean: R² is {format_number(r2, '.2f')} over "
            f"{count(index['forecasts'], 'year')}{beside}."
        )
    if index["years"] < FEW_FORECAST_YEARS:
        sentences.append(f"With only {index['years']} years, this is uninformative either way.")
    return sentences


def describe_ranks(ranks: pd.DataFrame, target: str) -> list[str]:
    """Say how well the model and its rivals rank firms by "quote" or by "notch"."""
    table = ranks[ranks["target"] == target].set_index("measure")
    name, risk = {
        "quote": ("CDS quotes", "the quotes"),
        "notch": ("ratings", "the risk that ratings show"),
    }[target]
    if "spread" not in table.index:
        return [f"Too few firms have {name} in any year to compare ranks."]
    model = table.loc["spread"]
    shown = table["correlation"].map(lambda correlation: format_number(correlation, ".2f"))
    agreement = _choose_words(
        model, "correlation", "rise with", "fall with", "are not clearly related to"
    )
    labels = {"spread_debiased": "with the debiased σ"}
    labels |= {key: f"for {text}" for key, text in CREDIT_RIVALS.items()}
    sentences = [
        f"The model’s spreads {agreement} {risk} across {model['firms']:,} firms: the rank "
        f"correlation within years is {shown['spread']}."
    ]
    others = [f"{shown[key]} {text}" for key, text in labels.items() if key in shown]
    if others:
        sentences.append(f"It is {join_with_and(others)}.")
    if model["best_rival"]:
        lead = _choose_words(
            model, "lead", "better than", "worse than", "not clearly better or worse than"
        )
        sentences.append(
            f"The model is {lead} its best rival, {CREDIT_RIVALS[model['best_rival']]}."
        )
    return sentences


def describe_levels(comparison: pd.DataFrame) -> list[str]:
    rows = comparison.dropna(subset=["quote", "spread"])
    quote, spread, debiased = BASIS_POINTS * rows[["quote", "spread", "spread_debiased"]].median()
    text = (
        f"The median quote is {quote:,.0f} bp, and the median model spread {spread:,.0f} bp, or "
        f"{debiased:,.0f} bp with the debiased σ."
    )
    return [text] if len(rows) else []


def describe_calibration(calibration: pd.DataFrame) -> list[str]:
    matched = calibration[calibration["status"] == MATCHED]
    sentences = [
        f"One σ matches both the cap and the quote in {len(matched):,} of "
        f"{len(calibration):,} firm-years."
    ]
    rows = matched.dropna(subset=["mbar_calibrated", "mbar", "mbar_debiased"])
    if rows.empty:
        return sentences

    def median(column: str) -> str:
        return format_number(rows[column].median(), ".2f")

    return [
        *sentences,
        f"The median m̄ that follows, which uses no history, is {median('mbar_calibrated')}.",
        *_describe_recovery(rows),
        f"From the same firms’ histories it is {median('mbar')}, or {median('mbar_debiased')} "
        "with the debiased σ.",
        *_describe_favoured_level(rows),
        *_describe_peaks(rows),
    ]


def _describe_peaks(rows: pd.DataFrame) -> list[str]:
    years = calibration_by_year(full_years(rows)).set_index("year")
    if len(years) <= 2:
        return []
    return [
        f"Between {years.index[0]} and {years.index[-1]} the calibrated mean is highest in "
        f"{years['mbar_calibrated'].idxmax()}, and that from history in {years['mbar'].idxmax()}."
    ]


def _describe_recovery(rows: pd.DataFrame) -> list[str]:
    recovery, usual = rows[["recovery", "mbar_usual_recovery"]].median()
    if pd.isna(recovery) or pd.isna(usual):
        return []
    return [
        f"That is with the model’s own recovery at default, a median {recovery:.0%} with the "
        f"headline σ. At the usual {USUAL_RECOVERY:.0%}, "
        f"the median m̄ is {format_number(usual, '.2f')}."
    ]


def _describe_favoured_level(rows: pd.DataFrame) -> list[str]:
    """Say so if one recovery puts the quotes nearer the headline, and the other the debiased m̄."""
    quoted = rows[["mbar_calibrated", "mbar_usual_recovery"]].median().dropna()
    levels = rows[["mbar", "mbar_debiased"]].median()
    nearest_levels = {(levels - mbar).abs().idxmin() for mbar in quoted}
    if len(nearest_levels) < 2:
        return []
    return ["So the quotes favour neither level: which is nearer depends on the recovery."]


def _choose_words(row: pd.Series, name: str, above: str, below: str, neither: str) -> str:
    """Choose the words by whether the interval of `name` lies above zero, below it, or neither."""
    if row[f"{name}_low"] > 0:
        return above
    return below if row[f"{name}_high"] < 0 else neither


def _format_return(row: pd.Series) -> str:
    return f"{format_number(row['mean'], '.1%')} (t = {format_number(row['mean_t'], '.1f')})"
