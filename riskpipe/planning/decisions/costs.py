"""The plan under the planner's decisions, and what they cost against the free optimum."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from riskpipe.arrays import Ints
from riskpipe.errors import InfeasibleError
from riskpipe.parallel import Mapper
from riskpipe.planning.decisions.estimates import estimated_costs
from riskpipe.planning.model.check import broken
from riskpipe.planning.model.constraints import ProjectRule
from riskpipe.planning.model.fleet import positions
from riskpipe.planning.model.rules import DECISION_RULES, decided_options
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.programme import Solution, solve, value_of

MOST_SOLVED, CABLES_SOLVED = 5, 100_000
"""Single decisions are solved for up to this number, and while their fleets add up to so many cables.
`plan.effort` multiplies both. Counting work and not seconds gives every machine the same figures."""
_COLUMNS = [
    "decision_cost",
    "decision_cost_low",
    "decision_cost_high",
    "spend_change",
    "net_present_value_change",
]


@dataclass(frozen=True)
class DecidedPlan:
    plan: Solution
    free_choice: Ints | None
    """None if no free plan was found."""
    costs: pd.DataFrame
    """By decision number: the columns of `_COLUMNS`, and `cost_method`."""
    summary: dict[str, float | int]


def decided_plan(terms: Terms, joints: sparse.csr_array | None, mapper: Mapper) -> DecidedPlan:
    """Solve under the fleet's decisions, and cost them together and one by one.

    With V(D) the best value under the decisions D, they cost V(none) − V(D), in the unit of the objective.
    The solver encloses each V between its plan's value and a proven bound, so

        value(none) − bound(D)  ≤  cost  ≤  bound(none) − value(D).
    """
    rows = terms.fleet.decisions
    assert rows is not None
    costs = pd.DataFrame(np.nan, pd.Index(rows["decision_number"].unique()), _COLUMNS)
    costs["cost_method"], summary = "unknown", {"decisions": len(costs)}
    is_done = terms.fleet.replaced_in[positions(terms.fleet.ids, rows["cable_id"])] > 0
    rows = rows[~is_done]
    costs.loc[~costs.index.isin(rows["decision_number"]), "cost_method"] = "before the plan"
    free_terms = _under(terms, None)
    try:
        free = solve(free_terms, joints)
    except InfeasibleError:  # a required cable is exempt from some rules, so a decision can make room
        return DecidedPlan(solve(terms, joints), None, costs, {**summary})
    plan = _solved(terms, free_terms, free, joints)
    together = _cost(terms, plan, free_terms, free)

    cable = positions(terms.fleet.ids, rows["cable_id"])
    is_barred = decided_options(rows, terms.fleet)[np.arange(len(rows)), free.choice[cable]]
    differs = pd.Series(is_barred, rows["decision_number"].array).groupby(level=0).any()
    least = 0.0 if _only_restrict(terms, free_terms, free) else np.nan
    costs.loc[differs.index[~differs]] = [0.0, least, free.room, 0.0, 0.0, "agrees"]
    binding = rows[rows["decision_number"].isin(differs.index[differs])]
    if len(differs) == 1 and len(binding):
        costs.loc[differs.index] = [*together, "solved"]
    elif len(binding):
        estimates = estimated_costs(terms, binding, free, joints)
        costs.loc[estimates.index, "decision_cost"] = estimates
        costs.loc[estimates.index, "cost_method"] = "estimated"
        effort = terms.settings.effort
        dearest = estimates.nlargest(min(MOST_SOLVED * effort, CABLES_SOLVED * effort // len(terms.fleet)))
        singles = [binding[binding["decision_number"] == number] for number in dearest.index]
        solved = mapper("Decisions", _alone, singles, free_terms, free, joints) if singles else []
        for number, found in zip(dearest.index, solved, strict=True):
            if found is not None:
                costs.loc[number] = [*found, "solved"]

    names = (name if name.startswith("decision") else f"decision_{name}" for name in _COLUMNS)
    figures = dict(zip(names, together, strict=True), free_value=abs(value_of(free_terms, free.choice)))
    return DecidedPlan(plan, free.choice, costs, {**summary, **figures})


def _under(terms: Terms, rows: pd.DataFrame | None) -> Terms:
    return replace(terms, fleet=replace(terms.fleet, decisions=rows))


def _alone(
    rows: pd.DataFrame, free_terms: Terms, free: Solution, joints: sparse.csr_array | None
) -> list[float] | None:
    terms = _under(free_terms, rows)
    try:
        return _cost(terms, _solved(terms, free_terms, free, joints), free_terms, free)
    except InfeasibleError:
        return None


def _solved(terms: Terms, free_terms: Terms, free: Solution, joints: sparse.csr_array | None) -> Solution:
    """Decisions that only confirm the free plan leave it as it is."""
    rules = [rule for rule in terms.rules if rule.setting in DECISION_RULES and len(rule.cables)]
    constraints = [*free.constraints, *rules]
    if not broken(constraints, terms, free.choice) and _only_restrict(terms, free_terms, free):
        return replace(free, constraints=constraints)
    start = free.choice.copy()
    for rule in rules:
        is_barred = rule.barred[np.arange(len(rule.cables)), start[rule.cables]]
        start[rule.cables[is_barred]] = rule.barred[is_barred].argmin(axis=1)
    return solve(terms, joints, start=start * terms.is_main)


def _only_restrict(terms: Terms, free_terms: Terms, free: Solution) -> bool:
    """Whether every plan under the decisions is also a free plan, so that they cannot gain anything.

    They can where they exempt a cable from a rule, put off its end of life, or part a stub from its cable.
    """
    has_exemptions = terms.settings.programme == "joint_works" or any(
        isinstance(each, ProjectRule) for each in free.constraints
    )
    decided = np.concatenate([rule.cables for rule in terms.rules if rule.setting in DECISION_RULES])
    return not (
        (has_exemptions and (terms.is_required != free_terms.is_required).any())
        or (terms.fleet.end_of_life_year[decided] <= terms.fleet.calendar[-1]).any()
        or (terms.main_cable != free_terms.main_cable).any()
    )


def _cost(terms: Terms, plan: Solution, free_terms: Terms, free: Solution) -> list[float]:
    """The figures of `_COLUMNS`: differences between the two plans found, and the cost's proven limits."""
    cost = value_of(free_terms, free.choice) - value_of(terms, plan.choice)
    low, high = cost - plan.room, cost + free.room
    if -free.room <= cost < 0 and not broken(free.constraints, free_terms, plan.choice):
        cost = 0.0  # the search happened on a better free plan
    if _only_restrict(terms, free_terms, free):
        cost, low, high = max(cost, 0), max(low, 0), max(high, 0)
    sums = ["cost", "net_present_value"]
    changes = terms.works(plan.choice)[sums].sum() - free_terms.works(free.choice)[sums].sum()
    return [cost, low, max(high, cost), *changes.astype(float).tolist()]
