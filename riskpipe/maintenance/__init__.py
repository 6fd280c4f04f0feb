"""Maintenance and inspection policies for cables, HV circuits and masts."""

from riskpipe.maintenance.cables.register import solve_cable_policies
from riskpipe.maintenance.results import AssetPlan, CablePolicies

__all__ = ["AssetPlan", "CablePolicies", "solve_cable_policies"]
