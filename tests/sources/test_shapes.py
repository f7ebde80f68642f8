"""One panel, written in each shape, reads back the same."""

import gzip
import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from riskprice.clean.panel.inspection import inspect_source
from riskprice.settings.source import SourceSettings

KEYS = ["firm", "year"]
PARTS = {
    "cash_flow": ["cfo", "cfi"],
    "income_statement": ["sga", "interest"],
    "balance_sheet": ["liabilities", "cash", "market_cap"],
}
FLOWS = ["cfo", "cfi", "sga", "interest"]
AMOUNTS = [field for fields in PARTS.values() for field in fields]


def invented(firms, first, length, seed):
    rows = pd.MultiIndex.from_product([firms, range(first, first + length)], names=KEYS)
    # Among them are amounts that look like years.
    values = np.random.default_rng(seed).integers(1800 * 4, 2400 * 4, (len(rows), 7)) / 4
    return pd.DataFrame(values, rows, AMOUNTS).reset_index().assign(cfi=lambda t: -t["cfi"])


def save(folder, tables, **options):
    for name, table in tables.items():
        (path := folder / name).parent.mkdir(exist_ok=True)
        table.to_csv(path, **{"index": False, **options})
    return folder


def book(folder, sheets, index=False):
    with pd.ExcelWriter(path := folder / "book.xlsx") as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=index)
    return path


def document(folder, content, name="in.json"):
    (path := folder / name).write_text(content if isinstance(content, str) else json.dumps(content))
    return path


def zipped(folder):
    files = sorted(folder.iterdir())
    with zipfile.ZipFile(path := folder / "all.zip", "w") as archive:
        archive.writestr("README.txt", "Made up.")
        archive.writestr("__MACOSX/._a.csv", b"\0\5")
        for file in files:
            archive.writestr(f"export/{file.name}.gz", gzip.compress(file.read_bytes()))
    return path


def parts(t):
    return {name: t[KEYS + fields] for name, fields in PARTS.items()}


def csvs(tables):
    return {f"{name}.csv": table for name, table in tables.items()}


def firms(t):
    return {firm: rows.drop(columns="firm") for firm, rows in t.groupby("firm")}


def dated(t, day="-06-30"):
    return t.assign(year=t["year"].astype(str) + day).rename(columns={"year": "date"})


def melted(t):
    return t.melt(KEYS, var_name="item")


def across(t):
    return melted(t).pivot(index=["firm", "item"], columns="year", values="value")


def items_down(rows):
    return dated(rows).set_index("date").rename_axis(None).T.iloc[:, ::-1]


def records(t):
    return t.to_dict("records")


def quarters(t, running=()):
    rows = []
    for quarter, (share, total) in enumerate([(2, 2), (1, 3), (3, 6), (2, 8)], start=1):
        flows = {f: t[f] * (total if f in running else share) / 8 for f in FLOWS}
        stocks = {f: t[f] + 4 - quarter for f in PARTS["balance_sheet"]}
        end = pd.to_datetime(t["year"].astype(str)) + pd.offsets.QuarterEnd(quarter)
        rows.append(t.assign(**flows, **stocks, quarter=quarter, date=end))
    return pd.concat(rows).sample(frac=1, random_state=0)


def with_years_in_titles(t):
    wide = t.pivot(index="firm", columns="year")
    return wide.set_axis([f"{item}_{year}" for item, year in wide], axis=1).reset_index()


def with_items_in_names(t):
    wide = across(t)
    return wide.set_axis([f"{firm}({item})" for firm, item in wide.index]).rename_axis("Code")


SHAPES = {
    "a list of statements": lambda t, f: sorted(save(f, csvs(parts(t))).iterdir()),
    "a zip of gzipped statements": lambda t, f: zipped(save(f, csvs(parts(t)))),
    "a sheet for each statement": lambda t, f: book(f, {"Notes": t[[]], **parts(t)}),
    "statements by date and by year": lambda t, f: save(
        f, csvs({**parts(t), "cash_flow": dated(parts(t)["cash_flow"])})
    ),
    "a file for each year": lambda t, f: save(f, csvs(dict(list(t.groupby("year"))))),
    "a file for each firm": lambda t, f: save(f, csvs(firms(t))),
    "a sheet for each firm": lambda t, f: book(f, firms(t)),
    "a sheet for each firm, items down": lambda t, f: book(
        f, {firm: items_down(rows) for firm, rows in firms(t).items()}, index=True
    ),
    "a file for each firm and statement": lambda t, f: save(
        f,
        {
            f"{firm}_{name}.csv": items_down(rows)
            for name, part in parts(t).items()
            for firm, rows in firms(part).items()
        },
        index=True,
    ),
    "a folder for each firm": lambda t, f: save(
        f, {f"{k}/{n}.csv": r for n, part in parts(t).items() for k, r in firms(part).items()}
    ),
    "a sheet for each item": lambda t, f: book(
        f, {a: t.pivot(index="firm", columns="year", values=a) for a in AMOUNTS}, index=True
    ),
    "a file for each item, firms across": lambda t, f: save(
        f,
        csvs({a: dated(t).pivot(index="date", columns="firm", values=a) for a in AMOUNTS}),
        index=True,
    ),
    "years across": lambda t, f: save(f, {"in.csv": across(t)}, index=True, sep=";", decimal=","),
    "spreadsheet day numbers across": lambda t, _: across(t).rename(
        columns=lambda year: (pd.Timestamp(year, 12, 31) - pd.Timestamp(1899, 12, 30)).days
    ),
    "years across, names last": lambda t, _: across(t).reset_index().iloc[:, ::-1],
    "years across, merged cells": lambda t, f: book(f, {"Data": across(t)}, index=True),
    "years across, a DataFrame": lambda t, _: across(t),
    "items and years across": lambda t, f: book(
        f, {"Data": t.pivot(index="firm", columns="year")}, True
    ),
    "items and firms across": lambda t, f: save(
        f, {"in.csv": dated(t).pivot(index="date", columns="firm")}, index=True
    ),
    "years in the titles": lambda t, f: save(f, {"in.csv": with_years_in_titles(t)}),
    "items in the names": lambda t, f: save(f, {"in.csv": with_items_in_names(t)}, index=True),
    "one column of values": lambda t, f: save(f, {"in.csv": melted(t)}),
    "JSON records": lambda t, f: document(f, records(t)),
    "JSON Lines": lambda t, f: document(f, t.to_json(orient="records", lines=True), "in.jsonl"),
    "JSON columns": lambda t, f: document(f, t.to_json()),
    "JSON dates in milliseconds": lambda t, f: document(
        f, records(t.assign(year=(t["year"] - 1970) * 31_557_600_000 + 20 * 86_400_000))
    ),
    "JSON statements": lambda t, f: document(
        f, {"status": "ok", "data": {name: records(part) for name, part in parts(t).items()}}
    ),
    "JSON by firm": lambda t, f: document(f, {k: records(r) for k, r in firms(t).items()}),
    "JSON firms that hold lists": lambda t, f: document(
        f, [{"symbol": k, "years": records(r)} for k, r in firms(t).items()]
    ),
    "JSON values": lambda t, f: document(f, records(melted(t))),
    "numbered quarters": lambda t, _: quarters(t).drop(columns="date"),
    "dated quarters": lambda t, _: quarters(t).drop(columns=["year", "quarter"]),
    "named quarters": lambda t, _: (
        quarters(t)
        .assign(quarter=lambda q: q["year"].astype(str) + "Q" + q["quarter"].astype(str))
        .drop(columns=["year", "date"])
    ),
    "quarters with running totals": lambda t, _: quarters(t, ["cfo", "cfi"]),
    "quarters in three files": lambda t, f: save(
        f, {f"{n}.csv": quarters(t)[["firm", "date", *fields]] for n, fields in PARTS.items()}
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
@settings(max_examples=2, phases=[Phase.generate])  # each example writes files
@given(
    st.lists(
        st.sampled_from(["NA", "BRK.B", "CF", "MAR", "Société X", "TTM"]),
        min_size=2,
        max_size=3,
        unique=True,
    ),
    st.integers(1995, 2020),
    st.integers(2, 5),
    st.integers(0, 99),
)
def test_each_shape_reads_back(read, figures, tmp_path_factory, shape, ids, first, length, seed):
    table = invented(ids, first, length, seed)
    source = SHAPES[shape](table, tmp_path_factory.mktemp("shape"))
    records = read(source)
    assert figures(records) == figures(table)
    of_firms = records.rows[records.rows["firm"] != ""]  # pandas gives "firm" a row of its own
    assert set(of_firms["drop_reason"]) <= {"", "the year's last row is used"}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_reads_back_from_inspects_config(from_config, tmp_path, shape):
    table = invented(["NA", "BRK.B"], 2010, 2, 0).eval("interest = interest / 32")
    source = SHAPES[shape](table, tmp_path)
    if isinstance(source, pd.DataFrame):
        source.to_csv(path := tmp_path / "in.csv", index=source.index.nlevels > 1)
        source = path
    paths = list(map(str, source)) if isinstance(source, list) else str(source)
    config = inspect_source(paths, SourceSettings(), "mine").config
    assert "table by table" not in config
    found = from_config(config).panel.set_index(KEYS)
    right = table.set_index(KEYS).eval("cfo + sga + interest")
    assert found["state_variable"].to_dict() == pytest.approx(right.to_dict())


def test_tickers_that_are_also_items_stay_firms(read, figures, tmp_path):
    table = invented(["CASH", "CHE", *(f"F{n}" for n in range(30))], 2010, 3, 0)
    for shape in ("a sheet for each item", "a file for each item, firms across"):
        (folder := tmp_path / shape).mkdir()
        assert figures(read(SHAPES[shape](table, folder))) == figures(table)


@pytest.mark.parametrize("shape", ["firms down", "firms across", "a file each", "JSON"])
def test_side_files_have_shapes_too(side, figures, tmp_path, shape):
    caps = invented(["A", "BRK.B"], 2010, 3, 0)[[*KEYS, "market_cap"]]
    wide = dated(caps).pivot(index="firm", columns="date", values="market_cap")
    source = {
        "firms down": lambda: save(tmp_path, {"x.csv": wide}, index=True),
        "firms across": lambda: wide.T.rename_axis(index=None, columns=None),
        "a file each": lambda: save(tmp_path, csvs(firms(dated(caps)))),
        "JSON": lambda: document(tmp_path, records(dated(caps))),
    }[shape]()
    found = side(source, "market_caps")
    assert figures(found, ["market_cap"]) == figures(caps, ["market_cap"])
    assert set(found.rows["period_end"].dt.month) == {6}


def test_the_user_hears_of_columns_that_are_not_read(side, read):
    table = invented(list("ABCDE"), 2010, 3, 0)
    caps = table.pivot(index="year", columns="firm", values="market_cap")
    found = side(caps.assign(Remarks="made up"), "market_caps")
    assert len(found.rows) == 15
    assert re.search(r"DataFrame.*'Remarks'.*words", found.notes[0])
    assert re.search(r"DataFrame.*'TTM'.*date", read(across(table).assign(TTM=1.5)).notes[0])


def test_empty_cells_of_an_items_sheet_are_missing_figures(read, tmp_path):
    table = invented(["A", "B"], 2010, 3, 0).iloc[1:]
    table.loc[table["firm"] == "B", "sga"] = None
    rows = read(SHAPES["a sheet for each item"](table, tmp_path)).rows
    assert (rows["drop_reason"] == "").all()
    assert rows["sga"].isna().tolist() == [False, False, True, True, True]
