"""Ids with the same statements are one company: classes of shares, or an old and a new ticker."""

import numpy as np
import pandas as pd

from riskprice.panel.ids import SEPARATOR
from riskprice.panel.joins import known_ids
from riskprice.panel.ledger import Label, Ledger, Positions, few
from riskprice.panel.rows import statement_fields


def count_companies_once(ledger: Ledger, conflicts: str) -> None:
    """Leave one id for each company, with the years, tickers and sector of all its ids.

    Ids that agree in everything, market cap included, all stay: the specification's `duplicates`
    decides on those, since the thesis counts them twice.
    """
    company = _companies(ledger)
    if company.empty:
        return
    rows = ledger.history()
    rows = rows[np.isin(ledger.firm.codes[rows], company.index)]
    table = pd.DataFrame(
        {"row": rows, "firm": ledger.firm.codes[rows], "year": ledger["year"][rows]}
        | {"id": ledger.firm.text(rows), "cap": ledger["market_cap"][rows]}
        | {"figures": _fingerprints(ledger, rows, ["market_cap"])}
    )
    table["company"] = table["firm"].map(company)
    ids = table.groupby("firm").agg(
        company=("company", "first"),
        id=("id", "first"),
        years=("cap", "count"),
        cap=("cap", "median"),
        figures=("figures", "sum"),
    )
    ids = ids.sort_values(["years", "cap", "id"], ascending=[False, False, True])
    ids["main"] = ids.index.to_series().groupby(ids["company"]).transform("first")
    ids["same"] = ids.groupby("company")["figures"].transform("nunique") == 1
    _share_labels(ledger, table, ids)

    named = ids.groupby("main", sort=False).agg(ids=("id", " and ".join), same=("same", "first"))
    if len(same := named["ids"][named["same"]]):
        ledger.notes.append(
            f"The same figures, market cap included, stand under {few(same, 3, '; ')}. Each such "
            "company counts once, unless duplicates=keep."
        )
    if len(merged := named["ids"][~named["same"]]):
        table = table.join(ids[["main", "same"]].assign(rank=range(len(ids))), on="firm")
        _merge(ledger, table[~table["same"]], conflicts == "sum")
        kept = (f"{both} as {ledger.firm.names[main]}" for main, both in merged.items())
        caps = (
            "their market caps added up"
            if conflicts == "sum"
            else "that id's market cap; if each cap is that of one class, set conflicts=sum"
        )
        ledger.notes.append(
            f"Ids with the same statements are one company: {few(kept, 4, '; ')}. It counts once, "
            f"with {caps}."
        )


def _fingerprints(ledger: Ledger, rows: Positions, more: list[str]) -> Positions:
    mixed = np.zeros(len(rows), np.uint64)
    for field in ("year", *statement_fields(ledger), *more):
        values = np.nan_to_num(ledger[field][rows], nan=-1.5) + 0.0  # no −0, and one NaN
        mixed = pd.util.hash_array(mixed ^ values.view(np.uint64))
    return mixed.view(np.intp)


def _companies(ledger: Ledger) -> pd.Series:
    """A number for the company of each firm that has a twin, by the firm's code.

    Twins agree in most of the years that both have; a spin-off shares only its parent's past.
    """
    rows = ledger.history()
    flow = ledger[statement_fields(ledger)[0]][rows]
    rows = rows[pd.Index(flow).duplicated(keep=False) & ~np.isnan(flow)]  # a quick first sieve
    firm = pd.Series(ledger.firm.codes[rows])
    first = firm.groupby(_fingerprints(ledger, rows, [])).transform("min")
    agreed = pd.DataFrame({"firm": firm, "twin": first})[firm != first].value_counts()
    if agreed.empty:
        return pd.Series([], dtype=int)

    live = ledger.live & np.isin(ledger.firm.codes, agreed.index.to_frame())
    years = pd.DataFrame({"firm": ledger.firm.codes[live], "year": ledger["year"][live]})
    both = agreed.index.to_frame(index=False).merge(years)
    both = both.merge(years.rename(columns={"firm": "twin"})).value_counts(["firm", "twin"])
    pairs = agreed.index[agreed > both.reindex(agreed.index) / 2].to_frame().to_numpy()
    company = np.arange(len(ledger.firm.names))
    while (company[pairs[:, 0]] != company[pairs[:, 1]]).any():
        np.minimum.at(company, pairs, company[pairs].min(axis=1, keepdims=True))
    return pd.Series(company).iloc[np.unique(pairs)]


def _share_labels(ledger: Ledger, table: pd.DataFrame, ids: pd.DataFrame) -> None:
    """Give each id all the company's tickers, and its sector where only another id has one."""
    twins = ledger.fork()
    twins.live = ledger.mask(table["row"])
    own = known_ids(twins, ["ticker"])
    tickers = pd.Series([own[firm] or name for firm, name in ids["id"].items()], index=ids.index)
    everyone = tickers.groupby(ids["company"]).transform(SEPARATOR.join)
    listed = ledger.firm.renamed(everyone.reindex(range(len(ledger.firm.names)), fill_value=""))
    ledger.relabel("ticker", listed.otherwise(ledger.label("ticker")))
    for field in ("sector", "gics_sector", "sic"):
        label = ledger.label(field)
        known = pd.Series(label.codes[table["row"]]).mask(label.blank[table["row"]])
        known = known.fillna(known.groupby(table["company"]).transform("first")).dropna()
        codes = label.codes.copy()
        codes[table["row"][known.index]] = known
        ledger.relabel(field, Label(codes, label.names))


def _merge(ledger: Ledger, table: pd.DataFrame, add_up: bool) -> None:
    """Keep one row for each company and year: the main id's, unless only another has a cap."""
    table = table.assign(blank=table["cap"].isna()).sort_values(["blank", "rank"])
    spare = table.duplicated(["company", "year"])
    if add_up:
        by_year = table.groupby(["company", "year"])["cap"]
        caps = ledger["market_cap"].copy()
        caps[table["row"]] = by_year.transform("sum", min_count=1)
        ledger["market_cap"] = caps
        several = by_year.transform("count") > 1
        ledger.remark(table["row"][several], "market cap summed over share classes")
    ledger.drop(table["row"][spare], "same company as another id")
    adopted = table[~spare & (table["firm"] != table["main"])]
    if len(adopted):
        ledger.remark(adopted["row"], "taken from another id of the company")
        codes = ledger.firm.codes.copy()
        codes[adopted["row"]] = adopted["main"]
        ledger.identify(Label(codes, ledger.firm.names))
