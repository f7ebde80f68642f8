"""Read the currency that a table's heading or a column's title states for the figures.

A heading may label it, as in "Balance Sheet (Currency: Norwegian Krone)", or give it with the unit,
as in "in EUR millions". A code that merely stands there is not believed: NOK is Nokia's ticker too.
"""

import re
from collections.abc import Collection
from functools import cache

import pandas as pd

from riskprice.clean.files.table import SUBTITLE, Table
from riskprice.clean.statements.layouts import MARKET_FIELDS, Layout

ANY_DOLLAR = "$"  # until `settle_dollar_signs` decides
DOLLARS = ("USD", "CAD", "AUD", "NZD", "HKD", "SGD", "TWD")
# Each code, and a pattern for the currency's other spellings.
SPELLINGS = {
    "USD": r"(?:u\.? ?s\.?|united states) ?(?:dollars?|\$)|u\$",
    "CAD": r"canadian dollars?|ca?\$",
    "AUD": r"australian dollars?|au?\$",
    "NZD": r"new zealand dollars?|nz\$",
    "HKD": r"hong kong dollars?|hk\$",
    "SGD": r"singapore dollars?|s\$",
    "TWD": r"(?:new )?taiwan(?:ese)? dollars?|nt\$",
    "EUR": r"euros?|€",
    "GBX": r"(?:british )?pence|(?-i:GBp)",  # before GBP, which differs by a capital
    "GBP": r"(?:british|uk) pounds?|(?:pounds? )?sterling|£",
    "CHF": r"swiss francs?",
    "NOK": r"norwegian kron\w+",
    "SEK": r"swedish kron\w+",
    "DKK": r"danish kron\w+",
    "ISK": r"iceland(?:ic)? kron\w+",
    "PLN": r"(?:polish )?zlotys?",
    "CZK": r"czech korun\w+",
    "HUF": r"(?:hungarian )?forints?",
    "TRY": r"turkish liras?",
    "RUB": r"(?:russian )?ro?ubles?",
    "ILS": r"(?:new )?(?:israeli )?(?:new )?she[kq]els?",
    "SAR": r"saudi (?:arabian )?riyals?",
    "ZAR": r"south african rand",
    "JPY": r"(?:japanese )?yen",
    "CNY": r"(?:chinese )?(?:yuan|renminbi)|rmb",
    "KRW": r"(?:south )?korean won",
    "INR": r"indian rupees?|₹",
    "IDR": r"(?:indonesian )?rupiahs?",
    "MYR": r"(?:malaysian )?ringgits?",
    "THB": r"(?:thai )?baht",
    "BRL": r"brazilian rea(?:l|is)|r\$",
    "MXN": r"mexican pesos?",
}
CURRENCY = "|".join([*(f"{others}|(?-i:{code})" for code, others in SPELLINGS.items()), r"\$"])
UNIT = r"thousands?|millions?|billions?|mill?|mio|ths?|[mb]n|mm|[kmb]|['’]?000s?"
START, END = r"(?<![a-z])", r"(?![a-z])"  # of a word; \b would not do beside a sign such as €

# Where a currency is believed, from the surest place to the least sure. "Currency" must open its
# line or bracket: LSEG's row "Standardized Currency" can say USD over amounts in kroner.
IN_HEADING = (
    rf"(?:^|[(\[,;|]|\s-)\s*currency\W+?({CURRENCY}|(?-i:[A-Z]{{3}})){END}",
    rf"{START}(?:in|(?:{UNIT})(?: of)?) ({CURRENCY}){END}"
    rf"|{START}({CURRENCY})[ ,(]*(?:in )?(?:{UNIT}){END}"
    rf"|{START}(?-i:[MTk])((?-i:{'|'.join(SPELLINGS)})){END}",  # MSEK, TEUR
)
IN_TITLE = (rf"(?:{START}|(?<=\b[MTk]))({CURRENCY})(?:{UNIT})?{END}",)
CODE_IN_LOWER_CASE = re.compile(r"_[a-z]{3}(?![a-z])")  # as in mcap_usd


def add_stated_currencies(
    rows: pd.DataFrame, table: Table, layout: Layout, figures: Collection[str]
) -> None:
    """Fill the rows' `currency` and `cap_currency` from the titles of `figures` or the heading.

    A column of currencies speaks for each row, and goes first. In a reshaped table it was a row
    among the vendor's details, and the heading goes first. Figures that the user scales are passed
    over, since the scale may convert them.
    """
    scaled = set(table.declaration.given.scale)
    if scaled & MARKET_FIELDS:
        scaled |= MARKET_FIELDS
    not_money = layout.titles(["shares", "coupon_rate", *scaled])
    figures = [figure for figure in figures if figure not in not_money]
    is_side_file = bool(table.declaration.setting)
    market_titles = () if is_side_file else layout.titles(MARKET_FIELDS)
    figures_by_field = {
        "currency": [figure for figure in figures if figure not in market_titles],
        "cap_currency": [figure for figure in figures if figure in market_titles],
    }
    stated = {
        field: currencies
        for field, columns in figures_by_field.items()
        if (currencies := _read_for_columns(table, columns)) is not None
    }
    agree = len(stated) > 1 and stated["currency"].equals(stated["cap_currency"])
    if agree and "currency" in rows and not table.shape:
        return  # the caps are in the statements' currency, which the column gives
    for field, currencies in stated.items():
        given = rows[field].mask(rows[field] == "") if field in rows else currencies
        first, second = (currencies, given) if table.shape else (given, currencies)
        rows[field] = first.fillna(second).fillna("")


def settle_dollar_signs(statements: list[pd.DataFrame]) -> None:
    """Decide in place what a bare $ means: the source's only dollar, or else that of the US.

    If the source names no other currency, it is left open, since a side file may name any dollar.
    """
    fields = ("currency", "cap_currency")
    columns = [(rows, field) for rows in statements for field in fields if field in rows]
    named = {name for rows, field in columns for name in rows[field].dropna().unique()}
    if ANY_DOLLAR not in named:
        return
    others = named - {ANY_DOLLAR, ""}
    dollars = others.intersection(DOLLARS)
    if not others:
        meaning = ""
    elif len(dollars) == 1:
        (meaning,) = dollars
    else:
        meaning = "USD"
    for rows, field in columns:
        rows[field] = rows[field].replace(ANY_DOLLAR, meaning)


def _read_for_columns(table: Table, columns: list[str]) -> pd.Series | None:
    """Give each row the currency of these columns, or NaN. Return None if none is stated."""
    if not columns:
        return None
    titles = [table.title(column) for column in columns]
    for subtitles in (f"{column}:{SUBTITLE}" for column in columns):
        if subtitles in table.cells:
            titles += table.cells[subtitles].dropna().unique().tolist()
    text = " / ".join(" ".join(title.split()) for title in titles)
    in_titles = read_currency(CODE_IN_LOWER_CASE.sub(lambda code: code[0].upper(), text), IN_TITLE)
    if in_titles:
        return pd.Series(in_titles, table.cells.index, dtype="str")
    captions = [table.caption] if isinstance(table.caption, str) else table.caption.unique()
    in_captions = {caption: code for caption in captions if (code := read_currency(caption))}
    return table.row_captions().map(in_captions).astype("str") if in_captions else None


@cache
def read_currency(text: str, patterns: tuple[str, ...] = IN_HEADING) -> str:
    """Find a text's currency, or '' if it names none or several. The last line that has any counts.

    >>> read_currency("Balance Sheet (Currency: Norwegian Krone)"), read_currency("Nokia (NOK)")
    ('NOK', '')
    """
    for pattern in patterns:
        for line in reversed(text.splitlines()):
            matches = re.finditer(pattern, line, re.IGNORECASE)
            codes = {to_code("".join(match.groups(""))) for match in matches}
            if len(codes) > 1:
                codes.discard(ANY_DOLLAR)
            if codes:
                return codes.pop() if len(codes) == 1 else ""
    return ""


def to_code(spelling: str) -> str:
    """Give a currency's code: EUR for "euro" or "eur", and GBX for "GBp", which is pence."""
    codes = (code for code, others in SPELLINGS.items() if re.fullmatch(others, spelling, re.I))
    return next(codes, spelling.upper())
