"""Which exhibits stand at each place in report.html, and the number that each one gets."""

from collections import Counter
from collections.abc import Iterable

from riskprice.exhibits.catalogue import ENTRIES, CatalogueError, suggest
from riskprice.exhibits.places import PLACES
from riskprice.exhibits.report.finished_run import Exhibit, FinishedRun
from riskprice.exhibits.results import Results

Labelled = list[tuple[str, Exhibit]]  # such as [("Figure 3", exhibit)]


class Placement:
    """Hands each exhibit to the page once, and numbers them in the order in which it asks.

    Attributes
    ----------
    labels
        The label of each exhibit that has been handed out, such as "Figure 3", by its path.
    """

    def __init__(self, run: FinishedRun, exhibits: Iterable[Exhibit]) -> None:
        self._run = run
        self._waiting = list(exhibits)
        self._counts: Counter[str] = Counter()
        self.labels: dict[str, str] = {}

    def take(self, place: str) -> Labelled:
        """Hand out the headline exhibits whose entries in the catalogue name this place."""
        if place not in PLACES:
            raise CatalogueError(
                f"The report's template shows '{place}', which is no place.{suggest(place, PLACES)}"
                " Add it to src/riskprice/exhibits/places.py."
            )
        entries = [entry for entry in ENTRIES.values() if entry.place == place]
        entries.sort(key=lambda entry: not entry.comes_first)
        waiting = {exhibit.name: exhibit for exhibit in self._waiting_headline()}
        return self._hand_out([waiting[entry.name] for entry in entries if entry.name in waiting])

    def take_rest(self) -> Labelled:
        """Hand out the headline exhibits whose place is in a section that this report lacks."""
        return self._hand_out(self._waiting_headline())

    def take_appendix(self, spec: str) -> Labelled:
        """Hand out the exhibits that the report repeats for another specification."""
        return self._hand_out(
            [each for each in self._waiting if each.spec == spec and each.topic.in_appendix]
        )

    def _waiting_headline(self) -> list[Exhibit]:
        return [each for each in self._waiting if each.spec in ("", self._run.headline_spec)]

    def _hand_out(self, exhibits: list[Exhibit]) -> Labelled:
        for exhibit in exhibits:
            self._waiting.remove(exhibit)
            self.labels[exhibit.path] = self._next_label(exhibit)
        return [(self.labels[exhibit.path], exhibit) for exhibit in exhibits]

    def _next_label(self, exhibit: Exhibit) -> str:
        """Number an exhibit. On the thesis's data, it keeps Nobel's number or gets S1, S2, …"""
        is_thesis = self._run.dataset == "thesis"
        if is_thesis and exhibit.in_thesis:
            label = exhibit.in_thesis
        else:
            self._counts[exhibit.kind] += 1
            supplementary = "S" if is_thesis else ""
            label = f"{exhibit.kind} {supplementary}{self._counts[exhibit.kind]}"
        is_headline = exhibit.spec in ("", self._run.headline_spec)
        return label if is_headline else f"{label} ({exhibit.spec})"


def find_exhibits_without_evidence(results: Results) -> set[str]:
    """Name the exhibits that the documents leave out, because this run has no data behind them.

    A blank figure or a table without rows needs no rule here: it is always left out.
    """
    evidence = {}  # the rows behind each exhibit
    if "specification_curve" in results:
        claims = [conclusion["claim"] for conclusion in results.settings["conclusions"]]
        evidence["conclusions"] = results["specification_curve"][claims].dropna(how="all")
    if "quoted_curves" in results:
        matched_curves = results["quoted_curves"].dropna()
        evidence |= {"quoted_term_structure": matched_curves, "short_end_errors": matched_curves}
    if "portfolios" in results:
        portfolios = results["portfolios"]
        evidence |= {
            "long_short_returns": portfolios,
            "portfolio_performance": portfolios,
            "returns_by_quantile": portfolios,
            "firms_lacking_returns": portfolios,
            "market_predictability": results["market_forecasts"]["slope"].dropna(),
        }
    if "credit_comparison" in results:
        priced = results["credit_comparison"].dropna(subset="spread")
        evidence |= {
            "spreads_against_quotes": priced["quote"].dropna(),
            "quotes_by_year": priced["quote"].dropna(),
            "spreads_by_grade": priced["notch"].dropna(),
            "credit_rank_correlations": results["credit_ranks"],
            "calibrated_price_of_risk": results["calibration"]["mbar_calibrated"].dropna(),
            "calibration_summary": results["calibration"],
        }
    return {name for name, rows in evidence.items() if rows.empty}
