"""Every table of an output folder, by name."""

from dataclasses import replace

from riskpipe.findings import FINDINGS
from riskpipe.schema import features, forecast, maintenance, network, planning, risk
from riskpipe.schema.base import Column, Table
from riskpipe.schema.plan_inputs import PLAN_INPUTS

_STAGES = (network, features, forecast, risk, maintenance, planning)

CABLES = Table(
    "cables",
    "One row per cable in service at the end of the observation period.",
    tuple(column for stage in _STAGES for column in stage.CABLE_COLUMNS),
    shape="line",
)
_FINDINGS = replace(
    FINDINGS, columns=(*FINDINGS.columns, Column("stage", "text", "Stage", "The stage that found it."))
)
PUBLISHED: dict[str, Table] = {
    table.name: table
    for table in (CABLES, *(table for stage in _STAGES for table in stage.TABLES), PLAN_INPUTS, _FINDINGS)
}
