"""The inputs and outputs of a topic's rule."""

from typing import Any

from snakemake.io import report
from snakemake.ioutils import branch

from riskprice.exhibits.catalogue import Topic
from riskprice.locations import STATE
from riskprice.messages import plain_errors
from riskprice.run.workflow.rule_interface import Study
from riskprice.settings.style import Style
from riskprice.storage import write

# For `snakemake --report`, which wants a template for each figure's caption. Captions depend on the
# data, so the template fetches its own from the file that the rule wrote.
CAPTION = """.. include:: {{{{ snakemake.output.captions }}}}
   :encoding: utf-8
   :start-after: .. start of {figure}.
   :end-before: .. end of {figure}.
"""


def exhibit_inputs(topic: Topic, study: Study) -> dict[str, Any]:
    """Name the files of the tables that a topic reads, as the inputs of its rule."""
    inputs = {name: _input_for(name, topic, study) for name in ("caveats", *topic.reads)}
    for name in topic.reads_if_robust:
        inputs[name] = branch(study.has("robustness"), _input_for(name, topic, study))
    return inputs


def _input_for(table: str, topic: Topic, study: Study) -> Any:
    file = study.find_output(table.removeprefix("debiased_"), reader=topic.name)
    if table.startswith("debiased_"):
        return study.of_debiased(file)
    if "{spec}" in file and not topic.per_spec:
        return study.of_headline(file)
    return file


def exhibit_outputs(topic: Topic, home: str, style: Style) -> dict[str, str]:
    """`home` is the dataset's folder, or a specification's."""
    outputs = {"shown": f"{home}/work/{topic.name}.parquet"}
    if topic.figures:
        outputs["captions"] = f"{home}/work/{topic.name}.rst"
    shown_form = "png" if "png" in style.formats else style.formats[0]
    for figure in topic.figures:
        for form, file in style.files(figure).items():
            outputs[f"{figure}_{form}"] = f"{home}/{file}"
        outputs[f"{figure}_{shown_form}"] = report(
            outputs[f"{figure}_{shown_form}"],
            caption=_caption_template(figure),
            category="{dataset}: {spec}" if topic.per_spec else "{dataset}",
            labels={"figure": figure},
        )
    for sheet in topic.tables:
        for form in ("csv", "tex"):
            outputs[f"{sheet}_{form}"] = f"{home}/tables/{sheet}.{form}"
    return outputs


def _caption_template(figure: str) -> str:
    path = (STATE / "captions" / f"{figure}.rst").absolute()
    template = CAPTION.format(figure=figure)
    if not path.exists() or path.read_text(encoding="utf-8") != template:
        with plain_errors():
            write(path, template)
    return str(path)
