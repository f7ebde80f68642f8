"""Units that a source states for its figures, such as thousands, in a column, a row or a title."""

import re
from collections.abc import Collection

import pandas as pd

from riskprice.clean.files.cells import labels
from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.table import Table
from riskprice.clean.records import RAW_PREFIX
from riskprice.clean.statements.layouts import MARKET_FIELDS, Layout
from riskprice.errors import InputError
from riskprice.wording import some

UNIT = "unit of "  # starts the name of a column with the units of a column of figures
SIZES = {  # each unit's size, and how a cell may give it
    "units": (1.0, r"1|units?|unidade|ones|actuals?|absolute|dollars?|euros?|shares|"),
    "thousands": (1e3, r"thousands?|ths?|thou|tsd|tausend|k|1?000s?|1e0?3"),
    "lakhs": (1e5, r"lakhs?|lacs?|100000"),
    "millions": (1e6, r"millions?|millionen|mio|ml?n|mm?|1000000|1e0?6"),
    "crores": (1e7, r"crores?|cr|10000000"),
    "billions": (1e9, r"billions?|bl?n|b|1000000000|1e0?9"),
}
CURRENCY = re.compile(
    r"usd|eur(?!o)|gbp|jpy|chf|cad|aud|cny|rmb|hkd|inr|sek|nok|dkk|brl|krw|[$€£¥]"
)
SIGNS = {"$": "usd", "€": "eur", "£": "gbp"}
IN_TITLE = re.compile(
    r"(?<!\d )(?<![a-z\d,.])(thousand|million|billion|lakh|crore|000)s?(?![a-z\d])"
    rf"|(?:{CURRENCY.pattern}) ?(k|m|mn|mm|bn)\b"
)
NOT_OF_AMOUNTS = re.compile(r"except.*|shares? in \w+")


def stated_units(table: Table, layout: Layout, figures: Collection[str]) -> pd.DataFrame:
    """What the table says of the unit of each row of each column of figures, if anything.

    A figure's own title comes first, then a column of units, and then the table's heading.
    """
    units = pd.DataFrame(index=table.cells.index)
    columns = layout.present("unit", table.cells)[:1]
    captions = [table.caption] if isinstance(table.caption, str) else table.caption.unique()
    headed = {caption: unit for caption in captions if (unit := _in_title(caption, table))}
    for figure in figures:
        own = [name for c in columns for name in (f"{figure}:{c}", c) if name in table.cells]
        if titled := _in_title(table.title(figure), table):
            units[UNIT + figure] = titled
        elif own or headed:
            from_heading = table.row_captions().map(headed).astype("str")
            stated = labels(table.cells[own[0]]) if own else from_heading
            units[UNIT + figure] = stated.mask(stated == "").fillna(from_heading)
    return units


def convert_to_one_unit(
    name: str, parts: list[pd.DataFrame], fields: dict[str, str], declaration: Declaration
) -> None:
    """Convert the parts' figures to their commonest unit, in place, and say so.

    `fields` has the field of each column that is an amount of money or of shares. A field that the
    user scales is only made alike within itself, since the scale is meant to do the rest.
    """
    stated = [
        (rows, column.removeprefix(UNIT), _filled(rows, rows.pop(column)))
        for rows in parts
        for column in rows.filter(like=UNIT)
    ]
    stated = [(rows, column, units) for rows, column, units in stated if column in fields]
    everywhere = pd.concat([units.dropna() for *_, units in stated] or [pd.Series()])
    names = {text: _unit_name(text) for text in everywhere.unique()}
    if not any(names.values()):  # a column of business units, say
        if len(names) > 1:
            _assume_one_unit(declaration, f"{name} names the units {some(map(repr, names))}")
        return
    _refuse_unclear(name, names, declaration)
    found = everywhere.map(names).value_counts().index
    declaration.comments["scale"] = f"the file gives its amounts in {some(found, between=' and ')}"
    if len(found) == 1:
        if any(units[rows["drop_reason"] == ""].isna().any() for rows, _, units in stated):
            _assume_one_unit(declaration, f"{name} says that only some rows are in {found[0]}")
        return

    scaled = set(declaration.given.scale)
    if scaled & MARKET_FIELDS:
        scaled.add("shares")
    group = {column: field if field in scaled else "" for column, field in fields.items()}
    converted: dict[str, None] = {}
    for rows, column, units in stated:
        alike = pd.concat([each for _, other, each in stated if group[other] == group[column]])
        for target in alike.map(names).mode()[:1]:
            sizes = units.map({text: SIZES[unit][0] for text, unit in names.items()}).astype(float)
            factors = (sizes / SIZES[target][0]).fillna(1.0)
            rows[RAW_PREFIX + column] *= factors
            converted |= dict.fromkeys(rows["firm"][factors != 1].unique())
    if not converted:
        return
    declaration.assume(
        "scale",
        None,
        f"{name} gives figures in {some(found, between=' and ')}, so those of {some(converted)} "
        "are converted to the commonest unit. Shares are taken to be in their stated unit too, and "
        "figures with no stated unit to be in the commonest; the setting scale changes that.",
    )


def _assume_one_unit(declaration: Declaration, doubt: str) -> None:
    declaration.assume(
        "scale",
        None,
        f"{doubt}, but all its amounts are taken to be in one unit. If they are not, write "
        "thousands or millions for each row in a column named unit, or use the setting scale.",
    )


def _filled(rows: pd.DataFrame, units: pd.Series) -> pd.Series:
    """A unit that is stated once holds for the firm's other rows in that file."""
    by_firm = [rows["firm"], rows["source"].str.split("\n").str[0]]
    return units.groupby(by_firm).ffill().groupby(by_firm).bfill().where(rows["drop_reason"] == "")


def _in_title(title: str, table: Table) -> str:
    """The one unit that a title or a heading names, or else ''."""
    words = map("".join, IN_TITLE.findall(NOT_OF_AMOUNTS.sub("", title.lower())))
    found = sorted(set(map(_unit_name, words)))
    if len(found) > 1:
        _assume_one_unit(table.declaration, f"{table.name} is headed {' and '.join(found)}")
    return found[0] if len(found) == 1 else ""


def _unit_name(text: str) -> str:
    """The name in `SIZES` of a unit such as 'USD m'; '' if it is none."""
    bare = re.sub(r"\bin\b|\bof\b|\brs\b|\bus\b|[\W_]", "", CURRENCY.sub(" ", text.lower()))
    return next((name for name, (_, words) in SIZES.items() if re.fullmatch(words, bare)), "")


def _refuse_unclear(name: str, units: dict[str, str], declaration: Declaration) -> None:
    signs = {SIGNS.get(sign, sign) for text in units for sign in CURRENCY.findall(text.lower())[:1]}
    unknown = [text for text, unit in units.items() if not unit]
    if len(signs) > 1 or unknown:
        problem = (
            f"{unknown[0]!r} is not a known unit" if unknown else "they are in other currencies"
        )
        raise InputError(
            f"{name}: the figures have several units, {some(map(repr, units), 6)}, and {problem}. "
            f"Write each as one of {', '.join(SIZES)}, in one currency; or read the rows of one "
            f"unit with {declaration.advice('keep.COLUMN', 'VALUE')}."
        )
