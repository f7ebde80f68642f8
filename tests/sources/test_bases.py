"""One panel, written on each basis and in each shape, comes back by detection and by its config."""

from itertools import cycle

import numpy as np
import pandas as pd
import pytest

from riskprice import InputError
from riskprice.clean.panel.cleaning import clean_source
from riskprice.clean.panel.inspection import inspect_source
from riskprice.settings.source import SourceSettings

FLOWS = ["cfo", "cfi", "sga", "interest"]
STOCKS = ["liabilities", "cash", "market_cap"]
SHARES = {"cfo": 1, "cfi": -0.5, "sga": 0.8, "interest": 0.1, "liabilities": 3, "cash": 0.4}
EACH, SO_FAR = np.array([0.22, 0.24, 0.26, 0.28]), np.array([0.22, 0.46, 0.72, 1])
STATEMENTS = {"cash_flow": FLOWS[:2], "income": FLOWS[2:], "balance": STOCKS}


def annual(seed=0, month=12, firms=("NA", "BRK.B", "CCC"), years=4):
    """Simulated statements of years that end in this month."""
    rng = np.random.default_rng(seed)
    ends = pd.date_range(f"2010-{month}-28", periods=years, freq="12ME")
    rows = pd.MultiIndex.from_product([firms, ends], names=["firm", "date"]).to_frame(index=False)
    size = 1500 * np.exp(rng.normal(0.05, 0.08, (len(firms), years)).cumsum(axis=1)).ravel()
    shares = SHARES | {"market_cap": 12}
    return rows.assign(
        **{f: (s * size * rng.lognormal(0, 0.03, len(rows))).round() for f, s in shares.items()}
    )


def interim(years, shares, labels=None, **own):
    """Rows within each year, with these shares of its flows. Only the last has its balances."""
    parts = []
    for number in range(len(shares)):
        early = (len(shares) - 1 - number) * 12 // len(shares)
        flows = {f: years[f] * own.get(f, shares)[number] for f in FLOWS}
        part = years.assign(**flows, **(years[STOCKS] + early))
        part["date"] += pd.offsets.MonthEnd(-early)
        parts.append(part.assign(**{title: each[number] for title, each in (labels or {}).items()}))
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


QUARTERS = {"period": ["Q1", "Q2", "Q3", "Q4"]}
FORMS = {"form": ["10-Q", "10-Q", "10-Q", "10-K"]}
TRAILING, THEN_THE_YEAR = [0.94, 0.96, 0.98, 1], [0.22, 0.24, 0.26, 1]
# Each basis: its rows, whether they show a year's end other than December, and what it needs.
BASES = {
    "years": (lambda t: t, True, {}),
    "quarters": (lambda t: interim(t, EACH), False, {}),
    "numbered quarters": (lambda t: interim(t, EACH, QUARTERS), True, {}),
    "running totals": (lambda t: interim(t, SO_FAR), True, {}),
    "running cash flows": (lambda t: interim(t, EACH, cfo=SO_FAR, cfi=SO_FAR), True, {}),
    "10-Qs and a 10-K": (lambda t: interim(t, THEN_THE_YEAR, FORMS), True, {}),
    "three quarters and the year": (
        lambda t: interim(t, THEN_THE_YEAR),
        True,
        {"quarters": "last"},
    ),
    "marked as trailing": (lambda t: interim(t, TRAILING, {"period": ["TTM"] * 4}), False, {}),
    "trailing": (lambda t: interim(t, TRAILING), False, {"quarters": "last"}),
    "numbered halves": (lambda t: interim(t, [0.48, 0.52], {"period": ["H1", "H2"]}), True, {}),
    "halves": (lambda t: interim(t, [0.48, 0.52]), False, {"quarters": "sum"}),
    "a half and the year": (lambda t: interim(t, [0.48, 1]), True, {}),
}


def keys(rows):
    return [column for column in rows if column not in FLOWS + STOCKS]


def files(folder, tables, index=False):
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=index)
    return folder


def book(path, sheets, index=False):
    with pd.ExcelWriter(path) as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=index)
    return path


def statements_of(rows):
    return {name: rows[keys(rows) + fields] for name, fields in STATEMENTS.items()}


def by_firm(rows):
    return {firm: own.drop(columns="firm") for firm, own in rows.groupby("firm", sort=False)}


def items_down(rows):
    return rows.assign(date=rows["date"].astype(str)).set_index("date").rename_axis(None).T


def workbook_for_each_firm(rows, folder):
    for firm, own in by_firm(rows).items():
        sheets = {name: items_down(part) for name, part in statements_of(own).items()}
        book(folder / f"{firm}.xlsx", sheets, index=True)
    return folder


def as_json(rows, folder):
    rows.to_json(path := folder / "in.json", orient="records", date_format="iso")
    return path


SHAPES = {
    "one table": lambda t, f: files(f, {"in": t}) / "in.csv",
    "a file for each statement": lambda t, f: files(f, statements_of(t)),
    "a sheet for each statement": lambda t, f: book(f / "in.xlsx", statements_of(t)),
    "a sheet for each firm": lambda t, f: book(f / "in.xlsx", by_firm(t)),
    "a file for each firm, items down": lambda t, f: files(
        f, {firm: items_down(own) for firm, own in by_firm(t).items()}, index=True
    ),
    "a workbook for each firm": workbook_for_each_firm,
    "one column of values": lambda t, f: files(f, {"in": t.melt(keys(t), var_name="item")}),
    "JSON": as_json,
}


def cleaned(source, **given):
    return clean_source(source, SourceSettings.parse(given))


def assert_same(found, years):
    assert_alike(found, cleaned(years))


def assert_alike(*cleaned_panels):
    assert all(len(each.panel) for each in cleaned_panels)
    pd.testing.assert_frame_equal(
        *(each.panel.sort_values(["firm", "year"], ignore_index=True) for each in cleaned_panels)
    )


# Each basis meets two shapes, and so each shape three bases. All 96 pairs would take minutes.
PAIRS = list(zip([basis for basis in BASES for _ in range(2)], cycle(SHAPES)))


@pytest.mark.parametrize(("basis", "shape"), PAIRS)
def test_a_panel_comes_back(from_config, tmp_path, basis, shape):
    spread, shows_month, needed = BASES[basis]
    seed = PAIRS.index((basis, shape))
    month = np.random.default_rng(seed).integers(1, 13) if shows_month else 12
    years = annual(seed, month)
    source = str(SHAPES[shape](spread(years), tmp_path))
    right = cleaned(years)
    # `inspect` reads by detection and by its config, and says "table by table" if they differ.
    config = inspect_source(source, SourceSettings.parse(needed), "mine").config
    assert "table by table" not in config
    assert_alike(from_config(config), right)


def assumed(found, *words):
    return [note for note in found.assumed if all(word in note for word in words)]


def test_summing_is_said_to_be_assumed_until_it_is_declared():
    rows = interim(annual(), EACH)
    assert assumed(found := cleaned(rows), "summed", "quarters=last")
    assert set(found.assumed) <= set(found.notes)
    assert not cleaned(rows, quarters="sum").assumed


@pytest.mark.parametrize(
    ("rows", "right"),
    [
        (lambda t: interim(t, THEN_THE_YEAR), "last"),
        (lambda t: interim(t, [0.05, 0.2, 0.5, 1]), "last"),
        (lambda t: interim(t, SO_FAR, cfo=[-0.15, 0.12, 0.45, 1]), "last"),
        (lambda t: interim(t, SO_FAR, cfo=[0.55, 0.7, 0.85, 1]), "last"),
        (lambda t: interim(t, TRAILING, {"period": ["12M"] * 4}), "last"),
        (lambda t: interim(t, [0.5, 0.5]), "sum"),
    ],
)
def test_an_unclear_basis_is_asked_for_and_the_answer_works(rows, right):
    years = annual()
    with pytest.raises(InputError, match=r"quarters=sum.*quarters=last"):
        cleaned(rows(years))
    assert_same(cleaned(rows(years), quarters=right), years)


def test_a_word_that_speaks_against_summing_is_asked_about(read, tmp_path):
    rows = interim(annual(), TRAILING)
    rows.to_csv(path := tmp_path / "Rolling 12M.csv", index=False)
    with pytest.raises(InputError, match=r"12M\.csv.*'Rolling'.*quarters=last"):
        read(path)
    with pytest.raises(InputError, match=r"ocfltm.*'ltm'.*quarters=last"):
        read(rows.rename(columns={"cfo": "OCF (LTM)"}), columns={"cfo": "OCF (LTM)"})
    with pytest.raises(InputError, match=r"marked.*quarters=last"):
        read(rows.assign(qtrs=4))


@pytest.mark.parametrize(
    ("shares", "labels"),
    [
        (TRAILING, {"basis": ["TTM"] * 4}),
        ([0.1, 0.2, 0.4, 1], {"months": [3, 6, 9, 12]}),
        (SO_FAR, {"period": ["Q1", "H1", "9M", "FY"]}),
    ],
)
def test_a_column_says_how_long_each_row_is(read, shares, labels):
    years = annual()
    kept = read(interim(years, shares, labels)).kept_rows.sort_values("period_end", kind="stable")
    assert kept["cfo"].tolist() == years.sort_values("date", kind="stable")["cfo"].tolist()


def test_keeping_one_of_several_rows_a_year_is_an_assumption_whose_advice_works():
    years = annual()
    rows = interim(years, [0.5, 0.5], {"part": ["H1", "H2"]})
    rows = rows.assign(year=rows.pop("date").dt.year)
    assert assumed(cleaned(rows, conflicts="last"), "columns.period=NAME", "quarters")
    assert_same(cleaned(rows, columns={"period": "part"}, quarters="sum"), years)


def test_a_seasonal_cash_flow_beside_even_costs_is_summed():
    years = annual()
    assert_same(cleaned(interim(years, EACH, cfo=[0.1, 0.15, 0.15, 0.6])), years)
    halves = interim(years, [0.5, 0.5], {"half": [1, 2]}, cfo=[1 / 3, 2 / 3])
    assert_same(cleaned(halves), years)


def test_a_10k_that_holds_only_its_quarter_is_summed():
    years = annual()
    assert_same(cleaned(interim(years, EACH, FORMS)), years)


@pytest.mark.parametrize("labelled", [False, True])
def test_with_last_only_the_last_row_counts(labelled):
    years = annual(month=6)
    rows = interim(years, SO_FAR)
    if labelled:
        rows["year"] = (rows["date"] + pd.offsets.MonthEnd(6)).dt.year
    restated = rows.iloc[[0]].assign(cfo=1.0)
    rows = pd.concat([rows.drop(index=[5, 15]), restated])  # no second quarter; no last fourth
    found = cleaned(rows, quarters="last")
    assert_same(found, years.drop(index=3))
    assert (found.log["reason"] == "the year lacks its last row").sum() == 3


def test_a_calendar_year_beside_fiscal_running_totals_does_not_end_the_year():
    years = annual(month=6)
    rows = interim(years, SO_FAR)
    assert_same(cleaned(rows.assign(year=rows["date"].dt.year)), years)
    with pytest.raises(InputError, match=r"quarters=last.*costs"):
        cleaned(rows.assign(quarter=rows["date"].dt.quarter), quarters="last")


def test_a_labelled_year_that_is_not_over_has_no_last_row():
    years = annual()
    rows = interim(years, TRAILING).drop(index=15)
    assert_same(
        cleaned(rows.assign(year=rows["date"].dt.year), quarters="last"), years.drop(index=3)
    )


@pytest.mark.parametrize(("most", "one"), [(EACH, SO_FAR), (SO_FAR, EACH)])
def test_a_firm_on_another_basis_is_left_out(most, one):
    years = annual(firms=list("ABCDE"))
    found = cleaned(pd.concat([interim(years[4:], most), interim(years[:4], one)]))
    assert_same(found, years[4:])
    assert any("pattern" in note and ": A)" in note for note in found.notes)


def test_monthly_rows_are_refused_and_the_advice_works():
    years = annual()
    rows = interim(years, [1] * 12)
    with pytest.raises(InputError, match=r"row 1 .*row 2 .*quarters=last"):
        cleaned(rows)
    assert_same(cleaned(rows, quarters="last"), years)
    assert assumed(cleaned(rows, conflicts="last"), "conflicts=last", "quarters")


def test_quarterly_balances_follow_the_annual_flows(tmp_path):
    years = annual(month=6)
    balances = interim(years, EACH).drop(columns=FLOWS, index=1)
    assert_same(
        cleaned(files(tmp_path, {"flows": years.drop(columns=STOCKS), "b": balances})), years
    )


@pytest.mark.parametrize(
    "write",
    [
        lambda t, f: book(f / "in.xlsx", {"TTM": t}),
        lambda t, f: book(f / "in_ttm.xlsx", {"Sheet1": t}),
        lambda t, f: files(f, {"Trailing 12 months": t}),
        lambda t, f: files(f, {f"{firm}_LTM": own for firm, own in by_firm(t).items()}),
        lambda t, f: ((f / "ttm").mkdir(), files(f / "ttm", by_firm(t)))[1],
        lambda t, f: ((f / "a.csv").write_text(f"Figures (TTM)\n{t.to_csv(index=False)}"), f)[1],
    ],
)
def test_a_name_or_title_says_that_rows_trail(tmp_path, write):
    years = annual()
    assert_same(cleaned(write(interim(years, TRAILING), tmp_path)), years)


def test_trailing_rows_give_way_to_years_and_to_quarters_unless_asked_for(tmp_path):
    years = annual(firms=["A", "B"])
    other = years.assign(cfo=years["cfo"] + 50)
    for firm in "AB":
        sheets = {"Annual": years, "TTM": interim(other, TRAILING)}
        book(
            tmp_path / f"{firm}.xlsx", {name: by_firm(rows)[firm] for name, rows in sheets.items()}
        )
    assert_same(cleaned(tmp_path), years)
    both = book(tmp_path / "x.xlsx", {"Q": interim(years, EACH), "TTM": interim(other, TRAILING)})
    assert_same(cleaned(both), years)
    assert_same(cleaned(both, quarters="last"), other)
