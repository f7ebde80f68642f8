# The end of a run.

ROBUST = study.has("robustness")
RETURNS = study.has("returns")
CREDIT = study.has("credit_markets")


rule write_report:
    """The report, the headline, the exhibits for LaTeX and Word, and the provenance."""
    input:
        exhibits=study.of_topics(),
        all_files=study.data("all_files"),
        # The tables that its text and its firm explorer quote.
        downloads=branch(study.has("filings"), rules.download_sec.output.downloads),
        panel=rules.clean.output.panel,
        cleaning_log=rules.clean.output.cleaning_log,
        source_firms=rules.clean.output.source_firms,
        caveats=rules.clean.output.caveats,
        notes=rules.clean.output.notes,
        assumed=rules.clean.output.assumed,
        columns_read=rules.clean.output.columns_read,
        suspects=rules.clean.output.suspects,
        suspect_effect=rules.suspect_effect.output.suspect_effect,
        firms=study.of_headline(rules.screen.output.firms),
        firm_years=study.of_headline(rules.solve.output.firm_years),
        solved=study.of_headline(rules.solve.output.solved),
        market=study.of_headline(rules.aggregate.output.market),
        sectors=study.of_headline(rules.aggregate.output.sectors),
        influence=study.of_headline(rules.aggregate.output.influence),
        series_influence=study.of_headline(rules.aggregate.output.series_influence),
        left_out=study.of_headline(rules.aggregate.output.left_out),
        change_causes=study.of_headline(rules.causes.output.change_causes),
        sensitivity=study.of_headline(rules.sensitivity.output.sensitivity),
        credit=study.of_headline(rules.credit.output.credit),
        debiased_market=study.of_debiased(rules.aggregate.output.market),
        debiased_change_causes=study.of_debiased(rules.causes.output.change_causes),
        market_bands=branch(ROBUST, study.of_headline(rules.bands.output.market_bands)),
        change_bands=branch(ROBUST, study.of_headline(rules.bands.output.change_bands)),
        firm_bands=branch(ROBUST, study.of_headline(rules.bands.output.firm_bands)),
        debiased_market_bands=branch(ROBUST, study.of_debiased(rules.bands.output.market_bands)),
        debiased_change_bands=branch(ROBUST, study.of_debiased(rules.bands.output.change_bands)),
        specification_curve=branch(ROBUST, rules.choices.output.specification_curve),
        curve_paths=branch(ROBUST, rules.choices.output.curve_paths),
        corrections=branch(ROBUST, rules.choices.output.corrections),
        model_firms=branch(ROBUST, rules.choices.output.model_firms),
        outside=branch(study.has("outside"), rules.outside.output.outside),
        real_time=branch(study.has("real_time"), rules.real_time.output.real_time),
        real_time_market=branch(study.has("real_time"), rules.real_time.output.real_time_market),
        other_market=branch(study.has("other_dataset"), rules.other_dataset.output.other_market),
        market_notes=branch(study.has("markets"), rules.market_data.output.market_notes),
        quoted_curves=branch(study.has("quotes"), rules.short_end.output.quoted_curves),
        portfolios=branch(RETURNS, rules.against_returns.output.portfolios),
        market_forecasts=branch(RETURNS, rules.against_returns.output.market_forecasts),
        returns_verdict=branch(RETURNS, rules.against_returns.output.returns_verdict),
        credit_comparison=branch(CREDIT, rules.against_credit.output.credit_comparison),
        calibration=branch(CREDIT, rules.against_credit.output.calibration),
        credit_ranks=branch(CREDIT, rules.against_credit.output.credit_ranks),
        credit_verdict=branch(CREDIT, rules.against_credit.output.credit_verdict),
        stamp=study.stamp("write_report"),
    output:
        page=f"{DATASET}/report.html",
        macros=f"{DATASET}/macros.tex",
        exhibits=f"{DATASET}/exhibits.tex",
        word=f"{DATASET}/exhibits.docx",
        provenance=f"{DATASET}/provenance.json",
        headline=f"{DATASET}/work/headline.txt",
    log:
        f"{LOGS}/write_report.log",
    params:
        recorded=study.setting("recorded"),
        lacking=study.setting("lacking"),
        unused=study.setting("unused"),
    run:
        study.run("exhibits.report.documents.write_report", wildcards, input, output, params, log)


rule tidy:
    """Once the whole study is done, remove the files of earlier runs that are out of date."""
    input:
        headline=rules.write_report.output.headline,
        stamp=study.stamp("tidy"),
    output:
        finished=f"{DATASET}/work/finished.txt",
    log:
        f"{LOGS}/tidy.log",
    localrule: True
    run:
        study.tidy(wildcards, log)
