"""How far the index can be trusted, and what it means."""

from riskprice.catalogue import files
from riskprice.catalogue.stage import Stage, named, robust
from riskprice.locations import locate

STAGES = (
    Stage(
        "bootstrap",
        "stages.uncertainty",
        "Replicates of the volatilities, and of the series that follow from them.",
        reads=("firm_years",),
        keeps=("replicates",),
        choices=("volatility", "index", "real_time"),
        settings=("draws",),
        when=robust,
        chunked=True,
    ),
    Stage(
        "bands",
        "stages.uncertainty",
        "Bands for the market, each sector and each firm.",
        reads=("firm_years", "replicates"),
        publishes=("market_bands", "sector_bands", "firm_bands"),
        choices=("volatility", "index", "real_time"),
        settings=("bootstrap",),
        when=robust,
    ),
    Stage(
        "band_exhibits",
        "exhibits.bands",
        "The series with their bands, and the premium.",
        reads=("market_bands", "sector_bands", "firm_years"),
        figures=named("market_band", "sector_bands", "dispersion_band", "price_and_premium"),
        sheets=named("index_with_band", "dispersion_and_sigma"),
        settings=("bootstrap",),
        when=robust,
    ),
    Stage(
        "grid",
        "stages.choices",
        "The index under each combination of choices.",
        reads=("panel", "vintages"),
        keeps=("grid_paths",),
        per_spec=False,
        settings=("grid",),
        files=files.of_grid,
        when=robust,
        chunked=True,
    ),
    Stage(
        "choices",
        "stages.choices",
        "The specification curve, the five corrections, and firms simulated to test the filters.",
        reads=("panel", "vintages", "firm_years", "grid_paths"),
        publishes=("specification_curve", "curve_paths", "corrections"),
        keeps=("model_firms",),
        per_spec=False,
        settings=("grid", "conclusions", "draws"),
        files=files.of_grid,
        when=robust,
    ),
    Stage(
        "choice_exhibits",
        "exhibits.choices",
        "What the choices of method do to the index and the conclusions.",
        reads=(
            *("corrections", "curve_paths", "specification_curve"),
            *("model_firms", "firms", "market"),
        ),
        figures=named("published_to_corrected", "specification_curve"),
        sheets=named(
            "effect_of_corrections", "conclusions", "filter_rejections", "volatility_bias"
        ),
        per_spec=False,
        settings=("grid", "conclusions"),
        when=robust,
    ),
    Stage(
        "outside",
        "stages.comparison",
        "Year-end values of the outside series.",
        keeps=("outside",),
        per_spec=False,
        choices=(),
        settings=("comparisons",),
        files=lambda setup, _: [locate(entry.path) for entry in setup.comparisons.values()],
        when=lambda setup: setup.comparisons,
    ),
    Stage(
        "outside_exhibits",
        "exhibits.outside",
        "The index beside the outside series.",
        reads=("outside", "market", "sensitivity", "firm_years"),
        figures=named("outside_comparison"),
        sheets=named("outside_correlations"),
        when=lambda setup: setup.comparisons,
    ),
)
