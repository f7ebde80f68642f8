# The market price of risk implied in stock prices. Run with `snakemake --cores all`.
# Settings come from config.yaml; `snakemake --list-rules` describes each stage.

from riskprice.pipeline.session import Session

session = Session(workflow)


include: "workflow/rules/stages.smk"


rule all:
    """Everything, ending in results/<dataset>/report.html."""
    default_target: True
    input:
        session.targets(),
    localrule: True


rule thesis_exhibits:
    """Only the thesis's ten figures and four tables."""
    input:
        session.targets("screen", "solve", "aggregate", "sample_exhibits", "index_exhibits"),
    localrule: True


onstart:
    session.start()


onsuccess:
    session.succeed()


onerror:
    session.fail()
