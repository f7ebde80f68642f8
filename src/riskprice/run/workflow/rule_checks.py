"""Check that a rule fits its stage before the job is done, and say what to add if it does not."""

from inspect import signature

from riskprice.run.workflow.orders import Order
from riskprice.stages.signatures import RuleError, Stage, outputs_of, publication_of


def check_rule(order: Order, stage: Stage) -> None:
    _check_arguments(order, stage)
    _check_outputs(order, stage)
    _check_published_tables(order, stage)


def _check_arguments(order: Order, stage: Stage) -> None:
    rule = stage.__name__
    parameters = signature(stage).parameters
    given = [*order.inputs, *order.recipe["settings"]]
    for name, parameter in parameters.items():
        is_given = name in given or name in order.recipe["data"]
        if not is_given and parameter.default is parameter.empty:
            raise RuleError(
                f"The function {rule} takes {name}. Add it to the rule's input or params."
            )
    for name in given:
        if name not in parameters and name != "caveats":
            raise RuleError(f"The rule {rule} gives {name}. Add it to the function's arguments.")


def _check_outputs(order: Order, stage: Stage) -> None:
    for output in order.outputs:
        table = output.removesuffix("_csv")
        if table not in outputs_of(stage):
            raise RuleError(
                f"The rule {stage.__name__} has the output {output}. Add {table} to the "
                "NamedTuple that its function returns."
            )


def _check_published_tables(order: Order, stage: Stage) -> None:
    """Check that a run and `Estimate.table` will offer the same tables."""
    rule, spec, _ = order.job
    publication = publication_of(stage)
    csv_tables = [name.removesuffix("_csv") for name in order.outputs if name.endswith("_csv")]
    for table in publication.tables:
        if table not in csv_tables:
            raise RuleError(
                f"The function {rule} publishes {table}. Add {table}_csv to the rule's output."
            )
    if not csv_tables:
        return
    if set(csv_tables) != set(publication.tables) or publication.per_spec != bool(spec):
        arguments = [f'"{table}"' for table in csv_tables]
        if spec:
            arguments.append("per_spec=True")
        raise RuleError(
            f"The rule {rule} writes CSV files. Put @publishes({', '.join(arguments)}) above its "
            "function."
        )
    if "caveats" not in (*order.inputs, *order.outputs):
        raise RuleError(
            f"The rule {rule} writes CSV files, which carry the data's caveats. Add "
            "caveats=rules.clean.output.caveats to its input."
        )
