"""The data behind the report's firm explorer. explorer.js draws it."""

import json
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from riskprice.exhibits.content import percent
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


class Explorer(NamedTuple):
    json: str  # safe inside a script element
    left_out: str  # what the page must say of firms for which there is no room


class Entry(NamedTuple):
    """A firm in the list. It is stored as an array, which explorer.js takes in this order."""

    id: str
    name: str
    sector: str
    kept: bool
    verdict: str
    remarks: list[str]
    rows: tuple[int, int] | None  # where its years start and end in the columns, if they are there


def explorer(results: Results, without_paths: Callable[[str], str] = str) -> Explorer:
    """If there is no room for all, kept firms come before dropped ones, and large before small."""
    firms = _by_importance(results["firms"], results["panel"])
    with_years = firms["firm"][firms["years"].cumsum() <= MOST_FIRM_YEARS]
    rows = _years_of(with_years, results)
    spans = {
        firm: (int(at[0]), int(at[-1]) + 1) for firm, at in rows.groupby("firm").indices.items()
    }
    remarks = _remarks(results["cleaning_log"], without_paths)
    dropped_in_cleaning = sorted(remarks.keys() - set(firms["firm"]))

    def entries() -> Iterator[Entry]:
        for firm in firms.itertuples():
            verdict, kept = _verdict(firm, results.spec), firm.verdict == KEPT
            said, span = remarks.get(firm.firm, []), spans.get(firm.firm)
            yield Entry(firm.firm, firm.name, firm.sector, kept, verdict, said, span)
        for name in dropped_in_cleaning:
            yield Entry(name, "", "", False, "Dropped in cleaning.", remarks[name], (0, 0))

    listed = _as_many_as_fit(entries())
    sectors = {
        name: dict(zip(part["year"], part["mbar"].round(4), strict=True))
        for name, part in results["sectors"].dropna(subset="mbar").groupby("sector")
    }
    # Years are stored by column, to keep them small.
    columns = ",".join(f'"{name}":{_column(rows[name])}' for name in rows.columns.drop("firm"))
    parts = {
        "listed": f"[{','.join(listed)}]",
        "sectors": _json(sectors),
        "posteriorBand": _json(results.spec.volatility == "posterior"),
        "columns": f"{{{columns}}}",
    }
    text = ",".join(f'"{name}":{part}' for name, part in parts.items())
    unlisted = len(firms) + len(dropped_in_cleaning) - len(listed)
    return Explorer(f"{{{text}}}", _left_out(len(with_years), len(firms), unlisted))


def _by_importance(firms: pd.DataFrame, panel: pd.DataFrame) -> pd.DataFrame:
    size = firms["firm"].map(panel.groupby("firm")["market_cap"].max())
    ranked = firms.assign(is_kept=firms["verdict"] == KEPT, largest_cap=size)
    return ranked.sort_values(["is_kept", "largest_cap", "firm"], ascending=[False, False, True])


def _years_of(firms: pd.Series, results: Results) -> pd.DataFrame:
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


def _remarks(log: pd.DataFrame, without_paths: Callable[[str], str]) -> dict[str, list[str]]:
    """What cleaning did to each firm's rows, and why."""
    rows = log.query("firm != '' and reason != ''").sort_values("year")
    years: dict[tuple[str, str, str], dict[str, None]] = {}
    for firm, action, reason, year in rows[["firm", "action", "reason", "year"]].to_numpy(object):
        found = years.setdefault((firm, action, reason), {})
        if pd.notna(year):
            found[str(year)] = None
    remarks: dict[str, list[str]] = {}
    for (firm, action, reason), found in sorted(years.items()):
        remark = f"{action.capitalize()} {', '.join(found) or 'a row'}: {without_paths(reason)}."
        remarks.setdefault(firm, []).append(remark)
    return remarks


def _as_many_as_fit(entries: Iterator[Entry]) -> list[str]:
    listed, room = [], MOST_LIST_BYTES
    for text in map(_json, entries):
        room -= len(text.encode())
        if room < 0:
            break
        listed.append(text)
    return listed


def _left_out(with_years: int, firms: int, unlisted: int) -> str:
    if with_years == firms and not unlisted:
        return ""
    said = ["To keep this file small, the explorer takes kept firms first, and the largest first."]
    if with_years < firms:
        said.append(f"It shows the years of {with_years:,} of the {firms:,} firms.")
    if unlisted:
        said.append(f"It leaves out {count(unlisted, 'firm')} altogether.")
    said.append("All are in firms.csv, firm_years.csv, panel.csv and cleaning_log.csv.")
    return " ".join(said)


def _json(content: Any) -> str:
    return json.dumps(content, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")


def _column(values: pd.Series) -> str:
    if values.dtype == float:  # six significant digits are more than the page shows
        scale = 10.0 ** (5 - np.floor(np.log10(values.abs().where(values != 0, 1))))
        values = (values * scale).round() / scale
    return values.to_json(orient="values").replace("<", "\\u003c")


def _verdict(firm: Any, spec: Specification) -> str:
    when = "With all years known: " if spec.real_time else ""
    if firm.verdict == KEPT:
        return f"{when}Kept, with σ = {percent(firm.sigma)} and estimated μ = {percent(firm.mu)}."
    failed = BY_VERDICT[firm.verdict]
    evidence = failed.evidence(firm, spec)
    return f"{when}Dropped. {failed.meaning}{f' ({evidence})' if evidence else ''}."
