# A rule for each topic of figures and tables that src/riskprice/exhibits/catalogue.py lists.

from riskprice.exhibits.catalogue import TOPICS
from riskprice.run.workflow.exhibit_files import exhibit_inputs
from riskprice.run.workflow.exhibit_files import exhibit_outputs

# The tables that a topic may read.
TABLES = {
    **rules.clean.output,
    **rules.outside.output,
    **rules.screen.output,
    **rules.solve.output,
    **rules.aggregate.output,
    **rules.monthly.output,
    **rules.sensitivity.output,
    **rules.scorecard.output,
    **rules.bands.output,
    **rules.choices.output,
    **rules.suspect_effect.output,
    **rules.real_time.output,
    **rules.other_dataset.output,
    **rules.credit.output,
    **rules.rare_losses.output,
    **rules.short_end.output,
    **rules.against_returns.output,
    **rules.against_credit.output,
}


for topic in TOPICS.values():

    rule:
        """The figures and tables of one topic."""
        name:
            topic.name
        input:
            **exhibit_inputs(topic, TABLES, study),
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
