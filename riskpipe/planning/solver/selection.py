"""Relax the limits, fix what the multipliers decide, and give the core to PuLP."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from riskpipe.arrays import Floats, Ints
from riskpipe.planning.solver import search
from riskpipe.planning.solver.heuristic import BREADTH, heuristic_selection, shortlist_at
from riskpipe.planning.solver.lagrangian import Lagrangian
from riskpipe.planning.solver.milp import Incumbent, Stop
from riskpipe.planning.solver.problem import Problem, row_any
from riskpipe.planning.solver.projects.floors import with_mean_sizes, without_hopeless
from riskpipe.planning.solver.projects.listing import every_project
from riskpipe.planning.solver.search import EXACT, Effort, gap_between

Status = Literal["optimal", "within_gap", "work_limit", "time_limit", "infeasible", "not_found", "kept"]

SMALL_OPTIONS, SMALL_OPTIONS_WITH_PROJECTS = 200, 100
"""With no more ways to replace a cable, HiGHS proves the optimum in seconds, whatever the gap asked for."""
DUAL_SHARE = 1 / 20
"""The part of the gap that inexact multipliers may take. The rest is needed for rounding to whole cables."""
ROUGH_TOLERANCE = 2e-3
"""For multipliers that prove nothing. Rounding loses about as much, so finer ones give no better plan."""
RESCUE_OPTIONS = 8 * search.CORE_OPTIONS
"""Mending a plan that breaks many limits takes options in each of them."""


@dataclass(frozen=True)
class Selection:
    choice: Ints | None
    value: float
    bound: float
    """No choice that meets the limits has more value."""
    multipliers: Floats
    status: Status
    solver_calls: int = 0
    """How many integer programmes PuLP gave to HiGHS."""

    @property
    def gap(self) -> float:
        return gap_between(self.value, self.bound)


def select(problem: Problem, effort: Effort, start: Ints | None = None) -> Selection:
    """Return the best choice found, with a bound that is proven for the whole problem.

    With c(i) the option of item i, and o(p) that of project p:

        maximise    Σ value[i, c(i)]  + Σ start_value[o(p)]
        subject to  Σ use[i, c(i), k] + Σ start_use[o(p), k] ≤ limit[k]    for each limit k
                    Σ weight[i, o(p)] over the items of p ≥ least[o(p)]    for each project and floor

    `value` is (items, options), a choice is (items,), and `limit` and the multipliers are (limits,). The
    bound is in the unit of `value`, and a multiplier in that unit per unit of its limit. The result is no
    worse than `start`, if that meets the constraints.
    """
    part, items = open_part(problem)
    multipliers = np.zeros(len(problem.limit))
    if not row_any(np.isfinite(part.value)).all():
        return Selection(None, -np.inf, -np.inf, multipliers, "infeasible")
    if len(items):
        found = _selected(with_mean_sizes(part), effort, None if start is None else start[items])
    else:
        found = _judged(part, Incumbent(items, part.score(items)), multipliers, 0)
    choice = _in_whole(problem, items, found.choice)
    return replace(found, choice=choice, multipliers=found.multipliers[: len(multipliers)])


def rough_selection(problem: Problem) -> tuple[Ints | None, Floats]:
    """Return a good choice, if one is found, and the multipliers; quickly, and with no bound."""
    part, items = open_part(problem)
    choice, multipliers = np.zeros(len(items), np.int64), np.zeros(len(problem.limit))
    if len(items) and row_any(np.isfinite(part.value)).all():
        choice, multipliers = heuristic_selection(with_mean_sizes(part), ROUGH_TOLERANCE, BREADTH // 3)
    is_valid = np.isfinite(part.score(choice))
    return _in_whole(problem, items, choice if is_valid else None), multipliers[: len(problem.limit)]


def open_part(problem: Problem) -> tuple[Problem, Ints]:
    """Return the problem of the items that might be replaced, and those items."""
    problem = without_hopeless(problem.without_oversized())
    items = np.flatnonzero(problem.may_change)
    return problem if len(items) == len(problem) else problem.take(items), items


def _in_whole(problem: Problem, items: Ints, choice: Ints | None) -> Ints | None:
    if choice is None:
        return None
    whole = np.zeros(len(problem), np.int64)
    whole[items] = choice
    return whole


def _selected(problem: Problem, effort: Effort, start: Ints | None) -> Selection:
    small = SMALL_OPTIONS if problem.joints is None else min(SMALL_OPTIONS, SMALL_OPTIONS_WITH_PROJECTS)
    is_small = bool(np.isfinite(problem.value[:, 1:]).sum() <= small)
    target = 0 if is_small else effort.gap

    near, multipliers = heuristic_selection(problem, max(min(effort.gap, 0.02) * DUAL_SHARE, 1e-7), BREADTH)
    if start is not None and problem.score(start) > problem.score(near):
        near = start
    relaxed = Lagrangian(problem, multipliers).bound(multipliers)
    best = Incumbent(near if np.isfinite(problem.score(near)) else None, relaxed[0])
    has_many_projects = problem.joints is not None and not is_small

    def is_settled() -> bool:
        is_enough = effort.any_plan and best.choice is not None
        return is_enough or best.timed_out or best.bound < problem.least_value()

    def gap() -> float:
        return gap_between(problem.score(best.choice), best.bound)

    is_open = not is_settled() and gap() > EXACT
    if is_small and problem.project_floors and is_open and (listed := every_project(problem)) is not None:
        return _judged(problem, search.packed_exactly(problem, listed, best, effort), multipliers, target)
    if has_many_projects and best.choice is None and not is_settled():
        stop = Stop(problem.least_value(), 0, search.CORE_NODES * effort.work, effort.seconds)
        rescued = search.searched_ends(problem, multipliers, near, RESCUE_OPTIONS * effort.work, stop)
        best = replace(rescued, bound=best.bound)
    if has_many_projects and not is_settled() and (gap() > target or effort.tries_once_met):
        if gap() > target:
            relaxed = _without_starts(problem, multipliers, *relaxed)
        best = replace(best, bound=relaxed[0])
        best, is_ended = search.searched_projects(problem, best, multipliers, relaxed[1], effort)
        if is_ended:
            return _judged(problem, best, multipliers, target)
    if not is_settled():
        best = search.searched_items(problem, best, multipliers, relaxed, effort, is_small)
    return _judged(problem, best, multipliers, target)


def _without_starts(
    problem: Problem, multipliers: Floats, bound: float, regret: Floats
) -> tuple[float, Floats]:
    """Tighten the bound by the problem in which projects start for free, which is better in a dense mesh."""
    free = Lagrangian(problem.without_projects(), multipliers)
    if free.bound(multipliers)[0] > bound + 0.05 * abs(bound):  # other multipliers will not make up so much
        return bound, regret
    other, its_regret = free.bound(shortlist_at(free, multipliers, 1e-4).dual.multipliers)
    if other >= bound:
        return bound, regret
    return other, np.maximum(its_regret, regret - (bound - other))


def _judged(problem: Problem, best: Incumbent, multipliers: Floats, target: float) -> Selection:
    value = problem.score(best.choice)
    if not np.isfinite(value):
        status: Status = "infeasible" if best.bound < problem.least_value() else "not_found"
        return Selection(None, value, best.bound, multipliers, status, best.calls)
    gap = gap_between(value, best.bound)
    status = "optimal" if gap <= EXACT else "within_gap" if gap <= target else "work_limit"
    status = "time_limit" if best.timed_out else status
    return Selection(best.choice, value, max(best.bound, value), multipliers, status, best.calls)
