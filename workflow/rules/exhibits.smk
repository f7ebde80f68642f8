# A rule for each topic of figures and tables that src/riskprice/exhibits/catalogue.py lists.

from riskprice.exhibits.catalogue import TOPICS
from riskprice.run.workflow.exhibit_files import exhibit_inputs
from riskprice.run.workflow.exhibit_files import exhibit_outputs

for topic in TOPICS.values():

    rule:
        """The figures and tables of one topic."""
        name:
            topic.name
        input:
            **exhibit_inputs(topic, study),
            stamp=study.stamp(topic.name),
        output:
            **exhibit_outputs(topic, SPEC if topic.per_spec else DATASET, study.config.figures),
        log:
            f"{LOGS}/{{spec}}.{topic.name}.log" if topic.per_spec else f"{LOGS}/{topic.name}.log",
        params:
            **{name: study.setting(name) for name in topic.all_settings},
            topic=topic.name,
        run:
            study.run("exhibits.drawing.rendering.render", wildcards, input, output, params, log)
