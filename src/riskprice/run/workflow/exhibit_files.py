"""Name the inputs and outputs of the rule that makes one topic's figures and tables."""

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


def exhibit_outputs(topic: Topic, folder: str, style: Style) -> dict[str, str]:
    """Name a topic's files in `folder`, which is the dataset's or a specification's.

    They are each exhibit in each format, the figures' `captions` for `snakemake --report`, and in
    `shown` what riskprice's own report needs.
    """
    outputs = {"shown": f"{folder}/work/{topic.name}.parquet"}
    if topic.figures:
        outputs["captions"] = f"{folder}/work/{topic.name}.rst"
    report_format = "png" if "png" in style.formats else style.formats[0]
    for figure in topic.figures:
        for suffix, file in style.files(figure).items():
            outputs[f"{figure}_{suffix}"] = f"{folder}/{file}"
        outputs[f"{figure}_{report_format}"] = report(
            outputs[f"{figure}_{report_format}"],
            caption=_write_caption_template(figure),
            category="{dataset}: {spec}" if topic.per_spec else "{dataset}",
            labels={"figure": figure},
        )
    for table in topic.tables:
        for suffix in ("csv", "tex"):
            outputs[f"{table}_{suffix}"] = f"{folder}/tables/{table}.{suffix}"
    return outputs


def _write_caption_template(figure: str) -> str:
    path = (STATE / "captions" / f"{figure}.rst").absolute()
    template = CAPTION.format(figure=figure)
    if not path.exists() or path.read_text(encoding="utf-8") != template:
        with plain_errors():
            write(path, template)
    return str(path)
