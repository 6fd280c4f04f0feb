"""Running and replanning in this process, for tests that are about the folder and not about the plan."""

from rich.console import Console

from riskpipe.flows.executor import Executor
from riskpipe.flows.replanning import replan_pipeline

QUICK = ("scenarios=[]", "plan.mobilisation_cost=0", "plan.draws=0", "plan.budget_curve=[]", "plan.gap=0.1")
ANY_CABLE = "plan.fund_below_cost=true"
"""Few cables of a small town pay, and so small a plan would be proven exactly, which takes a second."""
BARE = (*QUICK, ANY_CABLE, "plan.sensitivity=false", "plan.outlook_years=10")
LOOSE = (ANY_CABLE, "plan.gap=0.1", "plan.draws=20", "plan.budget_curve=[0.5, 0.75, 1.5]")
"""Every analysis is made, but no time is spent on proving a plan."""


def options(settings):
    return [word for setting in settings for word in ("--set", setting)]


BARE_OPTIONS = options(BARE)


def replan(folder, out, *overrides):
    return replan_pipeline(folder, out, overrides, Executor(Console(quiet=True)))
