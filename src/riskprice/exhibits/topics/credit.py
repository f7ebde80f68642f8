"""Exhibits of the model's CDS spreads, and of the events and guarantees that the settings list."""

from riskprice.aggregate.series import member_rows
from riskprice.credit.spreads import DOUBTFUL_COSTS, PRICED, TENORS
from riskprice.exhibits.captions import MODEL_SPREADS
from riskprice.exhibits.content import FigureExhibit, TableExhibit
from riskprice.exhibits.drawing.canvas import Canvas
from riskprice.exhibits.drawing.sector_panels import plot_sectors
from riskprice.exhibits.results import Results

BASIS_POINTS = 1e4
NONE_PRICED = "No firm-year is above the credit event’s threshold."
NO_EVENTS = "The setting events has no entry for this dataset."
DOUBTFUL = f"fixed charges are over {DOUBTFUL_COSTS} times cash flow"


def spread_through_time(results: Results, canvas: Canvas) -> FigureExhibit:
    credit = member_rows(results["credit"])
    spreads = (BASIS_POINTS * credit["spread_10y"]).groupby(credit["year"])
    figure, (axes,) = canvas.panels()
    if (credit["status"] == PRICED).any():
        canvas.spec_line(axes, spreads.median(), results.spec_name, "Median firm")
        low, high = spreads.quantile(0.25), spreads.quantile(0.75)
        canvas.band(axes, low, high, results.spec_name, "Middle half of firms")
        if credit["costs_doubtful"].any():
            sound = credit["spread_10y"].mask(credit["costs_doubtful"]).groupby(credit["year"])
            canvas.other_line(
                axes, BASIS_POINTS * sound.median(), "Without doubtful costs", marker=""
            )
        axes.set_ylim(bottom=0)
    else:
        canvas.blank(axes, NONE_PRICED)
    canvas.over_years([axes], credit["year"], "10-year model spread, bp")
    return FigureExhibit(
        figure, f"The 10-year CDS spread across firms. {_describe_pricing(results)}"
    )


def sector_spreads(results: Results, canvas: Canvas) -> FigureExhibit:
    credit = member_rows(results["credit"])
    spreads = (BASIS_POINTS * credit["spread_10y"]).groupby([credit["sector"], credit["year"]])
    sectors = spreads.agg(firms="count", spread="median").reset_index()
    caption = f"The median 10-year CDS spread by sector. {_describe_pricing(results)}"
    return plot_sectors(canvas, sectors, "spread", "Model spread, bp", caption)


def spread_term_structure(results: Results, canvas: Canvas) -> FigureExhibit:
    curves = BASIS_POINTS * results["term_structure"].pivot(
        index="tenor", columns="year", values="spread"
    )
    figure, (axes,) = canvas.panels()
    if curves.empty:
        canvas.blank(axes, NONE_PRICED)
    else:
        ten_year = curves.loc[10]
        chosen = {ten_year.idxmin(): "lowest", ten_year.idxmax(): "highest"}
        chosen.setdefault(ten_year.index.max(), "latest")
        for series, (year, why) in enumerate(sorted(chosen.items())):
            canvas.line(axes, curves[year], f"{year} ({why})", series)
        axes.set(xlabel="Tenor, years", ylabel="Median model spread, bp", ylim=(0, None))
        canvas.legend(axes)
    return FigureExhibit(
        figure,
        "The median CDS spread by tenor, in the years with the lowest and highest 10-year spread "
        f"and in the latest. {_describe_pricing(results)}",
    )


def event_discount_rates(results: Results, canvas: Canvas) -> FigureExhibit:
    events = results["event_values"].set_index("name")
    figure, (axes,) = canvas.panels()
    for series, (name, curve) in enumerate(results["event_curves"].groupby("name", sort=False)):
        canvas.line(
            axes, 100 * curve.set_index("horizon")["discount_rate"], name, series, marker=""
        )
        without = 100 * events.at[name, "discount_rate_without_event"]
        axes.axhline(without, color=canvas.colour(series), lw=0.6)
    if events.empty:
        canvas.blank(axes, NO_EVENTS)
    elif not axes.lines:
        canvas.blank(axes, "No entry under events has a discount rate.")
    axes.set(xlabel="Years until the cash flow", ylabel="Discount rate, % a year")
    canvas.legend(axes)
    return FigureExhibit(
        figure,
        "The discount rate for a cash flow exposed to a one-time loss, after Schurman (2017). "
        "A thin level line is the rate without the event.",
    )


def credit_by_year(results: Results) -> TableExhibit:
    credit = member_rows(results["credit"])
    spreads = {f"spread_{tenor}y_bp": BASIS_POINTS * credit[f"spread_{tenor}y"] for tenor in TENORS}
    medians = {
        "distance_to_default": ("Distance to default", ".1f"),
        "default_probability_10y": ("10-year PD, risk-neutral", ".1%"),
        "real_world_probability_10y": ("10-year PD, real-world", ".1%"),
        **{name: (f"{t}-year spread, bp", ",.1f") for name, t in zip(spreads, TENORS, strict=True)},
    }
    years = credit.assign(priced=credit["status"] == PRICED, **spreads).groupby("year")
    table = years[list(medians)].median()
    table.insert(0, "priced", years["priced"].sum())
    table.insert(1, "not_priced", years.size() - table["priced"])
    table["costs_doubtful"] = years["costs_doubtful"].sum()
    return TableExhibit(
        table.reset_index(),
        "Medians over firms of the distance to default (in units of σ), default probability (PD) "
        f"and CDS spread, with {credit['credit_event'].iloc[0]} as the credit event. Costs are "
        f"doubtful where {DOUBTFUL}; such firms are in the medians. {MODEL_SPREADS}",
        {
            "year": ("Year", ".0f"),
            "priced": ("Priced", ",.0f"),
            "not_priced": ("Not priced", ",.0f"),
            "costs_doubtful": ("Doubtful costs", ",.0f"),
            **medians,
        },
    )


def event_values(results: Results) -> TableExhibit:
    return _tabulate_contracts(
        results,
        "event_values",
        "Value lost to each event, after Schurman (2017). The discount rate is for the event’s "
        "horizon; present values are of the whole stream.",
        {
            "hazard": ("Hazard", ".3f"),
            "loss": ("Loss", ".0%"),
            "discount_rate": ("Discount rate", ".2%"),
            "present_value_without_event": ("Value without", ",.0f"),
            "present_value": ("Value with", ",.0f"),
            "value_lost": ("Value lost", ",.0f"),
        },
    )


def guarantee_values(results: Results) -> TableExhibit:
    return _tabulate_contracts(
        results,
        "guarantee_values",
        "Each loan guarantee, calibrated after Schurman (2017). The value is the Black–Scholes–"
        "Merton value of the lenders’ shortfall in that model; the paper does not give it.",
        {
            "debt": ("Debt", ",.0f"),
            "term": ("Term", "g"),
            "default_probability": ("Default probability", ".2%"),
            "volatility": ("σ", ".4f"),
            "liquidation_ratio": ("Γ", ".4f"),
            "value": ("Value", ",.1f"),
        },
    )


def guarantee_iterations(results: Results) -> TableExhibit:
    steps = {"guess": "Guess of σ", "target": "Target", "value": "f(guess)", "slope": "f′(guess)"}
    return TableExhibit(
        results["guarantee_steps"],
        "The Newton–Raphson iterations that calibrate σ to each guarantee’s default probability.",
        {
            "name": ("Guarantee", ""),
            "iteration": ("Iteration", ".0f"),
            **{name: (heading, ".4f") for name, heading in steps.items()},
        },
    )


def _describe_pricing(results: Results) -> str:
    """Name the credit event, and count the firm-years that are unpriced or have doubtful costs."""
    credit = member_rows(results["credit"])
    is_priced = credit["status"] == PRICED
    unpriced, doubtful = (~is_priced).sum(), (is_priced & credit["costs_doubtful"]).sum()
    text = f"The credit event is {credit['credit_event'].iloc[0]}"
    if unpriced:
        text += f"; {unpriced:,} of {len(credit):,} firm-years cannot be priced, and are left out"
    if doubtful:
        text += f". Costs are doubtful in {doubtful:,} priced firm-year(s): {DOUBTFUL}"
    return f"{text}. {MODEL_SPREADS}"


def _tabulate_contracts(
    results: Results, table: str, caption: str, columns: dict[str, tuple[str, str]]
) -> TableExhibit:
    """Tabulate named events or guarantees, with each one's note added to the caption."""
    rows = results[table]
    notes = [f"{row.name}: {row.note}" for row in rows.itertuples() if row.note]
    return TableExhibit(rows, " ".join([caption, *notes]), {"name": ("Name", ""), **columns})
