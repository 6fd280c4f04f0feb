"""What to renew and when to inspect next, for a register of masts."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.config.maintenance import MastSettings
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.indexing import places
from riskpipe.inputs.tables.circuits_and_masts import MastInputs, components_of, state_column
from riskpipe.maintenance.masts.groups import MastGroup, solve_groups
from riskpipe.maintenance.masts.model import Mast
from riskpipe.maintenance.results import AssetPlan
from riskpipe.parallel import Mapper, serial
from riskpipe.schema.maintenance import MAST_LOOKUP, MAST_POLICIES, MASTS

MAX_LOOKUP_ROWS = 100_000
"""Past this in all, the look-up table holds only the states that the register has."""
_TASKS = 16


def plan_masts(
    inputs: MastInputs, settings: MastSettings | None, end: date | None, mapper: Mapper = serial
) -> AssetPlan:
    """Decide for each mast as at an inspection with the whole horizon ahead. Like masts are solved once.

    The coming year is the one after `end`, or else after the register's last inspection.

    >>> from datetime import date
    >>> from pathlib import Path
    >>> from riskpipe.config.inputs import InputSettings
    >>> from riskpipe.inputs.tables.circuits_and_masts import read_mast_inputs
    >>> wear = [[0.9, 0.1, 0], [0, 0.5, 0.5], [0, 0, 1]]
    >>> settings = MastSettings(
    ...     costs={"inspection": 150, "setup": 600, "failure": 20_000},
    ...     components=[{"name": "pole", "cost": 2400, "end_cost": [0, 800], "deterioration": wear}],
    ... )
    >>> _ = Path("masts.csv").write_text("mast_id,inspected,state_pole\\nM1,2025,1\\nM2,2025,2\\n")
    >>> inputs = read_mast_inputs(InputSettings(masts={"path": "masts.csv"}), settings, None)
    >>> plan_masts(inputs, settings, date(2025, 12, 31)).tables["masts"]["action"].tolist()
    ['inspect now', 'renew']
    """
    assert settings is not None, "reading the masts needs their settings too"
    findings, masts = Findings(), inputs.masts
    first_year = _first_year(masts, end, findings)
    inspected = masts["inspected"].dt.year.fillna(first_year).to_numpy(np.int64)
    dated = masts["inspected"].notna().to_numpy()
    own_cost = masts["failure_cost"].fillna(settings.costs.failure).to_numpy(float)
    keys = pd.DataFrame({"type": masts["type"], "cost": _shared_costs(own_cost, settings, findings)})
    members = dict(sorted(keys.groupby(["type", "cost"]).indices.items()))

    groups = []
    for (mast_type, cost), rows in members.items():
        parts = components_of(settings, mast_type)
        mast = replace(Mast.from_settings(settings, parts), failure=float(cost))
        method = settings.policy if mast.fits_exactly(settings.max_exact_states) else "heuristic"
        states = np.array([masts[state_column(part.name)].to_numpy(np.int64)[rows] for part in parts])
        groups.append(MastGroup(mast, method, states, dated[rows], first_year - inspected[rows]))
    complete = sum(group.mast.states for group in groups) <= MAX_LOOKUP_ROWS
    groups = [replace(group, list_all_states=complete) for group in groups]
    _report(groups, complete, settings, findings)

    size = max(-(-len(groups) // _TASKS), 20)
    batches = [groups[start : start + size] for start in range(0, len(groups), size)]
    solved = [result for batch in mapper("Mast policies", solve_groups, batches) for result in batch]
    decisions, lookups, policies = [], [], []
    for number, (((mast_type, cost), rows), (decided, lookup, summary)) in enumerate(
        zip(members.items(), solved, strict=True), 1
    ):
        decisions.append(decided.set_axis(rows).assign(policy_id=number))
        lookups.append(lookup.assign(policy_id=number))
        policies.append(
            {
                "policy_id": number,
                "mast_type": mast_type or None,
                "failure_cost": cost,
                "masts": len(rows),
                **summary,
            }
        )
    layer = masts.join(pd.concat(decisions)).assign(last_inspection=masts["inspected"], failure_cost=own_cost)
    due = np.maximum(inspected + layer["interval_years"].to_numpy(), first_year)
    layer["next_inspection_year"] = due = np.where(layer["known"], due, first_year)
    renewing = layer["renew"].notna().to_numpy()
    layer["action"] = np.select([renewing, due == first_year], ["renew", "inspect now"], "inspect")
    layer["action_year"] = np.where(renewing, np.maximum(inspected, first_year), due)
    tables = {MASTS: layer, MAST_POLICIES: pd.DataFrame(policies), MAST_LOOKUP: pd.concat(lookups)}
    return AssetPlan({table.name: table.conform(rows) for table, rows in tables.items()}, findings.table())


def _first_year(masts: pd.DataFrame, end: date | None, findings: Findings) -> int:
    if end is not None:
        later = (masts["inspected"].dt.normalize() > pd.Timestamp(end)).to_numpy()
        findings.add(
            "masts",
            "Inspected after observation.end",
            "Used all the same, as the only states on record",
            **places(masts, "mast_id", later),
            severity="note",
        )
        return end.year + 1
    if masts["inspected"].isna().all():
        raise InputError("No mast has an inspection date. Give them, or set observation.end to plan from.")
    year = int(masts["inspected"].max().year) + 1
    findings.add(
        "masts",
        "observation.end is not set",
        "The masts are planned from the year after their last inspection",
        value=year,
    )
    return year


def _shared_costs(costs: Floats, settings: MastSettings, findings: Findings) -> Floats:
    distinct, which = np.unique(costs, return_inverse=True)
    if len(distinct) <= settings.max_failure_costs:
        return costs
    findings.add(
        "masts",
        "The masts have more distinct failure costs than masts.max_failure_costs",
        "Policies are solved for the costs rounded to two digits",
        value=len(distinct),
        severity="note",
    )
    return np.array([float(f"{cost:.2g}") for cost in distinct])[which]


def _report(groups: list[MastGroup], complete: bool, settings: MastSettings, findings: Findings) -> None:
    if too_large := [group.mast.states for group in groups if group.method != settings.policy]:
        findings.add(
            "masts",
            "Some masts have too many combinations of states to solve exactly",
            "They follow the pair heuristic",
            column="masts.max_exact_states",
            value=f"{max(too_large):,} states",
        )
    if not complete:
        findings.add(
            "masts",
            f"A full look-up table would pass {MAX_LOOKUP_ROWS:,} rows",
            "It lists the states in the register; `riskpipe mast --lookup` writes all for one kind of mast",
            severity="note",
        )
