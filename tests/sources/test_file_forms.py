"""However a table was saved, it gives the same panel, or a message that says what is unclear."""

import gzip
import zipfile

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskprice import InputError
from riskprice.storage import csv_text
from riskprice.tables import archives, grid
from riskprice.tables.cells import labels
from riskprice.tables.numbers import parse_numbers

AMOUNTS = ["cfo", "cfi", "sga", "interest", "liabilities", "cash", "market_cap"]


def text(table, **options):
    return table.to_csv(index=False, **options)


def spelled(table, spell):
    return table.assign(**table[AMOUNTS].map(spell))


def dated(table, form):
    return table.assign(year=pd.to_datetime(table["year"].astype(str) + "-06-30").dt.strftime(form))


def european(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


TEXT_FORMS = {
    "tabs": lambda t: text(t, sep="\t"),
    "decimal commas": lambda t: text(t, sep=";", decimal=","),
    "grouped": lambda t: text(spelled(t, "{:,.2f}".format)),
    "grouped with points": lambda t: text(spelled(t, european), sep=";"),
    "brackets": lambda t: text(spelled(t, lambda v: f"({-v:,.2f})" if v < 0 else f"${v:,.2f}")),
    "titles and footer": lambda t: f"Annual data\n\nAs of 2018\n{text(t)}\n\nSource: made up\n",
    "empty rows": lambda t: text(t).replace("\nBBB,2013", "\n" + "," * 10 + "\n\nBBB,2013"),
    "separator line": lambda t: "sep=;\n" + text(t, sep=";"),
    "loud header": lambda t: text(t.rename(columns=lambda c: f" {c.upper().replace('_', ' ')} ")),
    "windows lines": lambda t: text(t, lineterminator="\r\n"),
    "reversed columns": lambda t: text(t.iloc[:, ::-1]),
    "either order gives the year": lambda t: text(dated(t, "03/08/%Y")),
    "lost leading zero": lambda t: text(dated(t, "630%Y")),
    **{
        form: lambda t, form=form: text(dated(t, form))
        for form in ("%Y-%m-%d", "%m/%d/%Y", "%d.%m.%Y", "%Y%m%d", "%m%d%Y", "%d%b%Y", "%b %d, %Y")
    },
}


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_text_forms(clean, statements, tmp_path, form):
    (path := tmp_path / "s.csv").write_bytes(TEXT_FORMS[form](statements).encode())
    pd.testing.assert_frame_equal(clean(path).panel, clean(statements).panel, check_exact=True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(clean, statements, tmp_path, encoding):
    (path := tmp_path / "s.csv").write_bytes(text(statements).encode(encoding))
    pd.testing.assert_frame_equal(clean(path).panel, clean(statements).panel)


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "dta", "csv.gz", "csv.zip", "dta.gz"])
def test_formats(clean, statements, tmp_path, suffix):
    path = tmp_path / f"s.{suffix}"
    if suffix == "xlsx":
        statements.to_excel(path, index=False, startrow=3, startcol=1)
    elif suffix.startswith("dta"):
        statements.to_stata(path, write_index=False, version=118)
    else:
        (statements.to_parquet if suffix == "parquet" else statements.to_csv)(path, index=False)
    pd.testing.assert_frame_equal(clean(path).panel, clean(statements).panel)


@pytest.mark.parametrize("missing", ["", "#N/A", ".", "NA", "n/a", "-"])
def test_missing_values_but_not_the_ticker_na(clean, statements, tmp_path, missing):
    statements.loc[2, "cash"] = None
    (path := tmp_path / "s.csv").write_text(text(statements, na_rep=missing), encoding="utf-8")
    assert clean(path).panel.loc[2, ["firm", "cash"]].tolist() == ["NA", 0]


def test_coupon_with_a_percent_sign(clean, panel):
    found = clean(panel.assign(coupon_rate="3.4%")).panel
    assert (found["coupon_rate"] == 0.034).all()


@given(st.lists(st.integers(-(10**14), 10**14), min_size=1), st.sampled_from([european, repr]))
def test_any_amount_survives_being_written(cents, spell):
    values = [cent / 100 for cent in cents] + [0.5]
    table = grid.Table("t", "line", ["x"], pd.DataFrame({"x": list(map(spell, values))}))
    assert parse_numbers(table, ["x"], "auto")["x"].tolist() == values


@given(st.text("=+-@'aB1 ", min_size=2).filter(lambda s: s == s.strip() and s.strip("-")))
def test_formulas_stay_text_and_read_back(name):
    header, cell = csv_text(pd.DataFrame({"=x": [name], "n": [-1.5]})).splitlines()
    assert header == "'=x,n"
    assert cell[0] not in "=+-@"
    assert cell.endswith(",-1.5")
    assert labels(pd.Series([cell.removesuffix(",-1.5")]))[0] == name


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: text(spelled(t, lambda _: "1.234"), sep=";"), r"ambiguous.*decimal=point"),
        (lambda t: text(t.assign(year="01/05/" + t["year"].astype(str))), r"date_order=mdy"),
        (lambda t: text(t.assign(cfo=["oops", *t["cfo"][1:]])), r"line 2, column 'cfo': 'oops'"),
        (lambda t: text(t.assign(cfo=["1,5", *t["cfo"][1:]])), r"line 2.*decimal comma"),
        (lambda t: text(t.drop(columns=["cfi", "sga"])), r"missing columns.*cfi; sga"),
        (lambda t: text(t)[:-30], r"line 25: \d+ cells"),
        (lambda t: text(t).replace("cash,", "CFO,"), r"two columns are named 'CFO'"),
        (lambda t: text(t).replace("\nBBB,2012", '\n"BBB,2012'), r"line 12.*never closed"),
        (lambda t: text(t.head(0)), r"no data rows"),
        (lambda t: "", r"empty"),
        (lambda t: "<!DOCTYPE html><p>Not found", r"web page"),
    ],
)
def test_unclear_files_name_the_place_and_cause(clean, statements, tmp_path, spoil, message):
    (path := tmp_path / "bad.csv").write_bytes(spoil(statements).encode())
    with pytest.raises(InputError, match=f"bad.csv.*{message}"):
        clean(path)


def test_like_sheets_are_stacked_unless_one_is_chosen(clean, statements, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "s.xlsx") as book:
        statements.tail(16).to_excel(book, sheet_name="Most")
        statements.head(8).to_excel(book, sheet_name="Few")
    assert len(clean(path).panel) == 24
    assert len(clean(path, sheet="Few").panel) == 8


@pytest.mark.parametrize("suffix", ["zip", "gz"])
def test_decompression_is_limited(clean, tmp_path, suffix):
    path, content = tmp_path / f"big.csv.{suffix}", b"0" * (archives.RATIO_GRACE + 2**21)
    if suffix == "gz":
        path.write_bytes(gzip.compress(content))
    else:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("big.csv", content)
    with pytest.raises(InputError, match="too large when decompressed"):
        clean(path)


@pytest.mark.parametrize(("module", "limit"), [(archives, "MAX_BYTES"), (grid, "MAX_ROWS")])
def test_size_is_limited(clean, statements, tmp_path, monkeypatch, module, limit):
    statements.to_csv(path := tmp_path / "s.csv")
    monkeypatch.setattr(module, limit, 10)
    with pytest.raises(InputError, match="too large"):
        clean(path)


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "csv.gz", "csv.zip"])
def test_a_cut_off_file_is_refused(clean, statements, tmp_path, suffix):
    path = tmp_path / f"s.{suffix}"
    getattr(statements, {"xlsx": "to_excel", "parquet": "to_parquet"}.get(suffix, "to_csv"))(path)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match=r"damaged|not a readable"):
        clean(path)
