"""`Estimate`, which `estimate` returns: the main tables, and any other exhibit on demand."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd

from riskprice.aggregate.level import doubt_level
from riskprice.aggregate.series import well_covered
from riskprice.checks.robustness.differences import Inputs
from riskprice.checks.robustness.finished import Finished
from riskprice.clean import Caveats
from riskprice.errors import InputError
from riskprice.messages import held_back
from riskprice.run.python.lookup import (
    find_exhibit,
    find_table,
    list_names,
    split_off_spec,
    topic_results,
)
from riskprice.settings.config import merge
from riskprice.settings.style import Style
from riskprice.stages.memory import Memory

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Estimate:
    """The result of `riskprice.estimate`.

    m̄ is the market price of risk: the extra yearly return for each unit of volatility. σ and μ are
    the yearly volatility and growth of a firm's cash flow, δ. Rates are fractions, and amounts are
    in the source's unit of money.

    Attributes
    ----------
    firms : DataFrame
        Each firm's σ, μ and test statistics, and its verdict: ``kept``, or why it is dropped.
    firm_years : DataFrame
        m̄ (``mbar``), the premiums and the default barrier, for each year of each kept firm.
    market, sectors : DataFrame
        The index of m̄ (``mbar``) and its coefficient of variation (``cv``), by year and by sector
        and year.
    cleaning_log : DataFrame
        For each row of the source, whether it was kept, and if not, why.
    notes : tuple of str
        What was dropped, changed or assumed on the way. These are also logged as warnings.

    Examples
    --------
    >>> import riskprice
    >>> found = riskprice.estimate("simulated")
    >>> found.market[["year", "firms", "mbar"]].round(2).tail(2)
        year  firms  mbar
    18  2016    226  0.39
    19  2017    223  0.39
    """

    firms: pd.DataFrame = field(repr=False)
    firm_years: pd.DataFrame = field(repr=False)
    market: pd.DataFrame
    sectors: pd.DataFrame = field(repr=False)
    cleaning_log: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...]
    _memory: Memory | None = field(default=None, repr=False, compare=False)

    @property
    def figures(self) -> list[str]:
        """List the names that `figure` takes.

        Examples
        --------
        >>> import riskprice
        >>> "two_indices" in riskprice.estimate("simulated").figures
        True
        """
        return list_names(self._require_memory().setup, "figure")

    @property
    def tables(self) -> list[str]:
        """List the names that `table` takes.

        Examples
        --------
        >>> import riskprice
        >>> "market_bands" in riskprice.estimate("simulated").tables
        True
        """
        return list_names(self._require_memory().setup, "table")

    def figure(self, name: str, **style: Any) -> Figure:
        """Draw one of the figures that a run publishes.

        What a figure needs beyond the estimate, such as a bootstrap, is computed once.

        Parameters
        ----------
        name
            The name of its file, such as ``"market_price_of_risk"``, or its number in Nobel (2018),
            such as ``"Figure 4.1"``. Put ``debiased/`` before either for that specification's.
        **style
            Changes to the settings under ``figures``, such as ``greyscale=True``, or ``width=5`` in
            inches.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import riskprice
        >>> figure = riskprice.estimate("simulated").figure("Figure 4.1", width=5)
        >>> float(figure.get_figwidth())
        5.0
        """
        from riskprice.exhibits.drawing.canvas import Canvas
        from riskprice.exhibits.drawing.rendering import draw

        memory = self._require_memory()
        spec, name = split_off_spec(memory.setup, name)
        topic, exhibit = find_exhibit(memory.setup, name, "figure", spec)
        results = topic_results(memory, topic, spec)
        canvas = Canvas(Style.parse(merge(results.settings["figures"], style)))
        with canvas.applied():
            figure = draw(topic, exhibit, results, canvas).figure
            figure.draw_without_rendering()  # ticks take their style when they are first drawn
        return figure

    def table(self, name: str) -> pd.DataFrame:
        """Compute one of the tables that a run publishes.

        Parameters
        ----------
        name
            The name of its CSV file, such as ``"market_bands"``; its path in a results folder, such
            as ``"debiased/market"``; or its number in Nobel (2018), such as ``"Table 4.1"``.

        Returns
        -------
        DataFrame
            The table as its CSV file has it.

        Examples
        --------
        >>> import riskprice
        >>> debiased = riskprice.estimate("simulated").table("debiased/market")
        >>> int(debiased["year"].max())
        2017
        """
        return find_table(self._require_memory(), name)

    def explain(self, firm: str) -> str:
        """Follow one firm from its source rows to its last m̄, or to what dropped it.

        Parameters
        ----------
        firm
            Its id, ticker or name.

        Returns
        -------
        str
            A page of text, to be printed.

        Examples
        --------
        >>> import riskprice
        >>> "SIM001" in riskprice.estimate("simulated").explain("SIM001")
        True
        """
        from riskprice.exhibits.explain.firm import explain_firm

        return explain_firm(self._require_memory(), firm, self.cleaning_log)

    def __str__(self) -> str:
        return self._summary()

    def _repr_html_(self) -> str:
        summary = self._summary()
        notes = [note for note in self.notes if note not in summary]
        listed = "".join(f"<li>{escape(note)}</li>" for note in notes)
        folded = f"<details><summary>{len(notes)} note(s)</summary><ul>{listed}</ul></details>"
        return f"<p>{escape(summary)}</p>{folded if notes else ''}"

    def _summary(self) -> str:
        def level(market: pd.DataFrame) -> str:
            index = well_covered(market)["mbar"]
            return (
                f"averages {index.mean():.3f} and peaks at {index.max():.3f} in {index.idxmax()}."
            )

        sentences = [
            *Caveats.of(self.market).sentences(),
            f"{self.firm_years['firm'].nunique():,} of {len(self.firms):,} firms kept, "
            f"{self.market['year'].min()} to {self.market['year'].max()}.",
            f"The market price of risk {level(self.market)}",
        ]
        memory = self._memory
        doubt = doubt_level(memory.table("solved") if memory else self.firm_years)
        if memory and memory.setup.spec() != memory.setup.spec("debiased"):
            with suppress(InputError), held_back():  # its notes would pass for the headline's
                market = memory.table("debiased_market")
                advice = "" if doubt else ", which is the one to use for the level,"
                sentences.append(f"The debiased index{advice} {level(market)}")
        return " ".join(filter(None, [*sentences, doubt]))

    def _require_memory(self) -> Memory:
        if self._memory is None:
            raise InputError("only an Estimate that riskprice.estimate made has exhibits.")
        return self._memory


def as_finished(found: Estimate) -> Finished:
    """Gather what a comparison with another estimate needs."""
    memory = found._require_memory()
    setup, panel = memory.setup, memory.table("panel")
    return Finished(
        inputs=Inputs(memory.source, panel, setup.headline, setup.spec(), setup.spec("debiased")),
        dates=memory.table("dates"),
        firm_years=memory.table("firm_years"),
        market=memory.table("market"),
        debiased_market=memory.table("debiased_market"),
    )
