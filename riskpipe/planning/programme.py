"""One plan from its terms: formulate, select, and check."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from riskpipe.arrays import Floats, Ints
from riskpipe.errors import InfeasibleError
from riskpipe.planning.analysis.conflicts import describe_conflict
from riskpipe.planning.backlog import eased_to, end_of_life_rule, urgency
from riskpipe.planning.model.check import broken
from riskpipe.planning.model.constraints import Constraint, Limit, constraints_of
from riskpipe.planning.model.formulation import formulate
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.solver.search import Effort
from riskpipe.planning.solver.selection import Status, rough_selection, select

GAP, GAP_WITH_PROJECTS = 1e-4, 1e-3
"""Far below the errors of any forecast. Projects are coarser than cables, so less can be proven quickly."""
SCENARIO_GAP_WITH_PROJECTS = 5e-3
"""A scenario is only set beside the plan, and a run may have many."""
BACKLOG_GAP = 0.01
"""Urgency is a rough measure, so there is no point in maximising it finely."""


@dataclass(frozen=True)
class Solution:
    choice: Ints
    """For each cable, its plan year counted from 1, or 0."""
    constraints: list[Constraint]
    multipliers: Floats
    """One for each of `limits`."""
    lower_bound: float
    upper_bound: float
    """The best possible benefit lies between the bounds; under a risk limit, the least possible cost."""
    status: Status
    solver_calls: int
    room: float = 0
    """How much more value than this plan the best can have. Under a risk limit, value is minus the cost."""
    offset: float = 0
    """How far the bounds lie above the objective's own: with no limit, it is the net present value."""

    @property
    def limits(self) -> list[Limit]:
        return [each for each in self.constraints if isinstance(each, Limit)]

    @property
    def gap(self) -> float:
        lower, upper = self.lower_bound - self.offset, self.upper_bound - self.offset
        return (upper - lower) / max(abs(upper), abs(lower)) if upper != lower else 0.0


def wanted_gap(terms: Terms, is_scenario: bool = False) -> float:
    if terms.settings.gap is not None:
        return terms.settings.gap
    if not terms.has_projects:
        return GAP
    return SCENARIO_GAP_WITH_PROJECTS if is_scenario else GAP_WITH_PROJECTS


def solve(
    terms: Terms, joints: sparse.csr_array | None, is_scenario: bool = False, start: Ints | None = None
) -> Solution:
    """Return the plan, or raise an `InfeasibleError`. `joints`, if given, saves working them out.

    The plan is no worse than `start`, a choice of main cables, if that meets the constraints.
    """
    constraints, settings = constraints_of(terms), terms.settings
    effort = Effort(
        wanted_gap(terms, is_scenario), settings.effort, settings.time_limit_s, is_thorough=not is_scenario
    )
    effort = replace(effort, is_brief=is_scenario and settings.effort == 1 and settings.gap is None)
    found = select(formulate(terms, constraints, joints), effort, start)
    calls = found.solver_calls
    if found.choice is None and (due := end_of_life_rule(constraints)):
        constraints = [each for each in constraints if each is not due]
        found = select(
            formulate(terms, constraints, joints, urgency(terms, due)),
            replace(effort, gap=BACKLOG_GAP, is_thorough=False),
        )
        calls += found.solver_calls
        if found.choice is not None:
            constraints.append(eased_to(due, found.choice[terms.main_cable]))
            found = select(formulate(terms, constraints, joints), effort, found.choice)
            calls += found.solver_calls
    if found.status == "infeasible":
        raise InfeasibleError(f"No plan exists. {describe_conflict(terms, constraints, joints, effort)}")
    if found.choice is None:
        names = ", ".join(dict.fromkeys(each.setting for each in constraints))
        raise InfeasibleError(
            f"No plan was found that meets {names}, though it is not proven that none exists. They leave "
            "little room: ease one of them, or raise plan.effort and plan.time_limit_s."
        )
    choice = found.choice[terms.main_cable]
    check_plan(constraints, terms, choice)
    plan = solution_of(terms, constraints, choice, found.bound - found.value)
    return replace(plan, multipliers=np.asarray(found.multipliers), status=found.status, solver_calls=calls)


def value_of(terms: Terms, choice: Ints) -> float:
    """What the objective maximises."""
    works = terms.work_columns(choice)
    if terms.objective == "least cost":
        return -float(works["cost"].sum())
    return float(works["benefit" if terms.objective == "most benefit" else "net_present_value"].sum())


def solution_of(terms: Terms, constraints: list[Constraint], choice: Ints, room: float) -> Solution:
    """A choice with its bounds, and as yet nothing about the search that found it."""
    works = terms.work_columns(choice)
    if terms.objective == "least cost":
        upper = float(works["cost"].sum())
        lower = max(upper - room, 0)
    elif terms.objective == "most benefit" or terms.settings.benefit != "customer_minutes":
        lower = float(works["benefit"].sum())
        upper = lower + room
    else:
        lower = float(works["risk_avoided"].sum())
        upper = lower + room
    is_net = terms.objective == "most benefit less cost"
    offset = lower - float(works["net_present_value"].sum()) if is_net else 0
    return Solution(choice, constraints, np.empty(0), lower, upper, "work_limit", 0, room, offset)


def quick_choice(terms: Terms, joints: sparse.csr_array | None, constraints: list[Constraint]) -> Ints | None:
    """Return a good plan that meets `constraints` but is not proven, or None if none is found at once."""
    choice = rough_selection(formulate(terms, constraints, joints))[0]
    if choice is None and (due := end_of_life_rule(constraints)):
        constraints = [each for each in constraints if each is not due]
        urgent = rough_selection(formulate(terms, constraints, joints, urgency(terms, due)))[0]
        if urgent is not None:
            constraints.append(eased_to(due, urgent[terms.main_cable]))
            choice = rough_selection(formulate(terms, constraints, joints))[0]
        choice = urgent if choice is None else choice
    if choice is None:
        return None
    check_plan(constraints, terms, choice[terms.main_cable])
    return choice[terms.main_cable]


def check_plan(constraints: list[Constraint], terms: Terms, choice: Ints) -> None:
    if names := broken(constraints, terms, choice):
        raise RuntimeError(f"The optimiser returned a plan that breaks {', '.join(names)}")
