"""Recognise the shape of a table from its first rows.

Every figure belongs to a firm, a period and an item, such as cash. A table is called long if it has
a row for each firm and period, and a column for each item. Three other shapes are recognised, which
`reshaping` then makes long::

    DATES_ACROSS                ONE_COLUMN                  NAMES_ACROSS
    firm  item  2019  2020      firm  year  item  value     date  ACME  BOLT
    ACME  cash  12    15        ACME  2019  cash  12        2019  12    7
    ACME  debt  40    38        ACME  2019  debt  40        2020  15    9
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from riskprice.clean.files import grid
from riskprice.clean.files.dated_titles import split_dated_title
from riskprice.clean.files.dates import (
    guess_date,
    is_bare_year,
    is_day_count,
    is_period,
    period_year,
)
from riskprice.clean.files.table import SUBTITLE, Roles, Row, Search, normal
from riskprice.wording import some

DATES_ACROSS = "dates across"
ONE_COLUMN = "one column of values"
NAMES_ACROSS = "dates down and a column for each name"

# The labels of a figure. The brackets keep them apart from any title in `normal` form.
FIRM, PERIOD, ITEM = "<firm>", "<period>", "<item>"
UNTITLED = "?"  # stands for an empty title in a header

VALUE_TITLES = ("value", "val", "amount", "obsvalue")  # they do not say what is measured

# Some tickers, such as CASH and CHE, are also wanted titles. Among many firms, a few such
# matches are chance, and do not show that the columns are items.
MANY_FIRMS = 20
MAX_CHANCE_TITLES = 3
MAX_CHANCE_SHARE = 0.1
# A row of titles with a smaller share of distinct ones has titles that span several columns.
MIN_DISTINCT_SHARE = 0.7
MAX_ROWS_TO_DATES = 2  # the dates may stand so many rows below the row with most wanted titles
MAX_TITLE_ROWS = 6  # above a column for each firm: its name, code, item, currency and so on
# With this share of columns of words or more, the columns are not the figures of one firm each.
WORD_COLUMN_SHARE = 0.25

# For the position of each column of figures, the labels that its title gives them,
# such as {2: {PERIOD: "2019"}, 3: {PERIOD: "2020"}}.
ColumnLabels = dict[int, dict[str, Any]]


@dataclass(frozen=True)
class Shape:
    """How a table that is not long is laid out."""

    name: str  # DATES_ACROSS, ONE_COLUMN or NAMES_ACROSS
    header_position: int  # among the top rows
    header: list[str]
    column_labels: ColumnLabels


def find_shape(top: list[Row], search: Search) -> Shape | None:
    """Recognise a table's shape from its `top` rows. Return None if it is long, or of no shape."""
    roles = search.roles
    if roles is None:
        return None
    header_position = grid.find_header(top, search.wanted)
    if header_position is not None and not may_need_reshaping(top, header_position, search):
        return None
    return (
        _find_dates_across(top, header_position, search)
        or _find_one_column(top, header_position, search, roles)
        or _find_names_across(top, search, roles)
    )


def is_long(header: Sequence[Any], search: Search) -> bool:
    """Check whether a header has a column for each item, so that only wanted ones need be read."""
    roles = search.roles
    if roles is None:
        return True
    titles = [normal(title) for title in header]
    wanted = search.wanted.intersection(titles)
    if roles.item_column in wanted:
        return False
    may_list_firms = len(titles) > MANY_FIRMS and titles[0] in roles.period
    if may_list_firms and len(wanted) <= MAX_CHANCE_TITLES:
        return False
    if len(wanted) < 2 or wanted.isdisjoint(search.items):
        return False
    has_period_column = not wanted.isdisjoint(roles.period)
    return has_period_column or not any(map(is_period, header))


def may_need_reshaping(top: list[Row], header_position: int, search: Search) -> bool:
    """Check whether a header is not that of a long table, or has a second row of titles."""
    if search.roles is None:
        return False
    _, header = top[header_position]
    if not is_long(header, search) or _stands_under_dates(top, header_position, search):
        return True
    _, next_row = top[min(header_position + 1, len(top) - 1)]
    below = [cell for cell in next_row[1:] if grid.is_filled(cell)]
    # A title that spans several columns is saved under each of them, or under the first alone.
    has_repeats = len(set(header[1:])) < MIN_DISTINCT_SHARE * len(header[1:])
    has_gaps = len(below) > grid.count_filled(header)
    below_are_titles = all(map(is_period, below)) or not any(map(grid.is_figure, below))
    return (has_repeats or has_gaps) and below_are_titles


def _stands_under_dates(top: list[Row], position: int, search: Search) -> bool:
    """Check whether a row that looks like a header is only a row of a table with dates across.

    Bloomberg gives each item both a label and a code, and so two wanted titles::

        In Millions of USD                          FY 2019  FY 2020
        Market Capitalization  HISTORICAL_MARKET_CAP  6850     7379
    """
    titles = [normal(cell) for cell in top[position][1]]
    if position == 0 or (search.roles and not set(titles).isdisjoint(search.roles.period)):
        return False
    shape = _find_dates_across(top, position, search)
    if shape is None or shape.header_position >= position:
        return False
    return search.wanted.isdisjoint(titles[min(shape.column_labels) :])


def find_dates(cells: Sequence[Any], search: Search) -> dict[int, Any]:
    """Pick out the cells of a row that are years or dates, by their positions."""
    origin = search.declaration.given.date_origin
    return {
        i: cell for i, cell in enumerate(cells) if is_period(cell) or is_day_count(cell, origin)
    }


def header_from_cells(cells: Sequence[Any]) -> list[str]:
    header = [str(cell).strip() if grid.is_filled(cell) else UNTITLED for cell in cells]
    while header[-1] == UNTITLED:
        header.pop()
    return header


def _find_dates_across(top: list[Row], header_position: int | None, search: Search) -> Shape | None:
    """Look for a row that has two dates or more and no other figure, above the data."""
    candidates = top if header_position is None else top[: header_position + MAX_ROWS_TO_DATES + 1]
    for position, (_, cells) in enumerate(candidates):
        dated = _label_dated_columns(cells, search)
        others = [cell for i, cell in enumerate(cells) if i not in dated and grid.is_filled(cell)]
        if _is_caption(top[position:], len(dated) + len(others), search):
            continue
        is_dated_row = 0 in dated and not others
        if is_dated_row or any(map(grid.is_figure, others)):
            return None  # the data have begun
        # Below the header, names beside dates are data, such as a firm with a start and an end.
        is_below_header = header_position is not None and position > header_position
        if len(dated) < 2 or (is_below_header and len(others) > 1):
            continue
        rows_above = top[max(position - MAX_ROWS_TO_DATES, 0) : position]
        dated = _date_alike(_add_items_from_above(dated, rows_above, search), search)
        return Shape(DATES_ACROSS, position, header_from_cells(cells), dated)
    return None


def _add_items_from_above(dated: ColumnLabels, rows: list[Row], search: Search) -> ColumnLabels:
    """Give dated columns their items from the row above that names most, if any names one.

    Capital IQ Pro has two such rows, and the other may give the unit::

        Entity Name     Cash from Ops. ($000)  Cash from Ops. ($000)
        SP_ENTITY_NAME  IQ_CASH_OPER           IQ_CASH_OPER
                        FY2019                 FY2020
    """

    def count_items(titles: list[Any]) -> int:
        return len(search.items.intersection(map(normal, titles)))

    nearest_first = [_fill_merged_titles(cells, dated) for _, cells in reversed(rows)]
    items = max(nearest_first, key=count_items, default=[])
    # Further up, a single wanted name may be part of a caption.
    if not count_items(items) or (items is not nearest_first[0] and count_items(items) < 2):
        return dated
    other_rows = [titles for titles in nearest_first if titles is not items]
    labelled = {}
    for n, (i, labels) in enumerate(dated.items()):
        subtitle = "\n".join(str(titles[n]) for titles in other_rows)
        labelled[i] = {ITEM: items[n], SUBTITLE: subtitle, **labels}
    return labelled


def _label_dated_columns(cells: Sequence[Any], search: Search) -> ColumnLabels:
    """Label the columns whose title is a date, or an item with a year, such as cash_2019."""
    labels: ColumnLabels = {i: {PERIOD: date} for i, date in find_dates(cells, search).items()}
    titles = {i: title for i, cell in enumerate(cells) if (title := split_dated_title(cell))}
    wanted: ColumnLabels = {}
    for i, title in titles.items():
        for name in (title.item, title.item_and_unit):
            if normal(name) in search.items:
                wanted[i] = {ITEM: name, PERIOD: title.period, SUBTITLE: title.unit}

    # Other items are labelled too, so that a message can list them. But "FY 2022 Est" beside plain
    # dates is no item, and neither is "Fund 2030" beside a column of periods.
    has_period_column = search.roles and any(normal(c) in search.roles.period for c in cells)
    if not wanted and (labels or has_period_column):
        return labels
    periods_by_item = Counter(title.item for title in titles.values())
    for i, title in titles.items():
        if periods_by_item[title.item] > 1:
            labels[i] = {ITEM: title.item, PERIOD: title.period, SUBTITLE: title.unit}
    return dict(sorted((labels | wanted).items()))


def _date_alike(labels: ColumnLabels, search: Search) -> ColumnLabels:
    """Give the items that are dated by the day their years, if others have only years.

    Capital IQ dates statements by their fiscal year, and market caps by the day.
    """
    wanted = [each for each in labels.values() if normal(each.get(ITEM, "")) in search.items]
    by_year = {each[ITEM] for each in wanted if is_bare_year(each[PERIOD])}
    by_day = [each[ITEM] for each in wanted if each[ITEM] not in by_year]
    if not by_year or not by_day:
        return labels
    items = some(dict.fromkeys(by_day))
    search.declaration.assume(
        "shape",
        DATES_ACROSS,
        f"The columns of {items} have dates where others have years, so each counts to the year "
        "of its date. For market caps at other dates, use the setting market_caps.",
    )
    ends = {i: guess_date(each[PERIOD]) for i, each in labels.items()}
    years = {i: str(period_year(end)) for i, end in ends.items() if end}
    return {i: each | {PERIOD: years.get(i, each[PERIOD])} for i, each in labels.items()}


def _is_caption(rows: list[Row], width: int, search: Search) -> bool:
    """Check whether the first of `rows`, with `width` filled cells, is text above the table.

    It is if it is at most half as wide as the table, unless a row of figures that fits under it
    comes next: then it heads a narrow block of the table.
    """
    widest = max(grid.count_filled(cells) for _, cells in rows)
    if width > widest / 2:
        return False
    next_row = next((cells for _, cells in rows[1:] if grid.count_filled(cells) > 1), [])
    figures = sum(map(grid.is_figure, next_row))
    heads_a_block = 1 < figures < width and not find_dates(next_row, search)
    return not heads_a_block


def _find_one_column(
    top: list[Row], header_position: int | None, search: Search, roles: Roles
) -> Shape | None:
    """Look for the declared column of values, or for one titled "value" beside one of periods."""
    if header_position is None:
        return None
    below = (cells for _, cells in top[header_position + 1 :])
    header = grid.complete_header(top[header_position][1], below, search)
    titles = [normal(title) for title in header]
    if not roles.value_column and set(titles).isdisjoint(roles.period):
        return None
    value_titles = (roles.value_column,) if roles.value_column else VALUE_TITLES
    column = next((i for i, title in enumerate(titles) if title in value_titles), None)
    if column is None:
        return None
    return Shape(ONE_COLUMN, header_position, header, {column: {}})


def _find_names_across(top: list[Row], search: Search, roles: Roles) -> Shape | None:
    """Look for rows that start with a date, below rows of titles that name a firm for each column.

    Further rows of titles may give each column's item, or describe it::

        Name      ACME  ACME  BOLT
        Item      Cash  Debt  Cash
        Currency  USD   USD   EUR
        2019      12    40    7
    """
    dated_positions = [i for i, (_, cells) in enumerate(top) if _starts_with_date(cells, search)]
    if not dated_positions:
        return None
    data_start = dated_positions[0]
    data = [top[i][1] for i in dated_positions]
    title_rows, descriptions = _split_title_rows(top[:data_start], max(map(len, data)), search)
    if not title_rows:
        return None

    lowest_titles = title_rows[-1]
    titled_columns = [
        i for i in range(1, len(lowest_titles)) if any(map(grid.is_filled, _column(title_rows, i)))
    ]
    # A column of words is taken for comments, unless it may hold the ids or items of a long table.
    word_columns = [i for i in titled_columns if grid.holds_words(_column(data, i))]
    if len(word_columns) >= WORD_COLUMN_SHARE * len(titled_columns):
        return None
    if any(normal(lowest_titles[i]) in search.keys for i in word_columns):
        return None

    figure_columns = [i for i in titled_columns if i not in word_columns]
    column_labels = _label_firm_columns(figure_columns, title_rows, descriptions, search)
    if column_labels is None:
        return None
    header = [roles.period[0]]
    for i in range(1, titled_columns[-1] + 1):
        header.append(str(lowest_titles[i]) if i in word_columns else UNTITLED)
    return Shape(NAMES_ACROSS, data_start - 1, header, column_labels)


def _starts_with_date(cells: Sequence[Any], search: Search) -> bool:
    if len(cells) < 2:
        return False
    if search.declaration.given.date_origin == "auto":  # a count of days might be an id
        return is_period(cells[0])
    return bool(find_dates(cells[:1], search))


def _split_title_rows(
    above: list[Row], width: int, search: Search
) -> tuple[list[Sequence[Any]], dict[str, Sequence[Any]]]:
    """Pick the rows of titles above the data, and set apart those that only describe the columns.

    The latter, such as "Currency, USD, EUR", are returned by their first cell.
    """
    rows = [
        cells
        for _, cells in above[-MAX_TITLE_ROWS:]
        if len(cells) >= width
        and any(map(grid.is_filled, cells[1:]))
        and not any(map(grid.is_figure, cells[1:]))
    ]
    descriptive = search.wanted - search.items - search.keys
    descriptions = {normal(row[0]): row for row in rows[1:] if normal(row[0]) in descriptive}
    return [row for row in rows if row not in descriptions.values()], descriptions


def _label_firm_columns(
    columns: list[int],
    title_rows: list[Sequence[Any]],
    descriptions: dict[str, Sequence[Any]],
    search: Search,
) -> ColumnLabels | None:
    """Give each column its firm, and any item and descriptions. Return None if no row has firms."""
    rows = [_fill_merged_titles(row, columns) for row in title_rows]
    item_rows = [row for row in rows if _lists_items(row, search)]
    firm_rows = [row for row in rows if row not in item_rows]
    if not firm_rows:
        return None
    # A title such as "gvkey" shows a long table whose ids are numbers, and which lacks its items.
    if len(columns) < MANY_FIRMS and search.keys.intersection(map(normal, firm_rows[-1])):
        return None

    # The firms are in the row with most distinct names, and in the lowest such row.
    rows_by_label = {FIRM: max(reversed(firm_rows), key=lambda row: len(set(row)))}
    if item_rows:
        rows_by_label[ITEM] = item_rows[0]
    for label, description in descriptions.items():
        rows_by_label[label] = _fill_merged_titles(description, columns)
    return {
        column: {label: row[n] for label, row in rows_by_label.items()}
        for n, column in enumerate(columns)
    }


def _lists_items(titles: list[Any], search: Search) -> bool:
    distinct = set(titles)
    items = sum(normal(title) in search.items for title in distinct)
    return items > MAX_CHANCE_SHARE * len(distinct)


def _column(rows: Iterable[Sequence[Any]], position: int) -> list[Any]:
    return [cells[position] for cells in rows if position < len(cells)]


def _fill_merged_titles(titles: Sequence[Any], columns: Iterable[int]) -> list[Any]:
    """List these columns' titles, repeating each to its right: Cash, "" becomes Cash, Cash."""
    filled = []
    title = ""
    for i in columns:
        if i < len(titles) and grid.is_filled(titles[i]):
            title = titles[i]
        filled.append(title)
    return filled
