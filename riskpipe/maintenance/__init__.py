"""Maintenance and inspection policies for cables, HV circuits and masts."""

from riskpipe.maintenance.cables.register import solve_cable_policies
from riskpipe.maintenance.circuits.register import plan_inspections
from riskpipe.maintenance.masts.register import plan_masts
from riskpipe.maintenance.results import AssetPlan, CablePolicies

__all__ = ["AssetPlan", "CablePolicies", "plan_inspections", "plan_masts", "solve_cable_policies"]
