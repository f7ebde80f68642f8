"""Every stage of the study, declared once.

The rules, the result files, the record of what is up to date and `Estimate.figure` all follow
from these declarations. The Snakefile reads them, so they import nothing heavy.
"""

from riskprice.catalogue import credit, report, robustness, study, validation
from riskprice.catalogue.stage import Stage

_BEFORE_REPORT = (*study.STAGES, *robustness.STAGES, *credit.STAGES, *validation.STAGES)
STAGES: dict[str, Stage] = {
    stage.name: stage for stage in (*_BEFORE_REPORT, report.stage_after(_BEFORE_REPORT))
}
MAKERS: dict[str, Stage] = {table: stage for stage in STAGES.values() for table in stage.tables}
