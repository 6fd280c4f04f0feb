"""Running and replanning in this process, for tests that are about the folder and not about the plan."""

from rich.console import Console

from riskpipe.flows.executor import Executor
from riskpipe.flows.replanning import replan_pipeline

QUICK = ("scenarios=[]", "plan.mobilisation_cost=0", "plan.draws=0", "plan.budget_curve=[]", "plan.gap=0.1")
BARE = (*QUICK, "plan.sensitivity=false", "plan.outlook_years=10")
BARE_OPTIONS = [word for setting in BARE for word in ("--set", setting)]


def replan(folder, out, *overrides):
    return replan_pipeline(folder, out, overrides, Executor(Console(quiet=True)))
