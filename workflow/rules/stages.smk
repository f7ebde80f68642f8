# A rule for each stage that src/riskprice/catalogue/ declares.

import re

from riskprice.catalogue import STAGES


wildcard_constraints:
    dataset=r"[^/]+",
    spec="|".join(map(re.escape, session.plan.config.specs)),
    chunk=r"\d+",


def memory(wildcards, input):
    """Megabytes for a job. Parquet inputs grow about tenfold when they are loaded and worked on."""
    return int(1000 + 10 * input.size_mb)


for stage in STAGES.values():

    rule:
        name:
            stage.name
        input:
            session.inputs(stage.name),
        output:
            session.plan.outputs(stage),
        log:
            session.plan.log(stage),
        localrule: stage.local
        resources:
            **({"mem_mb": memory} if stage.chunked else {}),
        run:
            session.run(rule, wildcards, log)

    workflow.get_rule(stage.name).docstring = stage.about
