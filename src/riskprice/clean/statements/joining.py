"""Join a source's statements, such as its cash flows and its balance sheets, on firm and period.

Two rows are *partners* if their firm, year and month of the period's end agree, as far as both
statements give them. No row is lost: one that lacks a partner gets a `drop_reason`, or only a
`remark` if the amounts that it thereby lacks are optional.
"""

from collections.abc import Collection

import pandas as pd

from riskprice.clean.files.calendar import ending_months, ending_years
from riskprice.clean.files.grid import check_rows
from riskprice.clean.records import RAW_PREFIX
from riskprice.clean.spelling import to_join_key
from riskprice.clean.statements.layouts import AMOUNTS, MARKET_FIELDS
from riskprice.clean.statements.statement import Statement
from riskprice.errors import InputError
from riskprice.wording import some

# If a missing partner would have given only these, the row is kept, as it is when they are blank.
OPTIONAL_FIELDS = {"interest", "coupon_rate", "cash", "shares"}
SEVERAL_A_YEAR = 0.4  # share of rows in a year already seen; two rows a year make it a half

# Names of columns that exist only during the join.
JOIN_KEYS = ["_id", "_month", "_ending_year"]
LATER_SUFFIX = " of the later table"  # on a column that both sides have
DIFFERS_PREFIX = "differs "  # marks the rows in which the two sides of such a column differ


def join_statements(
    name: str, statements: list[Statement], in_side_file: Collection[str]
) -> tuple[pd.DataFrame, list[str]]:
    """Join the statements into one row for each firm and period, and return it with notes.

    Where two statements have the same column, the earlier one's cell is kept. A repeated row is
    joined to each partner, so that cleaning still sees the repeat. The fields `in_side_file` need
    no partner.
    """
    joinable, unjoinable = [], []
    for number, statement in enumerate(statements):
        can_join = _can_join(statement)
        joinable.append(_add_join_keys(statement.rows[can_join]).assign(**{f"in {number}": True}))
        unjoinable.append(statement.rows[~can_join])

    rows = joinable[0]
    for statement, later in zip(statements[1:], joinable[1:], strict=True):
        # A price may be dated on any day of its year.
        rows = _outer_join(name, rows, later, by_month=not statement.fields <= MARKET_FIELDS)
    rows = rows.sort_values("order", kind="stable", ignore_index=True)
    markers = [f"in {number}" for number in range(len(statements))]
    is_in_statement = rows[markers].notna()
    rows = rows.drop(columns=[*markers, *JOIN_KEYS]).assign(remark="")

    _mark_rows_without_partners(rows, statements, is_in_statement, in_side_file)
    if (rows["drop_reason"] != "").all():
        raise _nothing_in_common(name, joinable)
    notes = _settle_differences(name, rows)
    return pd.concat([rows, *unjoinable], ignore_index=True), notes


def is_market_series(statement: Statement) -> bool:
    """Tell whether a statement holds only prices or market caps, and several of them a year."""
    if not statement.fields or not statement.fields <= MARKET_FIELDS:
        return False
    kept = statement.rows[statement.rows["drop_reason"] == ""]
    distinct = kept.drop_duplicates(["firm", "year", "end"])
    return bool(distinct.duplicated(["firm", "year"]).mean() > SEVERAL_A_YEAR)


def _can_join(statement: Statement) -> pd.Series:
    """Mark the kept rows that have a firm and a year. A list of sectors needs no years."""
    rows = statement.rows
    is_kept_with_firm = (rows["drop_reason"] == "") & (rows["firm"] != "")
    if not statement.fields and rows["year"].isna().all():
        return is_kept_with_firm
    return is_kept_with_firm & rows["year"].notna()


def _add_join_keys(rows: pd.DataFrame) -> pd.DataFrame:
    ids = to_join_key(rows["firm"])
    ending_year = rows["year"].mask(rows["end"].notna(), ending_years(rows["end"]))
    return rows.assign(_id=ids, _month=ending_months(rows["end"]), _ending_year=ending_year)


def _choose_join_keys(earlier: pd.DataFrame, later: pd.DataFrame, by_month: bool) -> list[str]:
    if earlier["year"].isna().all() or later["year"].isna().all():
        return ["_id"]
    both_have_dates = all(rows["end"].count() > len(rows) / 2 for rows in (earlier, later))
    both_have_labels = all(rows["has_year_label"].eq(True).any() for rows in (earlier, later))
    if not both_have_dates:
        return ["_id", "year"]
    if both_have_labels:
        return ["_id", "_month", "year"] if by_month else ["_id", "year"]
    # A side that has only dates is compared with the other's dates, and not with its labels.
    return ["_id", "_month"] if by_month else ["_id", "_ending_year"]


def _outer_join(
    name: str, earlier: pd.DataFrame, later: pd.DataFrame, by_month: bool
) -> pd.DataFrame:
    keys = _choose_join_keys(earlier, later, by_month)
    earlier_counts = earlier.groupby(keys, dropna=False).size()
    later_counts = later.groupby(keys, dropna=False).size()
    check_rows(name, int(earlier_counts.mul(later_counts, fill_value=1).sum()))
    rows = earlier.merge(later, "outer", on=keys, suffixes=("", LATER_SUFFIX))
    for column in earlier.columns.intersection(later.columns).drop(keys):
        _merge_shared_column(rows, column)
    return rows


def _merge_shared_column(rows: pd.DataFrame, column: str) -> None:
    """Fill a column's gaps from the later side's, and mark where figures or currencies differ."""
    first = rows[column]
    second = rows.pop(column + LATER_SUFFIX)
    if isinstance(first.dtype, pd.StringDtype) and column != "drop_reason":
        first, second = first.mask(first == ""), second.mask(second == "")
    has_both = first.notna() & second.notna()
    if column == "place":
        first = first.mask(has_both, first + " + " + second)
    elif column == "currency" or column.startswith(RAW_PREFIX):
        differs = has_both & (first != second)
        marker = DIFFERS_PREFIX + column
        if marker in rows:  # from an earlier join
            differs |= rows[marker].eq(True)
        rows[marker] = differs
    rows[column] = first.fillna(second)


def _mark_rows_without_partners(
    rows: pd.DataFrame,
    statements: list[Statement],
    is_in_statement: pd.DataFrame,
    in_side_file: Collection[str],
) -> None:
    """Drop, or remark on, each row that is in none of the statements that give some amount."""
    for field in reversed(AMOUNTS):  # so that the first amount lacking is the one that is named
        gives_field = [field in statement.fields for statement in statements]
        if not any(gives_field):
            continue
        lacks_field = ~is_in_statement.loc[:, gives_field].any(axis=1)
        if field not in OPTIONAL_FIELDS and field not in in_side_file:
            rows.loc[lacks_field, "drop_reason"] = f"no partner in the table with {field}"
        elif field not in MARKET_FIELDS:
            rows.loc[lacks_field, "remark"] = f"no partner in the table with {field}"


def _nothing_in_common(name: str, joinable: list[pd.DataFrame]) -> InputError:
    first_rows = [rows.iloc[0] for rows in joinable if len(rows)]
    examples = [f"{row['firm']} ({row['place']})" for row in first_rows]
    return InputError(
        f"{name}: its tables hold different fields, but no firm and period is in all of them. "
        f"They begin with {some(examples, 4, '; ')}. Give them the same ids and periods; the "
        "setting firm_from says how a file's name gives its firm."
    )


def _settle_differences(name: str, rows: pd.DataFrame) -> list[str]:
    """Drop rows whose statements differ in currency, and write a note on each figure that does."""
    notes = []
    markers = [column for column in rows if column.startswith(DIFFERS_PREFIX)]
    for marker in markers:
        column = marker.removeprefix(DIFFERS_PREFIX)
        differs = rows.pop(marker).eq(True)
        if column == "currency":
            rows.loc[differs, "drop_reason"] = "its tables are in different currencies"
        elif differs.any():
            title = column.removeprefix(RAW_PREFIX)
            notes.append(
                f"{name}: two tables have the column {title}, and differ in "
                f"{differs.sum():,} row(s). The first is used: {rows['place'][differs.idxmax()]}."
            )
    return notes
