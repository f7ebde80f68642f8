"""Read the units that a source states for its figures, and convert the figures to one of them.

A unit may stand in a figure's title, as in "Cash ($000)", in a row or column of units, or in the
heading above a table. If two firms are in millions and one in thousands, that one's figures are
divided by 1,000. A source in one unit is left as it is.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

import pandas as pd

from riskprice.clean.files.cells import by_value, labels
from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.table import SUBTITLE, Table
from riskprice.clean.records import RAW_PREFIX
from riskprice.clean.statements.layouts import MARKET_FIELDS, Layout
from riskprice.errors import InputError
from riskprice.wording import some


class Unit(NamedTuple):
    size: float
    spellings: str  # a pattern for what is left of a cell without its currency: "" for a bare USD


UNITS = {
    "units": Unit(1.0, r"1|units?|unidade|ones|actuals?|absolute|dollars?|euros?|shares|元|股|"),
    "thousands": Unit(1e3, r"thousands?|ths?|thou|tsd|tausend|k|1?000s?|1e0?3|千[元股]"),
    "ten thousands": Unit(1e4, r"tenthousands?|10000|万[元股]"),
    "lakhs": Unit(1e5, r"lakhs?|lacs?|100000"),
    "millions": Unit(1e6, r"millions?|millionen|mio|ml?n|mm?|1000000|1e0?6|百万[元股]"),
    "crores": Unit(1e7, r"crores?|cr|10000000"),
    "hundred millions": Unit(1e8, r"hundredmillions?|100000000|亿[元股]"),
    "billions": Unit(1e9, r"billions?|bil|bl?n|b|1000000000|1e0?9"),
}
UNIT_PREFIX = "unit of "  # starts the name of a column with the units of a column of figures
CURRENCY = re.compile(
    r"usd|eur(?!o)|gbp|jpy|chf|cad|aud|cny|rmb|hkd|inr|sek|nok|dkk|brl|krw|[$€£¥]"
)
OTHER_CURRENCY = re.compile(r"(?:(?<=^th )|(?<=^m ))[A-Z]{3}$")  # as Orbis writes "th PLN"
CURRENCY_SIGNS = {"$": "usd", "€": "eur", "£": "gbp"}
FILLER = re.compile(r"\bin\b|\bof\b|\brs\b|\bus\b|[\W_]")
UNIT_IN_TITLE = re.compile(
    r"(?<!\d )(?<![a-z\d,.])(thousand|million|billion|lakh|crore|000)s?(?![a-z\d])"
    rf"|(?:{CURRENCY.pattern}) ?(k|m|mn|mm|bn)\b"
    rf"|(?<!\S)(th|m|bn) (?:{CURRENCY.pattern})\b"
)
NOT_ABOUT_AMOUNTS = re.compile(r"except.*|shares? in \w+")  # "In millions, except per share"


class _StatedColumn(NamedTuple):
    """A column of figures in a statement's `rows`, with each row's unit as the source wrote it."""

    rows: pd.DataFrame
    column: str
    units: pd.Series


def read_stated_units(
    table: Table, layout: Layout, figures: Collection[str], abbreviated: Collection[str]
) -> pd.DataFrame:
    """Read each row's unit for each column of `figures` that has any, as UNIT_PREFIX + column.

    The `abbreviated` columns had amounts such as 1.2B, which are now in single units. For the
    others, the title or subtitle comes first, then a column of units, and then the table's heading.
    """
    units = pd.DataFrame(index=table.cells.index)
    captions = [table.caption] if isinstance(table.caption, str) else table.caption.unique()
    if all(_subtitles_give_sizes(table, figure) for figure in figures):
        captions = []  # they may be those same subtitles, which would seem to disagree
    in_captions = {caption: _read_unit_in_title(caption, table) for caption in captions}
    in_captions = {caption: unit for caption, unit in in_captions.items() if unit}
    for figure in figures:
        in_title = _read_unit_in_title(table.title(figure), table)
        unit_column = _find_unit_column(table, layout, figure)
        if figure in abbreviated:
            units[UNIT_PREFIX + figure] = "units"
        elif in_title:
            units[UNIT_PREFIX + figure] = in_title
        elif unit_column or in_captions:
            in_heading = table.row_captions().map(in_captions).astype("str")
            stated = labels(table.cells[unit_column]) if unit_column else in_heading
            units[UNIT_PREFIX + figure] = stated.mask(stated == "").fillna(in_heading)
        if f"{figure}:{SUBTITLE}" in table.cells and figure not in abbreviated:
            _add_subtitles_units(units, table, figure)
    if abbreviated:
        _report_columns_without_suffixes(table, layout, figures, units)
    return units


def _subtitles_give_sizes(table: Table, figure: str) -> bool:
    """Check whether each of a figure's subtitles says thousands, millions or the like."""
    subtitles = table.cells.get(f"{figure}:{SUBTITLE}")
    if subtitles is None:
        return False
    units = by_value(subtitles, _find_unit_in_subtitle, "str").unique()
    return all(_recognise_unit(unit) != "units" for unit in units)


def _add_subtitles_units(units: pd.DataFrame, table: Table, figure: str) -> None:
    """Lay the units in a figure's subtitles over its other `units`.

    A subtitle that is only a currency, such as USD, means single units if nothing says otherwise.
    """
    stated = by_value(table.cells[f"{figure}:{SUBTITLE}"], _find_unit_in_subtitle, "str")
    stated = stated.mask(stated == "")
    column = UNIT_PREFIX + figure
    if column in units:
        has_size = by_value(stated, _recognise_unit, "str") != "units"
        units[column] = stated.where(has_size).fillna(units[column]).fillna(stated)
    elif stated.notna().any():
        units[column] = stated


def _find_unit_in_subtitle(subtitle: str) -> str:
    """Pick the line or the part in brackets that is a unit, such as "th EUR", or else ''."""
    for text in reversed(re.split(r"[\n()（）]", subtitle)):
        is_blank_or_dash = not re.search(r"[\w$€£¥]", text)
        if not is_blank_or_dash and _recognise_unit(text.strip()):
            return text.strip()
    return ""


def _report_columns_without_suffixes(
    table: Table, layout: Layout, figures: Collection[str], units: pd.DataFrame
) -> None:
    """Name the columns of amounts that have no unit, in a table where others have suffixes."""
    without_unit = layout.titles(["price", "coupon_rate"])
    bare = [c for c in figures if UNIT_PREFIX + c not in units and c not in without_unit]
    if bare:
        table.declaration.assume(
            "scale",
            None,
            f"{table.name}: suffixes such as M are multiplied out, and the figures of "
            f"{some(map(table.title, bare))} are taken to be written in full. If they are in "
            "millions or the like, use the setting scale.",
        )


def convert_to_one_unit(
    name: str, statements: list[pd.DataFrame], fields: dict[str, str], declaration: Declaration
) -> None:
    """Convert the statements' figures to their commonest unit, in place, and tell the user.

    `fields` has the field of each column that is an amount of money or of shares. The columns that
    `read_stated_units` added are removed.
    """
    stated = _take_out_units(statements, fields)
    if not stated:
        return
    all_units = pd.concat([each.units.dropna() for each in stated])
    unit_names = {text: _recognise_unit(text) for text in all_units.unique()}
    if not any(unit_names.values()):  # a column of business units, say
        if len(unit_names) > 1:
            _assume_one_unit(declaration, f"{name} names the units {some(map(repr, unit_names))}")
        return
    _refuse_unconvertible(name, unit_names, declaration)

    found = all_units.map(unit_names).value_counts().index
    listed = some(found, between=" and ")
    declaration.comments["scale"] = f"the file gives its amounts in {listed}"
    if len(found) == 1:
        if any(units[rows["drop_reason"] == ""].isna().any() for rows, _, units in stated):
            _assume_one_unit(declaration, f"{name} says that only some rows are in {found[0]}")
        return

    converted_firms = _convert(stated, unit_names, _group_columns(fields, declaration))
    if converted_firms:
        declaration.assume(
            "scale",
            None,
            f"{name} gives figures in {listed}, so those of {some(converted_firms)} are converted "
            "to the commonest unit. Shares are taken to be in their stated unit too, and figures "
            "with no stated unit to be in the commonest; the setting scale changes that.",
        )


def _find_unit_column(table: Table, layout: Layout, figure: str) -> str:
    """Find the column with a figure's units, or ''. A reshaped table may have one for each item."""
    columns = layout.present("unit", table.cells)
    if not columns:
        return ""
    for_this_figure = f"{figure}:{columns[0]}"
    return for_this_figure if for_this_figure in table.cells else columns[0]


def _read_unit_in_title(title: str, table: Table) -> str:
    """Read the one unit that a title or a heading names, or ''. If it names several, say so."""
    about_amounts = NOT_ABOUT_AMOUNTS.sub("", title.lower())
    words = [match[1] or match[2] or match[3] for match in UNIT_IN_TITLE.finditer(about_amounts)]
    found = sorted(set(map(_recognise_unit, words)))
    if len(found) > 1:
        _assume_one_unit(table.declaration, f"{table.name} is headed {' and '.join(found)}")
    return found[0] if len(found) == 1 else ""


def _recognise_unit(text: str) -> str:
    """Give a unit's name in `UNITS`: 'millions' for 'USD m', and '' for what is no unit."""
    bare = FILLER.sub("", CURRENCY.sub(" ", OTHER_CURRENCY.sub("", text).lower()))
    return next((name for name, unit in UNITS.items() if re.fullmatch(unit.spellings, bare)), "")


def _take_out_units(
    statements: list[pd.DataFrame], columns: Collection[str]
) -> list[_StatedColumn]:
    """Remove every column of units from the statements, and return those of these `columns`."""
    stated = []
    for rows in statements:
        for unit_column in rows.filter(like=UNIT_PREFIX):
            units = rows.pop(unit_column)
            column = unit_column.removeprefix(UNIT_PREFIX)
            if column in columns:
                stated.append(_StatedColumn(rows, column, _fill_within_file(rows, units)))
    return stated


def _fill_within_file(rows: pd.DataFrame, units: pd.Series) -> pd.Series:
    """Let a unit that is stated once hold for the firm's other kept rows in that file."""
    file = rows["source"].str.split("\n").str[0]
    firm_and_file = [rows["firm"], file]
    filled = units.groupby(firm_and_file).ffill().groupby(firm_and_file).bfill()
    return filled.where(rows["drop_reason"] == "")


def _group_columns(fields: dict[str, str], declaration: Declaration) -> dict[str, str]:
    """Give each column the name of a group, whose columns are to have one unit.

    A field that the user scales is a group by itself, since the scale is meant to bring it into
    line with the rest. All other columns are in the group ''.
    """
    scaled = set(declaration.given.scale)
    if scaled & MARKET_FIELDS:
        scaled.add("shares")
    return {column: field if field in scaled else "" for column, field in fields.items()}


def _convert(
    stated: list[_StatedColumn], unit_names: dict[str, str], groups: dict[str, str]
) -> list[str]:
    """Convert each column to its group's commonest unit, and list the firms that this changes."""
    sizes = {text: UNITS[name].size for text, name in unit_names.items()}
    firms: list[str] = []
    for rows, column, units in stated:
        in_group = [other.units for other in stated if groups[other.column] == groups[column]]
        commonest = pd.concat(in_group).map(unit_names).mode()
        if commonest.empty:
            continue
        factors = (units.map(sizes).astype(float) / UNITS[commonest.iloc[0]].size).fillna(1.0)
        rows[RAW_PREFIX + column] *= factors
        firms.extend(rows["firm"][factors != 1].unique())
    return list(dict.fromkeys(firms))


def _assume_one_unit(declaration: Declaration, doubt: str) -> None:
    declaration.assume(
        "scale",
        None,
        f"{doubt}, but all its amounts are taken to be in one unit. If they are not, write "
        "thousands or millions for each row in a column named unit, or use the setting scale.",
    )


def _refuse_unconvertible(name: str, unit_names: dict[str, str], declaration: Declaration) -> None:
    """Refuse units of which one is unknown, or that name different currencies."""
    unknown = [text for text, unit in unit_names.items() if not unit]
    mentions = [CURRENCY.search(text.lower()) or OTHER_CURRENCY.search(text) for text in unit_names]
    currencies = {CURRENCY_SIGNS.get(match[0], match[0]) for match in mentions if match}
    if unknown:
        problem = f"{unknown[0]!r} is not a known unit"
    elif len(currencies) > 1:
        problem = "they are in other currencies"
    else:
        return
    raise InputError(
        f"{name}: the figures have several units, {some(map(repr, unit_names), 6)}, and {problem}. "
        f"Write each as one of {', '.join(UNITS)}, in one currency; or read the rows of one "
        f"unit with {declaration.advice('keep.COLUMN', 'VALUE')}."
    )
