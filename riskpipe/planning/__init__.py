"""Selection: which cables to replace in which year, as projects, within constraints and under scenarios."""

from riskpipe.planning.result import Plan
from riskpipe.planning.stage import make_plan

__all__ = ["Plan", "make_plan"]
