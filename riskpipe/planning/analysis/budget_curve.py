"""What smaller and larger budgets would buy, by the Lagrangian heuristic."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from riskpipe.arrays import Floats, Ints
from riskpipe.findings import Findings
from riskpipe.parallel import Mapper, begun
from riskpipe.planning.analysis.alternatives import totals
from riskpipe.planning.analysis.budget_points import point_tables
from riskpipe.planning.model.check import broken
from riskpipe.planning.model.constraints import MUST_PAY, Constraint, Limit, constraints_of
from riskpipe.planning.model.formulation import formulate
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.programme import Solution, check_plan, quick_choice
from riskpipe.planning.solver.heuristic import shortlist
from riskpipe.planning.solver.lagrangian import Lagrangian, first_multipliers
from riskpipe.planning.solver.problem import Problem
from riskpipe.planning.solver.selection import rough_selection
from riskpipe.schema.planning import BUDGET_CURVE

MOST_CABLES = 20_000
"""In a larger fleet, only the cables that come near to being chosen with the largest budget take part."""
_NO_BUDGET = {"budget_per_year": None, "budget_total": None}
_Points = dict[float, tuple[Ints, float | None]]
"""By multiple of the budget: the choice, and the marginal benefit."""


def total_budget(limits: list[Limit]) -> float | None:
    """The most that can be spent over all plan years."""
    yearly = [limit.amount for limit in limits if limit.setting == "budget_per_year"]
    sums = [limit.amount for limit in limits if limit.setting == "budget_total"]
    return min(sums + [sum(yearly)] * bool(yearly), default=None)


def marginal_benefit(limits: list[Limit], multipliers: Floats) -> float | None:
    """The benefit of one more unit of money, spread over the years as the budget is.

    It is the multiplier of the budget in the linear relaxation, so it holds for sums that buy several cables.
    """
    spend = [
        (limit, multiplier)
        for limit, multiplier in zip(limits, multipliers, strict=True)
        if limit.measure == "spend"
    ]
    yearly = [(multiplier, limit.amount or 1e-9) for limit, multiplier in spend if limit.year is not None]
    mean = (
        sum(multiplier * amount for multiplier, amount in yearly) / sum(each[1] for each in yearly)
        if yearly
        else 0
    )
    return (
        float(mean + sum(multiplier for limit, multiplier in spend if limit.year is None)) if spend else None
    )


def worth_spending(terms: Terms, plan: Solution, joints: sparse.csr_array | None) -> float | None:
    """What the plan would spend if it funded only projects that pay, and those that are required."""
    if terms.objective == "least cost":
        return None
    works = terms.work_columns(plan.choice)
    is_required = np.isin(works["project"], works["project"][terms.is_required[works["cable"]]])
    is_sound = is_required | ~works["below_cost"]
    own_value = terms.with_stubs(terms.net_present_value)[works["cable"], plan.choice[works["cable"]] - 1]
    may_lose = terms.settings.fund_below_cost and terms.objective == "most benefit"
    if may_lose and (works["below_cost"] | (own_value < 0)).any():
        choice = quick_choice(terms, joints, [*plan.constraints, MUST_PAY])
        if choice is not None:
            return float(terms.work_columns(choice)["cost"].sum())
    return float(works["cost"][is_sound].sum())


def begin_budget_curve(
    terms: Terms, plan: Solution, joints: sparse.csr_array | None, scenarios: Sequence[Terms], mapper: Mapper
) -> Callable[[Sequence[Solution | str], Findings], dict[str, pd.DataFrame]]:
    """Return a call that takes the scenarios' plans, and gives the curve's tables.

    Each point is a checked plan of most benefit under the plan's constraints, but for its risk limit. The
    point at 0 is doing nothing. The one at 1 is the plan itself, where that seeks most benefit. One of the
    `scenarios` that changes only the budget is the point at its multiple.
    """
    is_own = terms.objective == "most benefit" and terms.has_budget
    constraints: list[Constraint] = [each for each in plan.constraints if not _is_risk_limit(each)]
    if not terms.has_budget:
        constraints.append(
            Limit("budget_total", "spend", float(terms.work_columns(plan.choice)["cost"].sum()))
        )
    changes = {"programme": "budget", "budget_total": 0}  # the limits are those of `constraints` alone
    terms = terms if is_own else replace(terms, settings=terms.settings.model_copy(update=changes))
    budget = total_budget(_limits(constraints)) or 0
    factors = sorted({1.0, *terms.settings.budget_curve} - {0, 1 if is_own else 0}) if budget else []
    scaled = {factor: [_scaled(each, factor) for each in constraints] for factor in factors}
    twins = [
        (factor, place)
        for place, each in enumerate(scenarios)
        if is_own
        and each.settings.model_copy(update=_NO_BUDGET) == terms.settings.model_copy(update=_NO_BUDGET)
        for factor in factors
        if _limits(constraints_of(each)) == _limits(scaled[factor])
    ]
    apart = [factor for factor in factors if factor not in dict(twins)]
    points = _begin_points(terms, constraints, joints, apart, mapper)

    def finished(solved: Sequence[Solution | str], findings: Findings) -> dict[str, pd.DataFrame]:
        found = points()
        if is_own:
            found[1.0] = (plan.choice, marginal_benefit(plan.limits, plan.multipliers))
        for factor, place in twins:
            if not isinstance(own := solved[place], str) and not broken(scaled[factor], terms, own.choice):
                found[factor] = (own.choice, marginal_benefit(own.limits, own.multipliers))
        left = [factor for factor in factors if factor not in (*found, *apart)]
        found |= _begin_points(terms, constraints, joints, left, mapper)()
        if missing := [f"{factor:g}" for factor in factors if factor not in found]:
            problem = "At some multiples of the budget, no plan was found that meets the other constraints"
            handling = "They are left out of the budget curve"
            findings.add("plan", problem, handling, value=", ".join(missing), severity="note")
        return _tables(terms, budget, {0.0: (np.zeros_like(plan.choice), np.nan), **found})

    return finished


def _begin_points(
    terms: Terms,
    constraints: list[Constraint],
    joints: sparse.csr_array | None,
    factors: list[float],
    mapper: Mapper,
) -> Callable[[], _Points]:
    if not factors:
        return dict
    problem, limits = formulate(terms, constraints, joints), _limits(constraints)
    is_money = np.array([limit.measure == "spend" for limit in limits])
    amounts = [problem.limit * np.where(is_money, factor, 1) for factor in factors]
    items = _candidates(replace(problem, limit=amounts[-1]))
    points = begun(mapper, "Budget curve", _point, amounts, problem.take(items))

    def finished() -> _Points:
        found = {}
        for factor, (part, multipliers) in zip(factors, points(), strict=True):
            if part is not None:
                choice = np.zeros(len(terms.fleet), np.int64)
                choice[items] = part
                choice = choice[terms.main_cable]
                check_plan([_scaled(each, factor) for each in constraints], terms, choice)
                found[factor] = (choice, marginal_benefit(limits, multipliers))
        return found

    return finished


def _tables(terms: Terms, budget: float, found: _Points) -> dict[str, pd.DataFrame]:
    untouched = terms.fleet.outcomes(terms.fleet.years)
    rows: list[dict[str, float]] = []
    works = {}
    for factor, (choice, multiplier) in sorted(found.items()):
        works[factor] = terms.work_columns(choice)
        row = totals(works[factor], untouched - terms.fleet.relief(choice, terms.fleet.years))
        if len(rows) > 1 and factor != 1 and row["benefit"] < rows[-1]["benefit"]:
            row = rows[-1]  # the plan for a smaller budget fits this one too
            works[factor] = works[row["budget_factor"]]
        rows.append(
            row | {"budget_factor": factor, "budget": budget * factor, "marginal_benefit": multiplier or 0}
        )
    curve = BUDGET_CURVE.conform(pd.DataFrame(rows, columns=BUDGET_CURVE.names))
    return {BUDGET_CURVE.name: curve, **point_tables(terms.fleet.ids, works)}


def _limits(constraints: list[Constraint]) -> list[Limit]:
    return [each for each in constraints if isinstance(each, Limit)]


def _is_risk_limit(constraint: Constraint) -> bool:
    return isinstance(constraint, Limit) and constraint.measure == "risk"


def _scaled(constraint: Constraint, factor: float) -> Constraint:
    if isinstance(constraint, Limit) and constraint.measure == "spend":
        return replace(constraint, amount=constraint.amount * factor)
    return constraint


def _candidates(problem: Problem) -> Ints:
    if len(problem) <= MOST_CABLES:
        return np.flatnonzero(problem.may_change)
    multipliers = first_multipliers(problem)
    return np.flatnonzero(shortlist(Lagrangian(problem, multipliers), multipliers, 1.3))


def _point(limit: Floats, problem: Problem) -> tuple[Ints | None, Floats]:
    return rough_selection(replace(problem, limit=limit))
