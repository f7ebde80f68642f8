# From the panel to the index (Nobel 2018, chapters 3 and 4), under each specification.

from riskprice.settings.specification import SCREEN_SETTINGS, SOLVER_SETTINGS


rule screen:
    """Each firm's volatility and growth, and the filters' verdict."""
    input:
        panel=rules.clean.output.panel,
        vintages=branch(study.in_real_time, rules.vintages.output.vintages),
        caveats=rules.clean.output.caveats,
        stamp=study.stamp("screen"),
    output:
        firms=f"{SPEC}/work/firms.parquet",
        firms_csv=f"{SPEC}/firms.csv",
        verdicts=f"{SPEC}/work/verdicts.parquet",
    log:
        f"{LOGS}/{{spec}}.screen.log",
    params:
        spec=study.choices(*SCREEN_SETTINGS, "engine"),
    run:
        study.run("stages.estimation.screen", wildcards, input, output, params, log)


rule solve:
    """The price of risk in each year of each kept firm."""
    input:
        panel=rules.clean.output.panel,
        vintages=branch(study.in_real_time, rules.vintages.output.vintages),
        dates=rules.clean.output.dates,
        verdicts=rules.screen.output.verdicts,
        series_files=study.data("series_files"),
        caveats=rules.clean.output.caveats,
        stamp=study.stamp("solve"),
    output:
        firm_years=f"{SPEC}/work/firm_years.parquet",
        firm_years_csv=f"{SPEC}/firm_years.csv",
        solved=f"{SPEC}/work/solved.parquet",
    log:
        f"{LOGS}/{{spec}}.solve.log",
    params:
        spec=study.choices(*SOLVER_SETTINGS, "real_time", "engine"),
    run:
        study.run("stages.estimation.solve", wildcards, input, output, params, log)


rule aggregate:
    """The index, sector weights and coefficients of variation."""
    input:
        solved=rules.solve.output.solved,
        panel=rules.clean.output.panel,
        vintages=branch(study.in_real_time, rules.vintages.output.vintages),
        firms=rules.screen.output.firms,
        source_firms=rules.clean.output.source_firms,
        caveats=rules.clean.output.caveats,
        stamp=study.stamp("aggregate"),
    output:
        market=f"{SPEC}/work/market.parquet",
        market_csv=f"{SPEC}/market.csv",
        sectors=f"{SPEC}/work/sectors.parquet",
        sectors_csv=f"{SPEC}/sectors.csv",
        influence=f"{SPEC}/work/influence.parquet",
        influence_csv=f"{SPEC}/influence.csv",
        series_influence=f"{SPEC}/work/series_influence.parquet",
        series_influence_csv=f"{SPEC}/series_influence.csv",
        left_out=f"{SPEC}/work/left_out.parquet",
        left_out_csv=f"{SPEC}/left_out.csv",
    log:
        f"{LOGS}/{{spec}}.aggregate.log",
    params:
        spec=study.choices("index", "real_time"),
    run:
        study.run("stages.estimation.aggregate", wildcards, input, output, params, log)


rule causes:
    """Each year's change in the index, split among its causes."""
    input:
        solved=rules.solve.output.solved,
        caveats=rules.clean.output.caveats,
        stamp=study.stamp("causes"),
    output:
        change_causes=f"{SPEC}/work/change_causes.parquet",
        change_causes_csv=f"{SPEC}/change_causes.csv",
    log:
        f"{LOGS}/{{spec}}.causes.log",
    params:
        spec=study.choices("index", "tax"),
    run:
        study.run("stages.estimation.causes", wildcards, input, output, params, log)


rule monthly:
    """The index at each month's end, for a dataset with prices."""
    input:
        firm_years=rules.solve.output.firm_years,
        firm_months=rules.month_end_prices.output.firm_months,
        series_files=study.data("series_files"),
        source_firms=rules.clean.output.source_firms,
        caveats=rules.clean.output.caveats,
        stamp=study.stamp("monthly"),
    output:
        monthly=f"{SPEC}/work/monthly.parquet",
        monthly_csv=f"{SPEC}/monthly.csv",
        monthly_causes=f"{SPEC}/work/monthly_causes.parquet",
        monthly_causes_csv=f"{SPEC}/monthly_causes.csv",
        monthly_notes=f"{SPEC}/work/monthly_notes.parquet",
    log:
        f"{LOGS}/{{spec}}.monthly.log",
    params:
        spec=study.choices(*SOLVER_SETTINGS, "real_time", "index"),
    run:
        study.run("stages.monthly.monthly", wildcards, input, output, params, log)


rule sensitivity:
    """The index under each scenario."""
    input:
        panel=rules.clean.output.panel,
        vintages=branch(study.has("vintages"), rules.vintages.output.vintages),
        scenario_files=study.data("scenario_files"),
        caveats=rules.clean.output.caveats,
        stamp=study.stamp("sensitivity"),
    output:
        sensitivity=f"{SPEC}/work/sensitivity.parquet",
        sensitivity_csv=f"{SPEC}/sensitivity.csv",
    log:
        f"{LOGS}/{{spec}}.sensitivity.log",
    params:
        spec=study.setting("spec"),
        scenarios=study.setting("scenarios"),
    run:
        study.run("stages.choices.sensitivity", wildcards, input, output, params, log)


rule scorecard:
    """Each claim of the thesis beside our value under its author's choices."""
    input:
        panel=rules.clean.output.panel,
        thesis_files=study.data("thesis_files"),
        stamp=study.stamp("scorecard"),
    output:
        scorecard=f"{DATASET}/work/scorecard.parquet",
    log:
        f"{LOGS}/scorecard.log",
    params:
        as_published=study.setting("as_published"),
    run:
        study.run("stages.replication.scorecard", wildcards, input, output, params, log)
