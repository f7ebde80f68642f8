"""The inputs and outputs of a topic's rule."""

from collections.abc import Mapping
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


def exhibit_inputs(topic: Topic, tables: Mapping[str, str], study: Study) -> dict[str, Any]:
    """`tables` are the other rules' outputs, by name."""

    def table(name: str) -> Any:
        if name.startswith("debiased_"):
            return study.of_debiased(tables[name.removeprefix("debiased_")])
        if "{spec}" in tables[name] and not topic.per_spec:
            return study.of_headline(tables[name])
        return tables[name]

    inputs = {name: table(name) for name in ("caveats", *topic.reads)}
    for name in topic.reads_if_robust:
        inputs[name] = branch(study.has("robustness"), table(name))
    return inputs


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
