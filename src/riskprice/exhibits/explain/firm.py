"""One firm's way through the study, in words and figures."""

from difflib import get_close_matches

import pandas as pd

from riskprice.clean import Caveats, CleanPanel, clean_source, match_ids
from riskprice.errors import InputError
from riskprice.exhibits.explain import screening, source_rows, valuation
from riskprice.exhibits.explain.plain_text import Explanation, section
from riskprice.screen.statistics import measure_firms
from riskprice.screen.verdicts import KEPT, find_verdicts
from riskprice.stages.memory import Memory


def explain_firm(memory: Memory, firm: object, log: pd.DataFrame | None = None) -> Explanation:
    """`log` is the cleaning log of an earlier reading, which this one must repeat."""
    cleaned = clean_source(memory.source.origin, memory.source.settings)
    if log is not None and not _is_unchanged(cleaned, memory, log):
        raise InputError("the source has changed since this estimate was made. Estimate it again.")
    firm = _find_firm(str(firm), cleaned)
    log_rows = cleaned.log.join(cleaned.amounts())[cleaned.log["firm"] == firm]
    history = cleaned.panel[cleaned.panel["firm"] == firm]

    sections = [section("Source rows", source_rows.source_rows(log_rows))]
    if history.empty:
        outcome = source_rows.why_dropped(log_rows)
    else:
        outcome, later = _study_of(firm, log_rows, history, cleaned.panel, memory)
        sections += later

    name = history["name"].iloc[-1] if len(history) else firm
    title = firm if name == firm else f"{firm} ({name})"
    caveats = Caveats.of(cleaned.panel).sentences()
    opening = section(f"{title}, under ‘{memory.setup.headline}’", [*caveats, outcome])
    return Explanation("\n\n".join([opening, *sections]))


def _study_of(
    firm: str, log_rows: pd.DataFrame, history: pd.DataFrame, panel: pd.DataFrame, memory: Memory
) -> tuple[str, list[str]]:
    """The outcome in a sentence, and the sections that follow cleaning."""
    spec, tested = memory.setup.spec(), _tested(firm, panel, memory)
    sections = [
        section("Cash flow and fixed charges", source_rows.flows(log_rows, history, memory.source)),
        section("Volatility", screening.volatility(tested, history, spec)),
        section("Tests", screening.tests(tested, spec)),
    ]
    if tested["verdict"] != KEPT:
        return screening.why_dropped(tested, history, spec), sections

    firm_years = memory.table("firm_years")
    own = firm_years[firm_years["firm"] == firm]
    if own.empty:  # in real time, where it passed only after its last year
        return "It passes the tests, but had not yet done so in any of its own years.", sections
    sections.append(section("The price of risk", valuation.equation(own, history, spec)))
    return valuation.outcome(own), sections


def _tested(firm: str, panel: pd.DataFrame, memory: Memory) -> pd.Series:
    """The firm's row of the table `firms`, which does not exist if the filters leave no firm."""
    spec = memory.setup.spec()
    firms = measure_firms(panel, spec.engine)
    firms["verdict"] = find_verdicts(firms, spec)
    if (firms["verdict"] == KEPT).any():
        firms = memory.table("firms")
    return firms.set_index("firm", drop=False).loc[firm]


def _is_unchanged(cleaned: CleanPanel, memory: Memory, log: pd.DataFrame) -> bool:
    return len(cleaned.log) == len(log) and cleaned.panel.equals(memory.table("panel"))


def _find_firm(given: str, cleaned: CleanPanel) -> str:
    """By its id, by its ticker in any spelling, or by its whole name."""
    ids = [firm for firm in cleaned.log["firm"].unique() if firm]
    if given in ids:
        return given
    tickers = cleaned.dates.drop_duplicates("firm").set_index("firm")["ticker"]
    aliases = {f"{firm}|{tickers.get(firm, firm)}": firm for firm in ids}
    matching = [aliases[alias] for alias in match_ids(aliases, [given])]
    names = cleaned.panel.drop_duplicates("firm", keep="last").set_index("firm")["name"]
    matching = matching or list(names.index[names.str.casefold() == given.casefold()])
    if len(matching) == 1:
        return matching[0]

    matching = matching or list(names.index[names.str.contains(given, case=False, regex=False)])
    matching = matching or get_close_matches(given.upper(), ids, n=3)
    shown = [f"{firm} ({names[firm]})" if firm in names else firm for firm in matching[:5]]
    advice = f"Did you mean {' or '.join(shown)}?" if shown else f"Its first is '{ids[0]}'."
    raise InputError(f"the source has no firm with the id '{given}'. {advice}")
