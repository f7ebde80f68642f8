# From a dataset's files to its panel, and the market data that it is compared with.


rule download_sec:
    """Company facts for a dataset's tickers or the largest filers, by way of the cache in data/sec/."""
    input:
        stamp=study.stamp("download_sec"),
    output:
        company_facts=f"{DATASET}/sec/companyfacts.zip",
        submissions=f"{DATASET}/sec/submissions.zip",
        company_tickers=f"{DATASET}/sec/company_tickers.json",
        downloads=f"{DATASET}/work/downloads.parquet",
    log:
        f"{LOGS}/download_sec.log",
    localrule: True  # one process keeps to the SEC's rate limit, and nodes often have no network
    params:
        download=study.setting("download"),
    run:
        study.run("stages.data.download_sec", wildcards, input, output, params, log)


FILINGS = [
    rules.download_sec.output.company_facts,
    rules.download_sec.output.submissions,
    rules.download_sec.output.company_tickers,
]


rule download_prices:
    """Yahoo's closes for the source's firms, by way of the cache in data/yahoo_closes/."""
    input:
        source_files=study.data("source_files"),
        filings=branch(study.has("filings"), FILINGS),
        stamp=study.stamp("download_prices"),
    output:
        downloaded_prices=f"{DATASET}/work/downloaded_prices.parquet",
    log:
        f"{LOGS}/download_prices.log",
    localrule: True
    params:
        source=study.setting("source"),
    run:
        study.run("stages.data.download_prices", wildcards, input, output, params, log)


rule clean:
    """The canonical panel, and a log that accounts for every row of the source."""
    input:
        source_files=study.data("source_files"),
        filings=branch(study.has("filings"), FILINGS),
        downloaded_prices=branch(
            study.has("downloaded_prices"), rules.download_prices.output.downloaded_prices
        ),
        stamp=study.stamp("clean"),
    output:
        panel=f"{DATASET}/work/panel.parquet",
        panel_csv=f"{DATASET}/panel.csv",
        cleaning_log=f"{DATASET}/work/cleaning_log.parquet",
        cleaning_log_csv=f"{DATASET}/cleaning_log.csv",
        source_firms=f"{DATASET}/work/source_firms.parquet",
        caveats=f"{DATASET}/work/caveats.parquet",
        notes=f"{DATASET}/work/notes.parquet",
        assumed=f"{DATASET}/work/assumed.parquet",
        columns_read=f"{DATASET}/work/columns_read.parquet",
        suspects=f"{DATASET}/work/suspects.parquet",
        dates=f"{DATASET}/work/dates.parquet",
        periods=f"{DATASET}/work/periods.parquet",
        panel_without_suspects=f"{DATASET}/work/panel_without_suspects.parquet",
    log:
        f"{LOGS}/clean.log",
    params:
        source=study.setting("source"),
    run:
        study.run("stages.data.clean", wildcards, input, output, params, log)


rule vintages:
    """For real time: the panel as each year's rows and earlier ones alone would give it."""
    input:
        source_files=study.data("source_files"),
        filings=branch(study.has("filings"), FILINGS),
        columns_read=rules.clean.output.columns_read,
        downloaded_prices=branch(
            study.has("downloaded_prices"), rules.download_prices.output.downloaded_prices
        ),
        stamp=study.stamp("vintages"),
    output:
        vintages=f"{DATASET}/work/vintages.parquet",
    log:
        f"{LOGS}/vintages.log",
    params:
        source=study.setting("source"),
    run:
        study.run("stages.data.vintages", wildcards, input, output, params, log)


rule month_end_prices:
    """For each month and firm, the latest public statement and the change in the share price."""
    input:
        source_files=study.data("source_files"),
        periods=rules.clean.output.periods,
        source_firms=rules.clean.output.source_firms,
        downloaded_prices=branch(
            study.has("downloaded_prices"), rules.download_prices.output.downloaded_prices
        ),
        stamp=study.stamp("month_end_prices"),
    output:
        firm_months=f"{DATASET}/work/firm_months.parquet",
    log:
        f"{LOGS}/month_end_prices.log",
    params:
        source=study.setting("source"),
    run:
        study.run("stages.monthly.month_end_prices", wildcards, input, output, params, log)


rule outside:
    """The outside series, such as the VIX, at the dates of the yearly and the monthly index."""
    input:
        panel=rules.clean.output.panel,
        outside_files=study.data("outside_files"),
        stamp=study.stamp("outside"),
    output:
        outside=f"{DATASET}/work/outside.parquet",
        outside_monthly=f"{DATASET}/work/outside_monthly.parquet",
    log:
        f"{LOGS}/outside.log",
    params:
        comparisons=study.setting("comparisons"),
    run:
        study.run("stages.markets.outside", wildcards, input, output, params, log)


rule market_data:
    """The firms' returns, CDS quotes and ratings, and the factors."""
    input:
        market_files=study.data("market_files"),
        dates=rules.clean.output.dates,
        stamp=study.stamp("market_data"),
    output:
        returns=f"{DATASET}/work/returns.parquet",
        factors=f"{DATASET}/work/factors.parquet",
        quotes=f"{DATASET}/work/quotes.parquet",
        ratings=f"{DATASET}/work/ratings.parquet",
        market_notes=f"{DATASET}/work/market_notes.parquet",
    log:
        f"{LOGS}/market_data.log",
    params:
        evidence=study.setting("evidence"),
    run:
        study.run("stages.markets.market_data", wildcards, input, output, params, log)
