"""The firm or year that a file, folder, sheet or key stands for, where no column gives it."""

import re
from collections.abc import Collection

from riskprice.clean.files.declaration import Declaration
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
NO_TICKER = r"(?!(?-i:[TL]TM|DATA)(?![A-Z]))"
AT_THE_END = re.compile(
    rf"(^{NO_TICKER}|[\W_]+)({CONTENTS}[\W_]*)+$|[_ ](bs|is|cf|pl)$", re.IGNORECASE
)
AT_THE_START = re.compile(rf"^{NO_TICKER}({CONTENTS}[\W_]*)+[\W_]", re.IGNORECASE)


def firms_from_names(
    origins: Collection[str], alone: bool, declaration: Declaration
) -> dict[str, str]:
    """The firm of each of the origins of like tables. One that is `alone` is the whole source.

    Each origin offers names, from its sheet outwards. The first that tell the origins apart count.
    """
    if pattern := declaration.given.firm_from:
        offered = {origin: match_firm_pattern(origin, pattern) for origin in origins}
        if misfits := [origin for origin, names in offered.items() if not names]:
            raise InputError(
                f"{misfits[0]}: the name does not fit firm_from={pattern}, in which FIRM stands "
                "for the firm and * for anything. Change the one or the other."
            )
    else:
        offered = {origin: _plain_names(origin, origins, alone) for origin in origins}
    levels = [
        dict(zip(offered, names, strict=True)) for names in zip(*offered.values(), strict=False)
    ]
    firms = next((level for level in levels if len(set(level.values())) > 1), levels[0])
    if not pattern:
        comment = (
            f"assumed: a file or sheet stands for a firm: {some(dict.fromkeys(firms.values()))}"
        )
        declaration.detect("firm_from", _pattern(firms), comment)
    return firms


def match_firm_pattern(origin: str, pattern: str) -> list[str]:
    """What FIRM stands for in the name of the sheet or file. A folder counts only before a "/"."""
    pieces = re.escape(SUFFIX.sub("", pattern)).replace(r"\*", "[^/]*").split("FIRM")
    whole = re.compile("([^/]+?)".join(pieces), re.IGNORECASE)
    parts, depth = origin.split("/"), pattern.count("/")
    file = max((i for i, part in enumerate(parts) if SUFFIX.search(part)), default=len(parts) - 1)
    names = [SUFFIX.sub("", part) for part in parts]
    windows = ("/".join(names[i - depth : i + 1]) for i in reversed(range(file, len(parts))))
    return [match[1] for match in map(whole.fullmatch, windows) if match]


def _plain_names(origin: str, origins: Collection[str], alone: bool) -> list[str]:
    """The names in an origin, less the words for what it holds."""
    parts = [SUFFIX.sub("", part) for part in reversed(origin.split("/"))]
    names = [_without_contents(part) for part in (parts[:1] if alone else parts)]
    if names[0] in ("TTM", "LTM", "DATA"):  # a ticker only if it stands beside others
        folder = origin.rpartition("/")[0]
        beside = (each.rpartition("/") for each in origins if each != origin)
        if not any(f == folder and _without_contents(SUFFIX.sub("", n)) for f, _, n in beside):
            names = names[1:] if len(origins) > 1 else names
    return list(filter(None, names)) or parts[:1]


def _without_contents(name: str) -> str:
    return AT_THE_START.sub("", AT_THE_END.sub("", name))


def _pattern(firms: dict[str, str]) -> str | None:
    """A value of `firm_from` that gives these firms, if there is a simple one."""
    origin, firm = next(iter(firms.items()))
    whole = SUFFIX.sub("", origin.rpartition("/")[2]).replace(firm, "FIRM", 1)
    for pattern in (whole, re.sub(r"(FIRM[\W_]).*", r"\1*", whole), "FIRM/*"):
        if pattern.count("FIRM") == 1 and all(
            firm in match_firm_pattern(origin, pattern)[:1] for origin, firm in firms.items()
        ):
            return pattern
    return None


def name_firms(tables: list[Table]) -> dict[str, str]:
    """The firm that each origin of these tables stands for."""
    if not tables:
        return {}
    origins = dict.fromkeys(o for table in tables for o in table.row_origins().unique())
    alone = len(tables) == 1 and tables[0].places is None
    return firms_from_names(origins, alone, tables[0].declaration)
