"""The plan's own inputs as a run read them, which let `replan` do without their files."""

from dataclasses import replace

from riskpipe.findings import FINDINGS
from riskpipe.schema.base import Column, Table
from riskpipe.schema.planning import INPUT_TABLES

_OF_THE_INPUTS = {
    column.name: replace(column, required=False) for table in INPUT_TABLES for column in table.columns
}
PLAN_INPUTS = Table(
    "plan_inputs",
    "The rows of the tables that `[plan]` and the scenarios name, such as joint works. `replan` uses these.",
    (
        Column("setting", "text", "Setting", "The setting that names the table, such as `plan.joint_works`."),
        FINDINGS["file"],
        FINDINGS["row"],
        *_OF_THE_INPUTS.values(),
        Column("wkt", "text", "Shape", "The area as WKT, in the `working_crs` of `run.json`."),
    ),
    file="plan",
)
