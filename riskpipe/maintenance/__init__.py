"""Maintenance and inspection policies for cables, HV circuits and masts.

The three subpackages are independent. In each, `case` solves one case file, `register` solves a run's assets,
and the other modules hold the model. `results` is what a run gets back.

A *policy* says what to do with an asset in every state that it can reach. A *case* is one asset, or one group
of like assets, described in a file of its own.
"""

from typing import TYPE_CHECKING

from riskpipe.lazy import on_first_use

if TYPE_CHECKING:
    from riskpipe.maintenance.cables.register import solve_cable_policies
    from riskpipe.maintenance.circuits.register import plan_inspections
    from riskpipe.maintenance.masts.register import plan_masts
    from riskpipe.maintenance.results import AssetPlan, CablePolicies

__all__ = ["AssetPlan", "CablePolicies", "plan_inspections", "plan_masts", "solve_cable_policies"]
__getattr__ = on_first_use(
    __name__,
    solve_cable_policies="cables.register",
    plan_inspections="circuits.register",
    plan_masts="masts.register",
    AssetPlan="results",
    CablePolicies="results",
)
