"""Pack the data of the report's firm explorer as JSON, which explorer.js draws.

The JSON has a list of firms, each sector's m̄ by year, and all firm-years by column::

    {"listed": [["AAA", "Alder Inc", "Energy", true, "Kept, with …", [], [0, 2]]],
     "sectors": {"Energy": {"2016": 0.31, "2017": 0.29}},
     "posteriorBand": false,
     "columns": {"year": [2016, 2017], "mbar": [0.35, 0.33], ...}}
"""

import json
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from riskprice.exhibits.captions import percent
from riskprice.exhibits.results import Results
from riskprice.screen.filters import BY_VERDICT
from riskprice.screen.verdicts import KEPT
from riskprice.settings.specification import Specification
from riskprice.solve.firm_years import STATUSES
from riskprice.wording import count

INPUTS = ["state_variable", "fixed_costs", "coupon_rate", "liabilities", "cash", "market_cap"]

# With its figures, the report then stays under 15 MB, which can be sent by e-mail.
MOST_FIRM_YEARS = 35_000  # of about 100 bytes each
MOST_LIST_BYTES = 4_000_000  # for the firms' names, verdicts and remarks
SIGNIFICANT_DIGITS = 6  # more than the page shows


class Explorer(NamedTuple):
    json: str  # safe inside a script element
    left_out: str  # what the page must say of firms for which there is no room


class ListedFirm(NamedTuple):
    """A firm in the list. It is stored as an array, which explorer.js takes in this order."""

    id: str
    name: str
    sector: str
    kept: bool
    verdict: str
    remarks: list[str]
    rows: tuple[int, int] | None  # where its years start and end in the columns, if they are there


def build_explorer(results: Results, without_paths: Callable[[str], str] = str) -> Explorer:
    """Pack as many firms as there is room for: kept before dropped, and large before small."""
    firms = _sort_by_importance(results["firms"], results["panel"])
    with_years = firms["firm"][firms["years"].cumsum() <= MOST_FIRM_YEARS]
    rows = _join_firm_years(with_years, results)
    positions = rows.groupby("firm").indices
    spans = {firm: (int(each[0]), int(each[-1]) + 1) for firm, each in positions.items()}
    remarks = _collect_remarks(results["cleaning_log"], without_paths)
    dropped_in_cleaning = sorted(remarks.keys() - set(firms["firm"]))

    def entries() -> Iterator[ListedFirm]:
        for firm in firms.itertuples():
            yield ListedFirm(
                id=firm.firm,
                name=firm.name,
                sector=firm.sector,
                kept=firm.verdict == KEPT,
                verdict=_describe_verdict(firm, results.spec),
                remarks=remarks.get(firm.firm, []),
                rows=spans.get(firm.firm),
            )
        for name in dropped_in_cleaning:
            yield ListedFirm(name, "", "", False, "Dropped in cleaning.", remarks[name], (0, 0))

    listed = _fill_list(entries())
    sectors = {
        name: dict(zip(part["year"], part["mbar"].round(4), strict=True))
        for name, part in results["sectors"].dropna(subset="mbar").groupby("sector")
    }
    # Years are stored by column, to keep them small.
    columns = ",".join(
        f'"{name}":{_column_to_json(rows[name])}' for name in rows.columns.drop("firm")
    )
    parts = {
        "listed": f"[{','.join(listed)}]",
        "sectors": _to_json(sectors),
        "posteriorBand": _to_json(results.spec.volatility == "posterior"),
        "columns": f"{{{columns}}}",
    }
    text = ",".join(f'"{name}":{part}' for name, part in parts.items())
    unlisted = len(firms) + len(dropped_in_cleaning) - len(listed)
    return Explorer(f"{{{text}}}", _describe_left_out(len(with_years), len(firms), unlisted))


def _sort_by_importance(firms: pd.DataFrame, panel: pd.DataFrame) -> pd.DataFrame:
    size = firms["firm"].map(panel.groupby("firm")["market_cap"].max())
    ranked = firms.assign(is_kept=firms["verdict"] == KEPT, largest_cap=size)
    return ranked.sort_values(["is_kept", "largest_cap", "firm"], ascending=[False, False, True])


def _join_firm_years(firms: pd.Series, results: Results) -> pd.DataFrame:
    """Join these firms' inputs, m̄, status and band into one row for each firm-year."""
    panel = results["panel"]
    rows = panel[panel["firm"].isin(firms)].filter(["firm", "year", *INPUTS, "member"])
    tables = [
        results["firm_years"][["firm", "year", "mbar", "status"]],
        results["credit"].reindex(columns=["firm", "year", "costs_doubtful"]),
    ]
    if results.settings["robustness"]:
        tables.append(results["firm_bands"].drop(columns="mbar"))
    for table in tables:
        rows = rows.merge(table[table["firm"].isin(firms)], "left", ["firm", "year"])
    rows["status"] = rows["status"].map(STATUSES)
    return rows.sort_values(["firm", "year"], ignore_index=True)


def _collect_remarks(
    log: pd.DataFrame, without_paths: Callable[[str], str]
) -> dict[str, list[str]]:
    """List what cleaning did to each firm's rows, as in "Dropped 2012, 2015: missing cash."."""
    rows = log.query("firm != '' and reason != ''").sort_values("year")
    years_by_remark: dict[tuple[str, str, str], list[str]] = {}
    for firm, action, reason, year in rows[["firm", "action", "reason", "year"]].to_numpy(object):
        years = years_by_remark.setdefault((firm, action, reason), [])
        if pd.notna(year):
            years.append(str(year))
    remarks: dict[str, list[str]] = {}
    for (firm, action, reason), years in sorted(years_by_remark.items()):
        which = ", ".join(dict.fromkeys(years)) or "a row"
        remark = f"{action.capitalize()} {which}: {without_paths(reason)}."
        remarks.setdefault(firm, []).append(remark)
    return remarks


def _fill_list(entries: Iterator[ListedFirm]) -> list[str]:
    """Write entries as JSON until the list is full."""
    listed, room = [], MOST_LIST_BYTES
    for text in map(_to_json, entries):
        room -= len(text.encode())
        if room < 0:
            break
        listed.append(text)
    return listed


def _describe_left_out(with_years: int, firms: int, unlisted: int) -> str:
    if with_years == firms and not unlisted:
        return ""
    sentences = [
        "To keep this file small, the explorer takes kept firms first, and the largest first."
    ]
    if with_years < firms:
        sentences.append(f"It shows the years of {with_years:,} of the {firms:,} firms.")
    if unlisted:
        sentences.append(f"It leaves out {count(unlisted, 'firm')} altogether.")
    sentences.append("All are in firms.csv, firm_years.csv, panel.csv and cleaning_log.csv.")
    return " ".join(sentences)


def _to_json(content: Any) -> str:
    """Write compact JSON without a "<", which could close the script element around it."""
    return json.dumps(content, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")


def _column_to_json(values: pd.Series) -> str:
    """Write a column as a JSON array, with its numbers rounded to keep it small."""
    if values.dtype == float:
        magnitude = np.floor(np.log10(values.abs().where(values != 0, 1)))
        scale = 10.0 ** (SIGNIFICANT_DIGITS - 1 - magnitude)
        values = (values * scale).round() / scale
    return values.to_json(orient="values").replace("<", "\\u003c")


def _describe_verdict(firm: Any, spec: Specification) -> str:
    when = "With all years known: " if spec.real_time else ""
    if firm.verdict == KEPT:
        return f"{when}Kept, with σ = {percent(firm.sigma)} and estimated μ = {percent(firm.mu)}."
    failed = BY_VERDICT[firm.verdict]
    evidence = failed.evidence(firm, spec)
    return f"{when}Dropped. {failed.meaning}{f' ({evidence})' if evidence else ''}."
