# How far the index can be trusted.

from riskprice.settings.specification import SCREEN_SETTINGS

CHUNKS = range(study.config.chunks)
CHUNK = wildcard("chunk", map(str, CHUNKS))


rule bootstrap:
    """One share of the replicates of σ, and of the series that follow from it."""
    input:
        solved=rules.solve.output.solved,
        stamp=study.stamp("bootstrap"),
    output:
        replicates=f"{SPEC}/work/replicates_{CHUNK}.parquet",
    log:
        f"{LOGS}/{{spec}}.bootstrap.{{chunk}}.log",
    resources:
        mem_mb=memory_for,
    params:
        spec=study.choices(*SCREEN_SETTINGS, "index"),
        draws=study.setting("draws"),
        chunk=study.setting("chunk"),
    run:
        study.run("stages.uncertainty.bootstrap", wildcards, input, output, params, log)


rule bands:
    """Bands for the market, each sector and each firm."""
    input:
        solved=rules.solve.output.solved,
        replicates=expand(rules.bootstrap.output.replicates, chunk=CHUNKS, allow_missing=True),
        caveats=rules.clean.output.caveats,
        stamp=study.stamp("bands"),
    output:
        market_bands=f"{SPEC}/work/market_bands.parquet",
        market_bands_csv=f"{SPEC}/market_bands.csv",
        change_bands=f"{SPEC}/work/change_bands.parquet",
        change_bands_csv=f"{SPEC}/change_bands.csv",
        sector_bands=f"{SPEC}/work/sector_bands.parquet",
        sector_bands_csv=f"{SPEC}/sector_bands.csv",
        firm_bands=f"{SPEC}/work/firm_bands.parquet",
        firm_bands_csv=f"{SPEC}/firm_bands.csv",
    log:
        f"{LOGS}/{{spec}}.bands.log",
    params:
        spec=study.choices("volatility", "index", "real_time"),
        bootstrap=study.setting("bootstrap"),
    run:
        study.run("stages.uncertainty.bands", wildcards, input, output, params, log)


rule grid:
    """The index under one share of the combinations of choices."""
    input:
        panel=rules.clean.output.panel,
        vintages=branch(study.has("vintages"), rules.vintages.output.vintages),
        grid_files=study.data("grid_files"),
        stamp=study.stamp("grid"),
    output:
        grid_paths=f"{DATASET}/work/grid_paths_{CHUNK}.parquet",
    log:
        f"{LOGS}/grid.{{chunk}}.log",
    resources:
        mem_mb=memory_for,
    params:
        spec=study.setting("spec"),
        grid=study.setting("grid"),
        chunk=study.setting("chunk"),
    run:
        study.run("stages.choices.grid", wildcards, input, output, params, log)


rule choices:
    """The specification curve, the five corrections, and firms simulated to test the filters."""
    input:
        panel=rules.clean.output.panel,
        vintages=branch(study.has("vintages"), rules.vintages.output.vintages),
        firm_years=study.of_headline(rules.solve.output.firm_years),
        grid_paths=expand(rules.grid.output.grid_paths, chunk=CHUNKS, allow_missing=True),
        grid_files=study.data("grid_files"),
        caveats=rules.clean.output.caveats,
        stamp=study.stamp("choices"),
    output:
        specification_curve=f"{DATASET}/work/specification_curve.parquet",
        specification_curve_csv=f"{DATASET}/specification_curve.csv",
        curve_paths=f"{DATASET}/work/curve_paths.parquet",
        curve_paths_csv=f"{DATASET}/curve_paths.csv",
        corrections=f"{DATASET}/work/corrections.parquet",
        corrections_csv=f"{DATASET}/corrections.csv",
        model_firms=f"{DATASET}/work/model_firms.parquet",
    log:
        f"{LOGS}/choices.log",
    params:
        spec=study.setting("spec"),
        grid=study.setting("grid"),
        conclusions=study.setting("conclusions"),
        draws=study.setting("draws"),
    run:
        study.run("stages.choices.choices", wildcards, input, output, params, log)


rule suspect_effect:
    """The index with and without the values that look like slips."""
    input:
        panel=rules.clean.output.panel,
        panel_without_suspects=rules.clean.output.panel_without_suspects,
        series_files=study.data("series_files"),
        stamp=study.stamp("suspect_effect"),
    output:
        suspect_effect=f"{DATASET}/work/suspect_effect.parquet",
    log:
        f"{LOGS}/suspect_effect.log",
    params:
        spec=study.setting("spec"),
    run:
        study.run("stages.comparison.suspect_effect", wildcards, input, output, params, log)


rule real_time:
    """The headline specification and the debiased one, in real time and with hindsight."""
    input:
        panel=rules.clean.output.panel,
        vintages=rules.vintages.output.vintages,
        series_files=study.data("series_files"),
        stamp=study.stamp("real_time"),
    output:
        real_time=f"{DATASET}/work/real_time.parquet",
        real_time_firm_years=f"{DATASET}/work/real_time_firm_years.parquet",
        real_time_market=f"{DATASET}/work/real_time_market.parquet",
    log:
        f"{LOGS}/real_time.log",
    params:
        spec=study.setting("spec"),
        debiased=study.setting("debiased"),
    run:
        study.run("stages.comparison.real_time", wildcards, input, output, params, log)


rule other_dataset:
    """The index of the dataset that this one is compared with, and the firm-years they share."""
    input:
        panel=rules.clean.output.panel,
        dates=rules.clean.output.dates,
        firm_years=study.of_headline(rules.solve.output.firm_years),
        other_source_files=study.data("other_source_files"),
        series_files=study.data("series_files"),
        caveats=rules.clean.output.caveats,
        stamp=study.stamp("other_dataset"),
    output:
        shared_firm_years=f"{DATASET}/work/shared_firm_years.parquet",
        shared_firm_years_csv=f"{DATASET}/shared_firm_years.csv",
        other_market=f"{DATASET}/work/other_market.parquet",
        differences=f"{DATASET}/work/differences.parquet",
    log:
        f"{LOGS}/other_dataset.log",
    params:
        spec=study.setting("spec"),
        debiased=study.setting("debiased"),
        names=study.setting("names"),
        source=study.setting("source"),
        other_source=study.setting("other_source"),
    run:
        study.run("stages.comparison.other_dataset", wildcards, input, output, params, log)
