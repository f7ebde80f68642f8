# The market price of risk implied in stock prices. Run with `snakemake --cores all`.
# `snakemake --list-rules` describes each rule; docs/architecture.md explains `study`.

from snakemake.utils import min_version

min_version("9.20")

from riskprice.run.workflow.snakemake_config import prepare_config_file
from riskprice.run.workflow.rule_interface import Study
from riskprice.run.workflow.rule_interface import memory_for
from riskprice.run.workflow.rule_interface import wildcard


configfile: prepare_config_file()


study = Study(config, rules, workflow)

# Each wildcard carries its own constraint, since a global one would bind the user's rules too.
DATASET = f"{study.prefix}{wildcard('dataset', study.config.datasets)}"
SPEC = f"{DATASET}/{wildcard('spec', study.config.specs)}"
LOGS = f"{DATASET}/logs"


include: "workflow/rules/data.smk"
include: "workflow/rules/estimation.smk"
include: "workflow/rules/robustness.smk"
include: "workflow/rules/credit.smk"
include: "workflow/rules/validation.smk"
include: "workflow/rules/exhibits.smk"
include: "workflow/rules/report.smk"


rule all:
    """The whole study, ending in results/<dataset>/report.html."""
    default_target: True
    input:
        study.of_default_dataset(rules.write_report.output.page, rules.tidy.output.finished),
    localrule: True


rule verify:
    """The whole study, and then a comparison of its tables with those in results/expected/."""
    input:
        study.of_default_dataset(rules.write_report.output.page, rules.tidy.output.finished),
    log:
        ".snakemake/riskprice/verify.log",
    localrule: True
    run:
        study.verify(log)


rule thesis_exhibits:
    """Only the thesis's ten figures and four tables."""
    input:
        study.of_default_dataset(
            rules.sample_exhibits.output.shown,
            rules.price_exhibits.output.shown,
            rules.index_exhibits.output.shown,
        ),
    localrule: True
