"""Test the measure against stock returns, CDS quotes and ratings."""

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
    """Test whether m̄, as it was known at the time, forecasts stocks' and the market's returns."""
    stocks = Returns.from_table(returns)
    premiums = Returns.from_table(factors)
    rows = with_dates(solved_rows(real_time_firm_years), dates)
    tables = _make_empty_tables(stock_returns.COLUMNS)
    if rows.empty:
        note = "No firm can be estimated in real time, so returns are not tested."
        return AgainstReturns(**tables, returns_verdict=_make_verdict({}, [note]))
    if stocks is None:
        return AgainstReturns(**tables, returns_verdict=_make_verdict({}, []))

    panel_dates = with_dates(dates, dates)  # those of all firms, with the unknown ones filled in
    formed = formation_months(pd.concat([panel_dates, rows]), evidence.filing_lag)
    samples = {"all": rows}
    notes = []
    if "member" in rows:
        samples["members"] = rows[rows["member"]]
    rows_in_index = samples.get("members", rows)  # `returns.members` limits only the portfolios
    if evidence.returns and evidence.returns.members:
        is_member, member_notes = mark_members(rows, evidence.returns.members)
        samples["members"] = rows[is_member]
        notes = [f"Portfolios: {note}" for note in member_notes]
    tables |= stock_returns.evaluate_portfolios(
        samples, formed, stocks, premiums, evidence.quantiles
    )
    index = real_time_market.set_index("year")["mbar"]
    forecasts = stock_returns.market_forecasts(rows_in_index, index, formed, stocks, premiums)

    paragraphs = {"The index": sentences.describe_forecasts(forecasts)}
    if len(tables["portfolios"]):
        paragraphs = {
            "Stock returns": sentences.describe_portfolios(tables["portfolios"])
        } | paragraphs
        paragraphs["All designs"] = sentences.describe_all_designs(tables["portfolios"])
        paragraphs["All designs"] += sentences.describe_coverage(tables["return_coverage"])
    else:
        notes.append(_explain_no_portfolio(stocks, formed[rows["year"]]))
    tables["market_forecasts"] = forecasts
    return AgainstReturns(**tables, returns_verdict=_make_verdict(paragraphs, notes))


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
    """Compare the model's spreads with CDS quotes and with ratings."""
    tables = _make_empty_tables(market_credit.COLUMNS) | market_credit.compare_credit(
        panel, dates, spec, credit_event, quotes, ratings, Returns.from_table(returns)
    )
    rows = tables["credit_comparison"]
    paragraphs = {}
    if rows["quote"].count():
        paragraphs["CDS quotes"] = sentences.describe_ranks(tables["credit_ranks"], "quote")
        paragraphs["CDS quotes"] += sentences.describe_levels(rows)
        paragraphs["Calibration"] = sentences.describe_calibration(tables["calibration"])
    if rows["notch"].count():
        paragraphs["Ratings"] = sentences.describe_ranks(tables["credit_ranks"], "notch")

    notes = []
    if len(quotes) and not rows["quote"].count():
        notes.append(_explain_no_match("quotes", quotes["date"], window="month"))
    if len(ratings) and not rows["notch"].count():
        notes.append(_explain_no_match("ratings", ratings["date"], window="year"))
    return AgainstCredit(**tables, credit_verdict=_make_verdict(paragraphs, notes))


def _explain_no_portfolio(stocks: Returns, formed: pd.Series) -> str:
    months = stocks.values.index
    return (
        f"returns: no portfolio has a return in both legs. The file covers "
        f"{stocks.values.shape[1]:,} firm(s) from {month_label(months[0])} to "
        f"{month_label(months[-1])}; portfolios are formed from {month_label(formed.min())} to "
        f"{month_label(formed.max())}."
    )


def _explain_no_match(setting: str, days: pd.Series, window: str) -> str:
    return (
        f"{setting}: none falls in the {window} up to the date of a market cap. The firms’ "
        f"{setting} run from {days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}."
    )


def _make_empty_tables(columns: dict[str, list[str]]) -> dict[str, pd.DataFrame]:
    return {name: pd.DataFrame(columns=titles) for name, titles in columns.items()}


def _make_verdict(paragraphs: dict[str, list[str]], notes: list[str]) -> pd.DataFrame:
    """Print the notes, and tabulate them after the report's paragraphs, each under its topic."""
    warn(*notes)
    rows = [(topic, " ".join(texts)) for topic, texts in paragraphs.items() if texts]
    return pd.DataFrame(
        rows + [("", note) for note in notes], columns=["topic", "text"], dtype="str"
    )
