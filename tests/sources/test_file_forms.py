"""However a table was saved, it gives the same panel, or a message that says what is unclear."""

import gzip
import math
import struct
import zipfile

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskprice import InputError
from riskprice.clean.files import archives, grid
from riskprice.clean.files.cells import labels
from riskprice.clean.files.numbers import parse_numbers
from riskprice.clean.files.table import Table
from riskprice.storage import csv_text

AMOUNTS = ["cfo", "cfi", "sga", "interest", "liabilities", "cash", "market_cap"]


def text(table, **options):
    return table.to_csv(index=False, **options)


def spelled(table, spell):
    return table.assign(**table[AMOUNTS].map(spell))


def dated(table, form):
    return table.assign(year=pd.to_datetime(table["year"].astype(str) + "-06-30").dt.strftime(form))


def european(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


@pytest.fixture(scope="module")
def panels():
    """Cleaned panels that several tests compare theirs with."""
    return {}


@pytest.fixture
def expected(panels, clean, statements):
    if "statements" not in panels:
        panels["statements"] = clean(statements).panel
        assert len(panels["statements"]) == len(statements)
    return panels["statements"]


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
def test_text_forms(clean, expected, statements, tmp_path, form):
    (path := tmp_path / "s.csv").write_bytes(TEXT_FORMS[form](statements).encode())
    pd.testing.assert_frame_equal(clean(path).panel, expected, check_exact=True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(clean, expected, statements, tmp_path, encoding):
    (path := tmp_path / "s.csv").write_bytes(text(statements).encode(encoding))
    pd.testing.assert_frame_equal(clean(path).panel, expected)


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "dta", "csv.gz", "csv.zip", "dta.gz"])
def test_formats(clean, expected, statements, tmp_path, suffix):
    path = tmp_path / f"s.{suffix}"
    if suffix == "xlsx":
        statements.to_excel(path, index=False, startrow=3, startcol=1)
    elif suffix.startswith("dta"):
        statements.to_stata(path, write_index=False, version=118)
    else:
        (statements.to_parquet if suffix == "parquet" else statements.to_csv)(path, index=False)
    pd.testing.assert_frame_equal(clean(path).panel, expected)


@pytest.mark.parametrize("missing", ["", "#N/A", ".", "NA", "n/a", "-"])
def test_missing_values_but_not_the_ticker_na(clean, statements, tmp_path, missing):
    statements.loc[2, "cash"] = None
    (path := tmp_path / "s.csv").write_text(text(statements, na_rep=missing), encoding="utf-8")
    assert clean(path).panel.loc[2, ["firm", "cash"]].tolist() == ["NA", 0]


def test_coupon_with_a_percent_sign(clean, panel):
    found = clean(panel.assign(coupon_rate="3.4%")).panel
    assert set(found["coupon_rate"]) == {0.034}


@given(st.lists(st.integers(-(10**14), 10**14), min_size=1), st.sampled_from([european, repr]))
def test_any_amount_survives_being_written(cents, spell):
    values = [cent / 100 for cent in cents] + [0.5]
    table = Table("t", "line", ["x"], pd.DataFrame({"x": list(map(spell, values))}))
    assert parse_numbers(table, ["x"])["x"].tolist() == values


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
        (lambda t: text(t.assign(cfo=["１２", *t["cfo"][1:]])), r"line 2.*not a number"),
        (lambda t: text(t.assign(cfo=["1,5", *t["cfo"][1:]])), r"line 2.*decimal comma"),
        (lambda t: text(t.drop(columns=["cfi", "sga"])), r"missing.*cfi.*sga"),
        (lambda t: text(t)[:-30], r"line 25: \d+ cells"),
        (lambda t: text(t).replace("cash,", "CFO,"), r"two.*'CFO'"),
        (lambda t: text(t).replace("\nBBB,2012", '\n"BBB,2012'), r"line 12.*quote"),
        (lambda t: text(t.head(0)), r"no data"),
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
    with pytest.raises(InputError, match=rf"big\.csv\.{suffix}.*large.*compress"):
        clean(path)


@pytest.mark.parametrize(("module", "limit"), [(archives, "MAX_BYTES"), (grid, "MAX_ROWS")])
def test_size_is_limited(clean, statements, tmp_path, monkeypatch, module, limit):
    statements.to_csv(path := tmp_path / "s.csv")
    monkeypatch.setattr(module, limit, 10)
    with pytest.raises(InputError, match=r"s\.csv.*large.*limit"):
        clean(path)


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "csv.gz", "csv.zip"])
def test_a_cut_off_file_is_refused(clean, statements, tmp_path, suffix):
    path = tmp_path / f"s.{suffix}"
    getattr(statements, {"xlsx": "to_excel", "parquet": "to_parquet"}.get(suffix, "to_csv"))(path)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match=rf"s\.{suffix}.*(damaged|readable)"):
        clean(path)


@pytest.mark.parametrize("form", ["text", "datetimes", "stata"])
def test_a_year_stored_as_a_date(read, statements, tmp_path, form):
    days = pd.to_datetime(statements["year"].astype(str))
    source = statements.assign(year=days.astype(str) if form == "text" else days)
    if form == "stata":
        source.to_stata(source := tmp_path / "s.dta", convert_dates={"year": "ty"}, version=118)
    rows = read(source).rows
    assert rows["year"].tolist() == statements["year"].tolist()
    assert rows["period_end"].isna().all()


def test_a_stata_files_unused_columns_do_no_harm(read, figures, statements, tmp_path):
    rows = statements.assign(region=[1, 2] * 12, stamp=pd.Timestamp("2020-01-01"))
    labels = {"region": {1: "same", 2: "same"}}
    rows.to_stata(path := tmp_path / "s.dta", version=118, value_labels=labels)
    found = read(path)
    assert figures(found) == figures(statements)
    assert not found.notes


@pytest.mark.parametrize(
    "cell", ["$$ER: E100,NO DATA", "n.s.", "#N/A N/A", "@NA", "k.A.", "-999.0"]
)
def test_error_cells_and_the_setting_missing(read, statements, cell):
    rows = statements.assign(cfo=[cell, *statements["cfo"][1:]])
    assert read(rows, missing="K.A.,-999").rows["cfo"].isna().tolist() == [True] + [False] * 23


def transport_file(table, formats):
    """A SAS transport file, from the layout in SAS's technical paper TS-140."""

    def padded(content):
        return content + b" " * (-len(content) % 80)

    def header(kind, digits="0" * 30):
        return padded(f"HEADER RECORD*******{kind:8}HEADER RECORD!!!!!!!{digits}".encode())

    def cell(value):
        if isinstance(value, str):
            return value.encode().ljust(8)
        power = math.ceil(math.frexp(value)[1] / 4)  # IBM's floats count in sixteens
        digits = int(abs(value) / 16**power * 2**56).to_bytes(7)
        return bytes([(64 + power + 128 * (value < 0)) * bool(value)]) + digits

    stamp = "01JAN20:00:00:00"
    names = b"".join(
        struct.pack(
            ">hhhh8s40s8shhh2s8shhl52s",
            *(1 + (table[title].dtype == "str"), 0, 8, number + 1, title.encode().ljust(8)),
            *(
                b" " * 40,
                formats.get(title, b"").ljust(8),
                0,
                0,
                0,
                b"",
                b" " * 8,
                0,
                0,
                8 * number,
                b"",
            ),
        )
        for number, title in enumerate(table)
    )
    parts = [
        header("LIBRARY"),
        f"{'SAS     SAS     SASLIB  9.4':64}{stamp}{stamp}".encode(),
        header("MEMBER", "000000000000000001600000000140"),
        header("DSCRPTR"),
        f"{'SAS     FUNDA   SASDATA 9.4':64}{stamp}{stamp}".encode(),
        header("NAMESTR", f"{table.shape[1]:010}{'0' * 20}"),
        names,
        header("OBS"),
        b"".join(cell(value) for row in table.itertuples(index=False) for value in row),
    ]
    return b"".join(map(padded, parts))


def test_sas(read, figures, statements, tmp_path):
    statements["interest"] = 0.0
    ends = pd.to_datetime(statements["year"].astype(str) + "-06-30")
    rows = statements[["firm", *AMOUNTS]].assign(datadate=(ends - pd.Timestamp("1960")).dt.days)
    rows.columns = ["tic", "oancf", "ivncf", "xsga", "xint", "lt", "che", "mkvalt", "datadate"]
    (path := tmp_path / "s.xpt").write_bytes(transport_file(rows, {"datadate": b"YYMMDDN"}))
    found = read(path)
    assert figures(found) == figures(statements)
    assert (found.rows["interest"] == 0).all()
    path.write_bytes(b"\0" * 12 + b"\xc2\xea\x81\x60" + b"\0" * 400)
    with pytest.raises(InputError, match=r"s\.xpt.*SAS"):
        read(path)


def test_a_large_regular_file_is_not_read_line_by_line(
    read, figures, statements, tmp_path, monkeypatch
):
    statements.to_csv(path := tmp_path / "s.csv", index=False)
    monkeypatch.setattr("riskprice.clean.files.csv_files.LARGE_FILE", 0)
    monkeypatch.delattr("riskprice.clean.files.csv_files.find_tables")
    assert figures(read(path)) == figures(statements)


@pytest.mark.parametrize("form", [*list(TEXT_FORMS)[:11], "totals", "repeated header"])
def test_the_quick_reader_of_large_files_changes_nothing(
    read, statements, tmp_path, monkeypatch, form
):
    more = {
        "totals": lambda t: text(t) + "Total,,,,1,1,1,1,1,1,1\n",
        "repeated header": lambda t: text(t.head(8)) + text(t.tail(16)),
    }
    (path := tmp_path / "s.csv").write_bytes((TEXT_FORMS | more)[form](statements).encode())
    slow = read(path)
    assert len(slow.kept_rows) == len(statements)
    monkeypatch.setattr("riskprice.clean.files.csv_files.LARGE_FILE", 0)
    pd.testing.assert_frame_equal(read(path).rows, slow.rows, check_exact=True)
