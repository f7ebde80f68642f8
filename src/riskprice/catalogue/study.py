"""From a source to the index, and the thesis's own exhibits."""

from riskprice.catalogue import files
from riskprice.catalogue.stage import Stage, named
from riskprice.locations import BUNDLED, YEAR_END_YIELDS
from riskprice.settings.specification import SCREEN_SETTINGS, SOLVER_SETTINGS

STAGES = (
    Stage(
        "download_sec",
        "stages.data",
        "Company facts for a dataset's tickers, by way of the cache in data/sec/.",
        keeps=("downloads",),
        documents=("sec/companyfacts.zip", "sec/submissions.zip", "sec/company_tickers.json"),
        per_spec=False,
        choices=(),
        settings=("download",),
        when=lambda setup: setup.dataset.tickers,
        local=True,  # one process keeps to the SEC's rate limit, and nodes often have no network
    ),
    Stage(
        "clean",
        "stages.data",
        "The canonical panel, and a log that accounts for every row of the source.",
        reads=("downloads",),
        publishes=("panel", "cleaning_log"),
        keeps=("caveats", "notes"),
        per_spec=False,
        choices=(),
        settings=("source",),
        files=files.of_source,
    ),
    Stage(
        "screen",
        "stages.estimation",
        "Each firm's volatility and growth, and the filters' verdict.",
        reads=("panel",),
        publishes=("firms",),
        choices=(*SCREEN_SETTINGS, "engine"),
    ),
    Stage(
        "solve",
        "stages.estimation",
        "The price of risk in each year of each kept firm.",
        reads=("panel", "firms"),
        publishes=("firm_years",),
        choices=(*SOLVER_SETTINGS, "engine"),
        files=files.of_spec,
    ),
    Stage(
        "aggregate",
        "stages.estimation",
        "The index, sector weights and coefficients of variation.",
        reads=("firm_years",),
        publishes=("market", "sectors"),
        choices=("index",),
    ),
    Stage(
        "sensitivity",
        "stages.choices",
        "The index under each scenario.",
        reads=("panel", "firms"),
        publishes=("sensitivity",),
        settings=("scenarios",),
        files=files.of_scenarios,
    ),
    Stage(
        "sample_exhibits",
        "exhibits.sample",
        "The model's cash flow, the data and the kept firms.",
        reads=("panel", "cleaning_log", "firms", "firm_years", "market"),
        figures={
            "cash_flow_paths": "2.1",
            "firm_count": "3.1",
            "growth_and_volatility": "3.2",
            "growth_p_values": "3.3",
        },
        sheets={"data_example": "3.1", **named("sample_funnel")},
    ),
    Stage(
        "index_exhibits",
        "exhibits.index",
        "The index and dispersion, for the market, by sector and by scenario.",
        reads=("firms", "firm_years", "market", "sectors", "sensitivity"),
        figures={
            "market_price_of_risk": "4.1",
            "sector_price_of_risk": "4.2",
            "growth_sensitivity": "4.3",
            "rate_sensitivity": "4.4",
            "market_dispersion": "4.5",
            "sector_dispersion": "4.6",
        },
        sheets={
            "sector_firms": "4.1",
            "sector_weights": "4.2",
            "sector_growth": "4.3",
            **named("scenario_indices"),
        },
    ),
    Stage(
        "replication_exhibits",
        "exhibits.replication",
        "The thesis's published figures beside ours.",
        reads=("panel",),
        sheets=named("replication_scorecard"),
        per_spec=False,
        choices=(),
        settings=("as_published",),
        files=lambda *_: [*sorted(BUNDLED.glob("thesis_*")), YEAR_END_YIELDS],
        when=lambda setup: setup.name == "thesis",
    ),
)
