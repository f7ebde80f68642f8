"""Tests of the measure against stock returns, CDS quotes and ratings."""

import pandas as pd

from riskprice.aggregation.series import solved_rows
from riskprice.messages import warn
from riskprice.panel.members import mark_members
from riskprice.results import Results, Tables
from riskprice.settings.validation import Evidence
from riskprice.validation import market_credit, stock_returns, verdicts
from riskprice.validation.linking import with_dates
from riskprice.validation.markets import read_markets
from riskprice.validation.periods import Returns, month_label
from riskprice.validation.portfolios import formation_months


def market_data(results: Results) -> Tables:
    tables, notes = read_markets(Evidence.parse(results.settings["evidence"]), results["dates"])
    return tables | {"market_notes": _prose({}, notes)}


def against_returns(results: Results) -> Tables:
    evidence, dates = Evidence.parse(results.settings["evidence"]), results["dates"]
    returns, factors = Returns.of(results["returns"]), Returns.of(results["factors"])
    rows = with_dates(solved_rows(results["real_time_firm_years"]), dates)
    tables = _empty(stock_returns.COLUMNS)
    if returns is None or rows.empty:
        notes = ["No firm can be estimated in real time, so returns are not tested."] * rows.empty
        return tables | {"returns_verdict": _prose({}, notes)}

    formed = formation_months(pd.concat([with_dates(dates, dates), rows]), evidence.filing_lag)
    samples, notes = {"all": rows}, []
    if "member" in rows:
        samples["members"] = rows[rows["member"]]
    indexed = samples.get("members", rows)
    if evidence.returns and evidence.returns.members:
        member, remarks = mark_members(rows, evidence.returns.members)
        samples["members"], notes = rows[member], [f"Portfolios: {each}" for each in remarks]
    tables |= stock_returns.cross_section(samples, formed, returns, factors, evidence.quantiles)
    index = results["real_time_market"].set_index("year")["mbar"]
    forecasts = stock_returns.market_forecasts(indexed, index, formed, returns, factors)

    said = {"The index": verdicts.on_forecasts(forecasts)}
    if len(tables["portfolios"]):
        said = {"Stock returns": verdicts.on_portfolios(tables["portfolios"])} | said
        said["All designs"] = verdicts.on_all_designs(tables["portfolios"])
        said["All designs"] += verdicts.on_coverage(tables["return_coverage"])
    else:
        months, years = returns.values.index, formed[rows["year"]]
        notes.append(
            f"returns: no portfolio has a return in both legs. The file covers "
            f"{returns.values.shape[1]:,} firm(s) from {month_label(months[0])} to "
            f"{month_label(months[-1])}; portfolios are formed from {month_label(years.min())} to "
            f"{month_label(years.max())}."
        )
    return tables | {"market_forecasts": forecasts, "returns_verdict": _prose(said, notes)}


def against_credit(results: Results) -> Tables:
    tables = _empty(market_credit.COLUMNS) | market_credit.compare_credit(
        results["panel"],
        results["dates"],
        results.spec,
        results.settings["credit_event"],
        results["quotes"],
        results["ratings"],
        Returns.of(results["returns"]),
    )
    rows, said, notes = tables["credit_comparison"], {}, []
    if rows["quote"].count():
        said["CDS quotes"] = verdicts.on_ranks(tables["credit_ranks"], "quote")
        said["CDS quotes"] += verdicts.on_levels(rows)
        said["Calibration"] = verdicts.on_calibration(tables["calibration"])
    if rows["notch"].count():
        said["Ratings"] = verdicts.on_ranks(tables["credit_ranks"], "notch")
    for name, column, age in (("quotes", "quote", "month"), ("ratings", "notch", "year")):
        if len(results[name]) and not rows[column].count():
            days = results[name]["date"]
            notes.append(
                f"{name}: none falls in the {age} up to the date of a market cap. The firms’ "
                f"{name} run from {days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}."
            )
    return tables | {"credit_verdict": _prose(said, notes)}


def _empty(columns: dict[str, list[str]]) -> Tables:
    return {name: pd.DataFrame(columns=titles) for name, titles in columns.items()}


def _prose(paragraphs: dict[str, list[str]], notes: list[str]) -> pd.DataFrame:
    """The report's paragraphs under their topics, then the notes, which are printed too."""
    warn(*notes)
    rows = [(topic, " ".join(sentences)) for topic, sentences in paragraphs.items() if sentences]
    return pd.DataFrame(
        rows + [("", note) for note in notes], columns=["topic", "text"], dtype="str"
    )
