"""One plan from its terms: formulate, select, and check."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from riskpipe.arrays import Floats, Ints
from riskpipe.errors import InfeasibleError
from riskpipe.planning.analysis.conflicts import describe_conflict
from riskpipe.planning.model.check import broken
from riskpipe.planning.model.constraints import Constraint, Limit, constraints_of
from riskpipe.planning.model.formulation import formulate
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.solver.selection import Effort, Status, select

GAP, GAP_WITH_PROJECTS = 1e-4, 5e-3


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

    @property
    def limits(self) -> list[Limit]:
        return [each for each in self.constraints if isinstance(each, Limit)]

    @property
    def gap(self) -> float:
        spread = self.upper_bound - self.lower_bound
        return spread / max(abs(self.upper_bound), abs(self.lower_bound)) if spread else 0.0


def wanted_gap(terms: Terms) -> float:
    if terms.settings.gap is not None:
        return terms.settings.gap
    return GAP_WITH_PROJECTS if terms.settings.mobilisation_cost else GAP


def solve(terms: Terms, joints: sparse.csr_array | None) -> Solution:
    """Return the plan, or raise an `InfeasibleError`. `joints` are needed where projects cost something."""
    constraints = constraints_of(terms)
    effort = Effort(wanted_gap(terms), terms.settings.effort, terms.settings.time_limit_s)
    found = select(formulate(terms, constraints, joints), effort)
    if found.status == "infeasible":
        raise InfeasibleError(f"No plan exists. {describe_conflict(terms, constraints, joints, effort)}")
    if found.choice is None:
        names = ", ".join(dict.fromkeys(each.setting for each in constraints))
        raise InfeasibleError(
            f"No plan was found that meets {names}, though it is not proven that none exists. They leave "
            "little room: ease one of them, or raise plan.effort and plan.time_limit_s."
        )
    check_plan(constraints, terms, found.choice)

    works, room = terms.works(found.choice), found.bound - found.value
    if terms.objective == "least cost":
        upper = float(works["cost"].sum())
        lower = max(upper - room, 0)
    elif terms.objective == "most benefit" or terms.settings.benefit != "customer_minutes":
        lower = float(works["benefit"].sum())
        upper = lower + room
    else:
        lower = float(works["risk_avoided"].sum())
        upper = lower + room
    return Solution(found.choice, constraints, np.asarray(found.multipliers), lower, upper, found.status)


def check_plan(constraints: list[Constraint], terms: Terms, choice: Ints) -> None:
    if names := broken(constraints, terms, choice):
        raise RuntimeError(f"The optimiser returned a plan that breaks {', '.join(names)}")
