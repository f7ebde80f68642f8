"""Put together the explanation of one firm: its outcome, then a section for each step."""

from difflib import get_close_matches

import pandas as pd

from riskprice.aggregate.level import doubt_level
from riskprice.clean import Caveats, CleanPanel, clean_source, match_ids
from riskprice.errors import InputError
from riskprice.exhibits.explain import screening, source_rows, valuation
from riskprice.exhibits.explain.plain_text import Explanation, section
from riskprice.screen.statistics import measure_firms
from riskprice.screen.verdicts import KEPT, find_verdicts
from riskprice.stages.memory import Memory

MOST_SUGGESTIONS = 5  # of firms that the user may have meant, to keep the message short
NEAREST_IDS = 2  # among those suggestions


def explain_firm(memory: Memory, firm: object, log: pd.DataFrame | None = None) -> Explanation:
    """Explain one firm, given its id, its ticker or its name.

    The source is read again, since an estimate does not keep the amounts of dropped rows. If `log`
    gives the cleaning log of the earlier reading, a source that has changed since is refused.
    """
    cleaned = clean_source(memory.source.origin, memory.source.settings)
    if log is not None and not _is_unchanged(cleaned, memory, log):
        raise InputError("the source has changed since this estimate was made. Estimate it again.")
    firm = _find_firm(str(firm), cleaned)
    log_rows = cleaned.log.join(cleaned.amounts())[cleaned.log["firm"] == firm]
    history = cleaned.panel[cleaned.panel["firm"] == firm]

    sections = [section("Source rows", source_rows.list_rows(log_rows))]
    if history.empty:
        outcome = source_rows.explain_drop(log_rows)
    else:
        outcome, later_sections = _explain_later_steps(
            firm, log_rows, history, cleaned.panel, memory
        )
        sections += later_sections

    name = history["name"].iloc[-1] if len(history) else firm
    title = firm if name == firm else f"{firm} ({name})"
    caveats = Caveats.of(cleaned.panel).sentences()
    opening = section(f"{title}, under ‘{memory.setup.headline}’", [*caveats, outcome])
    return Explanation("\n\n".join([opening, *sections]))


def _explain_later_steps(
    firm: str, log_rows: pd.DataFrame, history: pd.DataFrame, panel: pd.DataFrame, memory: Memory
) -> tuple[str, list[str]]:
    """Follow a cleaned firm through the filters and the model.

    Return its outcome in a sentence, and the sections for the steps that it reaches.
    """
    spec, tested = memory.setup.spec(), _test_firm(firm, panel, memory)
    sections = [
        section(
            "Cash flow and fixed charges",
            source_rows.derive_flows(log_rows, history, memory.source),
        ),
        section("Volatility", screening.explain_volatility(tested, history, spec)),
        section("Tests", screening.list_tests(tested, spec)),
    ]
    if tested["verdict"] != KEPT:
        return screening.explain_drop(tested, history, spec), sections

    all_firm_years = memory.table("firm_years")
    firm_years = all_firm_years[all_firm_years["firm"] == firm]
    if firm_years.empty:  # in real time, where it passed only after its last year
        return "It passes the tests, but had not yet done so in any of its own years.", sections
    sections.append(
        section("The price of risk", valuation.work_through_equation(firm_years, history, spec))
    )
    outcome = [
        valuation.state_outcome(firm_years),
        valuation.doubt_costs(firm_years),
        doubt_level(memory.table("solved")),
    ]
    return " ".join(filter(None, outcome)), sections


def _test_firm(firm: str, panel: pd.DataFrame, memory: Memory) -> pd.Series:
    """Return the firm's statistics and verdict, as in its row of the table `firms`.

    That table cannot be made if the filters keep no firm, so the tests are first run here.
    """
    spec = memory.setup.spec()
    firms = measure_firms(panel, spec.engine)
    firms["verdict"] = find_verdicts(firms, spec)
    if (firms["verdict"] == KEPT).any():
        firms = memory.table("firms")
    return firms.set_index("firm", drop=False).loc[firm]


def _is_unchanged(cleaned: CleanPanel, memory: Memory, log: pd.DataFrame) -> bool:
    return len(cleaned.log) == len(log) and cleaned.panel.equals(memory.table("panel"))


def _find_firm(given: str, cleaned: CleanPanel) -> str:
    """Find a firm by its id, else by its ticker in any spelling, else by its whole name."""
    ids = [firm for firm in cleaned.log["firm"].unique() if firm]
    if given in ids:
        return given
    tickers = cleaned.dates.drop_duplicates("firm").set_index("firm")["ticker"]
    names = cleaned.source_firms.set_index("firm")["name"]
    aliases = {f"{firm}|{tickers.get(firm, firm)}": firm for firm in ids}
    matches = [aliases[alias] for alias in match_ids(aliases, [given])]
    if not matches:
        matches = list(names.index[names.str.casefold() == given.casefold()])
    if len(matches) == 1:
        return matches[0]

    suggestions = (
        matches
        or list(names.index[names.str.contains(given, case=False, regex=False)])
        or _find_similar_ids(given, cleaned.source_firms)
    )
    shown = [
        firm if names.get(firm, firm) == firm else f"{firm} ({names[firm]})"
        for firm in suggestions[:MOST_SUGGESTIONS]
    ]
    advice = f"Did you mean {' or '.join(shown)}?" if shown else f"Its first is '{ids[0]}'."
    raise InputError(f"the source has no firm with the id '{given}'. {advice}")


def _find_similar_ids(given: str, firms: pd.DataFrame) -> list[str]:
    """List the largest firm whose id is spelt somewhat like `given`, and then the nearest ids.

    Many short tickers are about equally near. APPL is nearer to PPL, but is likelier to mean AAPL.
    """
    similar = get_close_matches(given.upper(), firms["firm"].tolist(), n=len(firms))
    largest = firms[firms["firm"].isin(similar)].nlargest(1, "market_cap")["firm"]
    return list(dict.fromkeys([*largest, *similar[:NEAREST_IDS]]))
