"""Selection: which cables to replace in which year, as projects, within constraints and under scenarios.

Read in this order:

    stage         the whole stage, from the published tables to the plan's
    model/        what replacing costs and brings, the constraints, and the abstract problem
    programme     one plan: formulate, select, check
    backlog       more cables at their end of life than the limits allow
    losing_cables which cables that lose money a paying project may hold
    solver/       the optimiser
    decisions/    the planner's decisions and their cost, and keeping close to an earlier plan
    tables, cable_status, levels, notices    what is published and said about the plan
    analysis/     what is set beside it
    outlook/      the decades after it

A *choice* holds an *option* for each cable: 0 to leave it alone, or its plan year counted from 1. A *project*
is a set of adjoining cables replaced in one year, which pays one *mobilisation*. *Benefit* is what the plan
maximises within a budget. *Net present value* is the saving against waiting until after the plan, and is the
test of whether a project pays.
"""

from riskpipe.planning.result import Plan
from riskpipe.planning.stage import make_plan

__all__ = ["Plan", "make_plan"]
