"""The firm or year that a file, folder, sheet or key stands for, where no column gives it."""

import re
from collections.abc import Collection, Iterable

from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.reading import Tables
from riskprice.clean.statements.layouts import Layout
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
YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


def years_from_names(tables: Tables, layouts: Iterable[Layout]) -> None:
    """Give a year to the undated rows of like tables that are named for different years."""
    dating = {t for each in layouts for t in each.titles(["year", "period_end", "start", "end"])}
    for table in tables.found:
        if isinstance(table.origin, str) or dating.intersection(table.cells):
            continue
        years = {origin: _year(origin) for origin in table.origin.unique()}
        if all(years.values()) and len(set(years.values())) > 1:
            table.cells["year"] = table.origin.map(years)
            table.notes.append(
                f"{tables.name} has no column of years, so a file or sheet stands for the year in "
                f"its name: {some(sorted(set(years.values())), 3)}."
            )


def _year(origin: str) -> str:
    """The year of the innermost name that has any; none if it has several."""
    found = next(filter(None, (set(YEAR.findall(part)) for part in origin.split("/")[::-1])), {""})
    return found.pop() if len(found) == 1 else ""


def firms_from_names(
    origins: Collection[str], alone: bool, declaration: Declaration
) -> dict[str, str]:
    """The firm of each of the origins of like tables. One that is `alone` is the whole source.

    Each origin offers names, from its sheet outwards. The first that tell the origins apart count.
    """
    if pattern := declaration.given.firm_from:
        offered = {origin: matching_names(origin, pattern) for origin in origins}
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


def matching_names(origin: str, pattern: str) -> list[str]:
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
            firm in matching_names(origin, pattern)[:1] for origin, firm in firms.items()
        ):
            return pattern
    return None
