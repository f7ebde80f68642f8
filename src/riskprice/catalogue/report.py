"""The stage that closes a run."""

from collections.abc import Sequence

from riskprice.catalogue.stage import Stage

HEADLINE = "work/headline.txt"


def stage_after(stages: Sequence[Stage]) -> Stage:
    """It may quote any table of the headline specification, and shows every topic."""
    tables = [table for stage in stages if not stage.chunked for table in stage.tables]
    topics = [f"*/{stage.name}" for stage in stages if stage.is_topic and stage.per_spec]
    return Stage(
        "write_report",
        "report.documents",
        "The report, the headline, the LaTeX macros and exhibits, and the provenance.",
        reads=(
            *tables,
            *topics,
            "debiased/market",
            "debiased/market_bands",
            "debiased/change_bands",
        ),
        documents=("report.html", "macros.tex", "exhibits.tex", "provenance.json", HEADLINE),
        per_spec=False,
        settings=("recorded",),
        files=lambda setup, _: [
            file
            for stage in stages
            if stage.when(setup)
            for name in setup.dataset.specs
            for file in stage.files(setup, setup.spec(name))
        ],
    )
