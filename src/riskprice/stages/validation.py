"""Tests of the measure against stock returns, CDS quotes and ratings."""

from typing import NamedTuple

import pandas as pd

from riskprice.aggregate.series import solved_rows
from riskprice.checks.validation import market_credit, sentences, stock_returns
from riskprice.checks.validation.dating import with_dates
from riskprice.checks.validation.period_returns import Returns
from riskprice.checks.validation.portfolios import formation_months
from riskprice.clean import mark_members, month_label
from riskprice.messages import warn
from riskprice.models.cds import CreditEvent
from riskprice.settings.specification import Specification
from riskprice.settings.validation import Evidence
from riskprice.stages.signatures import publishes


class AgainstReturns(NamedTuple):
    portfolio_returns: pd.DataFrame
    portfolios: pd.DataFrame
    quantile_returns: pd.DataFrame
    return_coverage: pd.DataFrame
    market_forecasts: pd.DataFrame
    returns_verdict: pd.DataFrame


@publishes("portfolio_returns", part="returns")
def against_returns(
    dates: pd.DataFrame,
    real_time_firm_years: pd.DataFrame,
    real_time_market: pd.DataFrame,
    returns: pd.DataFrame,
    factors: pd.DataFrame,
    evidence: Evidence,
) -> AgainstReturns:
    stocks, premiums = Returns.from_table(returns), Returns.from_table(factors)
    rows = with_dates(solved_rows(real_time_firm_years), dates)
    tables = _empty(stock_returns.COLUMNS)
    if rows.empty:
        note = "No firm can be estimated in real time, so returns are not tested."
        return AgainstReturns(**tables, returns_verdict=_prose({}, [note]))
    if stocks is None:
        return AgainstReturns(**tables, returns_verdict=_prose({}, []))

    formed = formation_months(pd.concat([with_dates(dates, dates), rows]), evidence.filing_lag)
    samples, notes = {"all": rows}, []
    if "member" in rows:
        samples["members"] = rows[rows["member"]]
    indexed = samples.get("members", rows)
    if evidence.returns and evidence.returns.members:
        member, remarks = mark_members(rows, evidence.returns.members)
        samples["members"], notes = rows[member], [f"Portfolios: {each}" for each in remarks]
    tables |= stock_returns.evaluate_portfolios(
        samples, formed, stocks, premiums, evidence.quantiles
    )
    index = real_time_market.set_index("year")["mbar"]
    forecasts = stock_returns.market_forecasts(indexed, index, formed, stocks, premiums)

    said = {"The index": sentences.describe_forecasts(forecasts)}
    if len(tables["portfolios"]):
        said = {"Stock returns": sentences.describe_portfolios(tables["portfolios"])} | said
        said["All designs"] = sentences.describe_all_designs(tables["portfolios"])
        said["All designs"] += sentences.describe_coverage(tables["return_coverage"])
    else:
        months, years = stocks.values.index, formed[rows["year"]]
        notes.append(
            f"returns: no portfolio has a return in both legs. The file covers "
            f"{stocks.values.shape[1]:,} firm(s) from {month_label(months[0])} to "
            f"{month_label(months[-1])}; portfolios are formed from {month_label(years.min())} to "
            f"{month_label(years.max())}."
        )
    tables["market_forecasts"] = forecasts
    return AgainstReturns(**tables, returns_verdict=_prose(said, notes))


class AgainstCredit(NamedTuple):
    credit_comparison: pd.DataFrame
    calibration: pd.DataFrame
    credit_ranks: pd.DataFrame
    credit_verdict: pd.DataFrame


@publishes("credit_comparison", "calibration", part="credit_markets")
def against_credit(
    panel: pd.DataFrame,
    dates: pd.DataFrame,
    quotes: pd.DataFrame,
    ratings: pd.DataFrame,
    returns: pd.DataFrame,
    spec: Specification,
    credit_event: CreditEvent,
) -> AgainstCredit:
    tables = _empty(market_credit.COLUMNS) | market_credit.compare_credit(
        panel, dates, spec, credit_event, quotes, ratings, Returns.from_table(returns)
    )
    rows, said, notes = tables["credit_comparison"], {}, []
    if rows["quote"].count():
        said["CDS quotes"] = sentences.describe_ranks(tables["credit_ranks"], "quote")
        said["CDS quotes"] += sentences.describe_levels(rows)
        said["Calibration"] = sentences.describe_calibration(tables["calibration"])
    if rows["notch"].count():
        said["Ratings"] = sentences.describe_ranks(tables["credit_ranks"], "notch")
    for name, given, column, age in (
        ("quotes", quotes, "quote", "month"),
        ("ratings", ratings, "notch", "year"),
    ):
        if len(given) and not rows[column].count():
            days = given["date"]
            notes.append(
                f"{name}: none falls in the {age} up to the date of a market cap. The firms’ "
                f"{name} run from {days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}."
            )
    return AgainstCredit(**tables, credit_verdict=_prose(said, notes))


def _empty(columns: dict[str, list[str]]) -> dict[str, pd.DataFrame]:
    return {name: pd.DataFrame(columns=titles) for name, titles in columns.items()}


def _prose(paragraphs: dict[str, list[str]], notes: list[str]) -> pd.DataFrame:
    """The report's paragraphs under their topics, then the notes, which are printed too."""
    warn(*notes)
    rows = [(topic, " ".join(sentences)) for topic, sentences in paragraphs.items() if sentences]
    return pd.DataFrame(
        rows + [("", note) for note in notes], columns=["topic", "text"], dtype="str"
    )
