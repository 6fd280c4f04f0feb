"""The policy for one cable, from a case file."""

import math
from dataclasses import dataclass

import numpy as np

from riskpipe.arrays import Floats
from riskpipe.config.cases import CaseCurve, PolicyCase
from riskpipe.forecast.curves import FailureCurves
from riskpipe.maintenance.cables.degradation import end_of_life_age
from riskpipe.maintenance.cables.horizon_credit import LONGEST_LIFE_YEARS
from riskpipe.maintenance.cables.induction import Induction
from riskpipe.maintenance.cables.models import SOLVERS
from riskpipe.maintenance.cables.problem import (
    ACTIONS,
    MAINTAIN,
    NEVER,
    REPLACE,
    Decisions,
    PricedCables,
    Rules,
)
from riskpipe.maintenance.cables.solver import PolicySolver

UNREACHABLE = -1


@dataclass(frozen=True)
class CasePolicy:
    expected_cost: float
    run_to_failure_cost: float
    failure_cost: float
    """The customers' loss in one failure."""
    end_of_life_age: int | None
    path: Decisions
    """By year, while the cable does not fail."""
    ages: list[int]
    """The effective age at which each year of the path is run."""
    probabilities: list[float]
    """The failure curve's probability at those ages."""
    old_decisions: Decisions
    """By year and effective age before the decision; `UNREACHABLE` where that state cannot arise."""
    new_decisions: Decisions
    """The same for the replacement."""

    @property
    def actions(self) -> list[str]:
        return [ACTIONS[decision] for decision in self.path]


def solve_policy_case(case: PolicyCase) -> CasePolicy:
    """Solve one cable. A case's rules are the papers' own, unless it sets others.

    >>> import riskpipe
    >>> policy = solve_policy_case(riskpipe.load_model("examples/cable_policy.toml", PolicyCase))
    >>> round(policy.expected_cost), policy.actions[:3]
    (21390, ['maintain', 'maintain', 'keep'])
    """
    life = end_of_life_age(case.end_of_life) if case.end_of_life else None
    if case.end_of_life_age:
        life = math.ceil(case.end_of_life_age)
    loss = failure_cost(case)
    rules = Rules(
        case.horizon_years,
        case.discount_rate,
        case.model,
        case.min_probability,
        case.max_rejuvenation_years,
        case.credit_remaining_life,
    )
    solver = SOLVERS[case.model](_priced(case, loss, life), rules, every_state=True)
    best = solver.optimum()
    path = best.path[:, 0]
    ages, probabilities = _along(path, solver)
    new_decisions = _by_age(solver.new, solver.new_decisions)
    if case.model == "immediate":
        new_decisions[:, 0] = UNREACHABLE  # the first decision on a new cable comes at age 1
    return CasePolicy(
        float(best.cost[0]),
        float(solver.run_to_failure_cost()[0]),
        loss,
        life,
        path,
        ages,
        probabilities,
        _by_age(solver.old, solver.old_decisions),
        new_decisions,
    )


def failure_cost(case: PolicyCase) -> float:
    """Return the customers' loss: as given, or Σ (cost per kW + cost per kWh × hours) × mean kW."""
    if case.costs.failure is not None:
        return case.costs.failure
    hours = case.outage_hours or 0
    return sum((group.per_kw + group.per_kwh * hours) * group.mean_kw for group in case.customer_groups)


def yearly_failures(curve: CaseCurve, years: int) -> Floats:
    """Return the expected failures from each whole age to the next."""
    if curve.ages is None:
        assert curve.scale_years is not None and curve.shape is not None
        return np.diff((np.arange(years + 1) / curve.scale_years) ** curve.shape)
    if curve.failures_per_year is not None:
        return np.interp(np.arange(years), curve.ages, curve.failures_per_year)
    return -np.log1p(-np.interp(np.arange(years), curve.ages, curve.failure_probability or []))


def _priced(case: PolicyCase, loss: float, life: int | None) -> PricedCables:
    years = case.age + case.horizon_years + LONGEST_LIFE_YEARS + 1
    baselines = np.array([yearly_failures(case.old, years), yearly_failures(case.new, years)])
    methods, one = case.preventive, np.ones(1)
    preventive = (case.costs.preventive or 0) + sum(method.cost or 0 for method in methods)
    return PricedCables(
        FailureCurves(baselines, np.array([case.age]), np.array([0]), one, np.array([1]), one),
        impact=one * (loss + case.costs.repair),
        repair_cost=one * case.costs.repair,
        replacement_cost=one * case.costs.replacement,
        preventive_cost=one * (preventive if methods else np.inf),
        detection=one * sum(method.detection for method in methods),
        prevention=one * sum(method.detection * method.success for method in methods),
        years_left=np.array([NEVER if life is None else life - case.age]),
        yearly_gain=np.zeros(1),
    )


def _along(path: Decisions, solver: PolicySolver) -> tuple[list[int], list[float]]:
    induction, row = solver.old, solver.old.now
    ages, probabilities = [], []
    for year, decision in enumerate(path):
        if decision == REPLACE:
            induction, row = solver.new, 0
        elif decision == MAINTAIN:
            row = int(induction.targets(year)[row - induction.rows(year).start, 0])
        ages.append(int(induction.first_age[0]) + row)
        probabilities.append(float(induction.probability[row, 0]))
        row += 1
    return ages, probabilities


def _by_age(induction: Induction, decisions: list[Decisions]) -> Decisions:
    first_age = int(induction.first_age[0])
    table = np.full((len(decisions), first_age + induction.now + len(decisions)), UNREACHABLE, np.int8)
    for year, chosen in enumerate(decisions):
        ages = first_age + np.arange(induction.rows(year).start, induction.rows(year).stop)
        table[year, ages[ages >= 0]] = chosen[ages >= 0, 0]
    return table
