"""The columns with which cables are listed in the workbook, the CSV files and the report's map.

A column of `cables` that is declared as `listed` is in every list, and needs no entry here. The names below
only fix the first columns, whose places users' own formulas rely on.
"""

from riskpipe.schema.published import CABLES


def _then_listed(first: str) -> tuple[str, ...]:
    return tuple(
        dict.fromkeys([*first.split(), *(column.name for column in CABLES.columns if column.listed)])
    )


PLANNED_CABLES = _then_listed(
    "cable_id year project_id region material install_year length_m customers cost benefit risk_avoided "
    "failures_observed expected_failures risk health_band rank reason below_cost draw_share decision decided "
    "project_name"
)
NEXT_CABLES = _then_listed(
    "cable_id rank region material install_year length_m customers replacement_cost benefit "
    "failures_observed expected_failures risk health_band plan_status action action_year cost_of_waiting "
    "below_cost draw_share decision reason decided"
)
MAP_DETAILS = _then_listed(
    "cable_id action action_year plan_status project_id project_name rank material install_year "
    "install_estimated length_m customers failures_observed failure_probability impact risk replacement_cost "
    "benefit cost_of_waiting forecast_drivers decided"
)
