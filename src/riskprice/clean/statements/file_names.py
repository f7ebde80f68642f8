"""Name firms after their files, folders or sheets, where no column holds their ids.

A row's *origin* is its folders, file and sheet, joined by "/". The firm is what remains of a name
without the words for its contents, or else what FIRM stands for in the setting `firm_from`:

    origin                           firm_from    firm
    ALDR_balance_sheet.csv                        ALDR
    ALDR.xlsx/Cash flow                           ALDR
    ALDR/income.csv                               ALDR
    vendor-ALDR-v2.csv               *-FIRM-*     ALDR
"""

import re
from collections.abc import Collection

from riskprice.clean.files.table import Table
from riskprice.errors import InputError
from riskprice.wording import some

SUFFIX = re.compile(
    r"(\.(csv|tsv|txt|json[l]?|ndjson|xls[xbm]?|ods|parquet|dta|xpt|sas7bdat|zip|gz))+$",
    re.IGNORECASE,
)
# Words that say what a table holds, rather than whose it is.
CONTENTS = (
    r"(?:income|balance|cash[\W_]?flows?|sheets?\d*|statements?|stmt|financials?|fundamentals"
    r"|profit[\W_]?(?:and)?[\W_]?loss|annual|yearly|quarterly|[tl]tm|reports?|key[\W_]?metrics|ratios"
    r"|market[\W_]?caps?|prices|history|daily|monthly|data|export|results|records|(?:19|20)\d\d)"
)
# In capitals, at the start of a name, three of those words may be tickers.
POSSIBLE_TICKERS = ("TTM", "LTM", "DATA")
NOT_A_TICKER = rf"(?!(?-i:{'|'.join(POSSIBLE_TICKERS)})(?![A-Z]))"
CONTENTS_AT_THE_END = re.compile(
    rf"(^{NOT_A_TICKER}|[\W_]+)({CONTENTS}[\W_]*)+$|[_ ](bs|is|cf|pl)$", re.IGNORECASE
)
CONTENTS_AT_THE_START = re.compile(rf"^{NOT_A_TICKER}({CONTENTS}[\W_]*)+[\W_]", re.IGNORECASE)


def name_firms(tables: list[Table]) -> dict[str, str]:
    """Find the firm that each origin of these tables stands for."""
    if not tables:
        return {}
    declaration = tables[0].declaration
    origins = dict.fromkeys(o for table in tables for o in table.row_origins().unique())
    pattern = declaration.given.firm_from
    if pattern:
        declaration.applied.add("firm_from")
        return _choose_names({origin: _require_match(origin, pattern) for origin in origins})

    is_whole_source = len(tables) == 1 and tables[0].places is None
    firms = _choose_names({o: _list_candidates(o, origins, is_whole_source) for o in origins})
    comment = f"assumed: a file or sheet stands for a firm: {some(dict.fromkeys(firms.values()))}"
    declaration.detect("firm_from", _suggest_pattern(firms), comment)
    return firms


def match_firm_pattern(origin: str, pattern: str) -> list[str]:
    """List what FIRM stands for in the sheet's name and then in the file's, where they fit.

    A folder's name counts only if the pattern has a "/" for it, as in "FIRM/*".
    """
    escaped = re.escape(SUFFIX.sub("", pattern))
    expression = escaped.replace(r"\*", "[^/]*").replace("FIRM", "([^/]+?)")
    path = origin.split("/")
    files = [position for position, name in enumerate(path) if SUFFIX.search(name)]
    file_position = files[-1] if files else len(path) - 1
    names = [SUFFIX.sub("", name) for name in path]
    depth = pattern.count("/")
    firms = []
    for position in reversed(range(file_position, len(path))):
        text = "/".join(names[position - depth : position + 1])
        match = re.fullmatch(expression, text, re.IGNORECASE)
        if match:
            firms.append(match[1])
    return firms


def _require_match(origin: str, pattern: str) -> list[str]:
    names = match_firm_pattern(origin, pattern)
    if not names:
        raise InputError(
            f"{origin}: the name does not fit firm_from={pattern}, in which FIRM stands "
            "for the firm and * for anything. Change the one or the other."
        )
    return names


def _choose_names(candidates: dict[str, list[str]]) -> dict[str, str]:
    """Go outwards from sheets to folders, and take the first names that tell the origins apart."""
    levels = min(map(len, candidates.values()))
    for level in range(levels):
        firms = {origin: names[level] for origin, names in candidates.items()}
        if len(set(firms.values())) > 1:
            return firms
    return {origin: names[0] for origin, names in candidates.items()}


def _list_candidates(origin: str, origins: Collection[str], is_whole_source: bool) -> list[str]:
    """List the names in an origin from the sheet outwards, without the words for its contents."""
    path = [SUFFIX.sub("", name) for name in reversed(origin.split("/"))]
    if is_whole_source:
        path = path[:1]
    names = [_strip_contents(name) for name in path]
    may_be_no_ticker = names[0] in POSSIBLE_TICKERS and len(origins) > 1
    if may_be_no_ticker and not _stands_beside_firms(origin, origins):
        names = names[1:]
    return [name for name in names if name] or path[:1]


def _stands_beside_firms(origin: str, origins: Collection[str]) -> bool:
    """Tell whether another name in the same folder or workbook could be a firm's."""
    folder = origin.rpartition("/")[0]
    for other in origins:
        other_folder, _, name = other.rpartition("/")
        if other != origin and other_folder == folder and _strip_contents(SUFFIX.sub("", name)):
            return True
    return False


def _strip_contents(name: str) -> str:
    return CONTENTS_AT_THE_START.sub("", CONTENTS_AT_THE_END.sub("", name))


def _suggest_pattern(firms: dict[str, str]) -> str | None:
    """Find a simple value of `firm_from` that gives these firms, if there is one."""
    first_origin, first_firm = next(iter(firms.items()))
    first_name = SUFFIX.sub("", first_origin.rpartition("/")[2])
    exact = first_name.replace(first_firm, "FIRM", 1)
    with_any_ending = re.sub(r"(FIRM[\W_]).*", r"\1*", exact)
    for pattern in (exact, with_any_ending, "FIRM/*"):
        if pattern.count("FIRM") != 1:
            continue
        if all(match_firm_pattern(origin, pattern)[:1] == [firm] for origin, firm in firms.items()):
            return pattern
    return None
