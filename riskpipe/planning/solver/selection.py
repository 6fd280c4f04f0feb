"""Relax the limits, fix what the multipliers decide, and give the core to PuLP."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.planning.solver.heuristic import grown, heuristic_selection, shortlist_at, within_caps
from riskpipe.planning.solver.lagrangian import Lagrangian
from riskpipe.planning.solver.milp import Incumbent, Stop, solve_core
from riskpipe.planning.solver.problem import Problem, smallest
from riskpipe.planning.solver.project_floors import trimmed, without_hopeless
from riskpipe.planning.solver.project_reduction import project_ends

Status = Literal["optimal", "within_gap", "work_limit", "time_limit", "infeasible", "not_found"]

SMALL_OPTIONS, SMALL_OPTIONS_WITH_PROJECTS = 200, 100
"""A problem with no more ways to replace a cable than this is solved exactly, whatever the gap asked for."""
SMALL_NODES = 20_000
MODEST_OPTIONS, MODEST_NODES, WIDE_GAP = 600, 1500, 0.01
"""A wide gap in a modest problem is caused by a few large cables: the core takes them all."""
CORE_OPTIONS, CORE_NODES = 150, 100
ITEMS_PER_ROUND, MOST_ROUNDS = 5000, 3
"""A larger problem may try again, with a core and a search of twice the size."""
LARGEST_CORE, LARGEST_CORE_WITH_PROJECTS = 9000, 600
"""While no choice at all meets the limits, the core grows up to this."""
BREADTH = 200
EXACT = 1e-9


@dataclass(frozen=True)
class Effort:
    gap: float
    work: int = 1
    """Multiplies the size of the core and the nodes searched in it."""
    seconds: float = 600
    any_plan: bool = False
    """Stop at the first choice that meets the limits."""


@dataclass(frozen=True)
class Selection:
    choice: Ints | None
    value: float
    bound: float
    """No choice that meets the limits has more value."""
    multipliers: Floats
    status: Status
    solver_calls: int = 0

    @property
    def gap(self) -> float:
        return _gap(self.value, self.bound)


def select(problem: Problem, effort: Effort, start: Ints | None = None) -> Selection:
    """Return the best choice found, with a bound that is proven for the whole problem."""
    part, items = open_part(problem)
    multipliers = np.zeros(len(problem.limit))
    if not np.isfinite(part.value).any(axis=1).all():
        return Selection(None, -np.inf, -np.inf, multipliers, "infeasible")
    if len(items):
        found = _selected(part, effort, None if start is None else start[items])
    else:
        nothing = np.zeros(0, np.int64)
        found = _judged(part, Incumbent(nothing, part.score(nothing)), multipliers, 0)
    return replace(found, choice=_in_whole(problem, items, found.choice))


def open_part(problem: Problem) -> tuple[Problem, Ints]:
    """Return the problem of the items that might be replaced, and those items."""
    problem = without_hopeless(problem.without_oversized())
    items = np.flatnonzero(np.isfinite(problem.value[:, 1:]).any(axis=1) | (problem.value[:, 0] != 0))
    return problem if len(items) == len(problem) else problem.take(items), items


def _in_whole(problem: Problem, items: Ints, choice: Ints | None) -> Ints | None:
    if choice is None:
        return None
    whole = np.zeros(len(problem), np.int64)
    whole[items] = choice
    return whole


def _selected(problem: Problem, effort: Effort, start: Ints | None) -> Selection:
    allowed = np.isfinite(problem.value)
    small = SMALL_OPTIONS if problem.joints is None else min(SMALL_OPTIONS, SMALL_OPTIONS_WITH_PROJECTS)
    is_small = bool(allowed[:, 1:].sum() <= small)
    target = 0 if is_small else effort.gap

    near, multipliers = heuristic_selection(problem, max(min(effort.gap, 0.02) / 20, 1e-7), BREADTH)
    bound, regret = Lagrangian(problem, multipliers).bound(multipliers)
    if start is not None and problem.score(start) > problem.score(near):
        near = start
    best = Incumbent(near if np.isfinite(problem.score(near)) else None, bound)
    if bound < problem.least_value():
        return _judged(problem, best, multipliers, target)
    if best.choice is None and problem.joints is not None and not is_small:
        stop = Stop(problem.least_value(), 0, CORE_NODES * effort.work, effort.seconds)
        rescued = _on_the_fringe(problem, multipliers, near, 8 * CORE_OPTIONS * effort.work, stop)
        best = replace(rescued, bound=bound)
    if best.timed_out or (effort.any_plan and best.choice is not None):
        return _judged(problem, best, multipliers, target)
    if problem.joints is not None and not is_small and _gap(problem.score(best.choice), bound) > target:
        bound, regret = _without_starts(problem, multipliers, bound, regret)
        best = replace(best, bound=bound)
    return _judged(
        problem, _searched(problem, best, multipliers, regret, effort, is_small), multipliers, target
    )


def _without_starts(
    problem: Problem, multipliers: Floats, bound: float, regret: Floats
) -> tuple[float, Floats]:
    """Tighten the bound by the problem in which projects start for free, which is better in a dense mesh."""
    free = Lagrangian(problem.without_projects(), multipliers)
    other, its_regret = free.bound(shortlist_at(free, multipliers, 1e-4).dual.multipliers)
    if other >= bound:
        return bound, regret
    return other, np.maximum(its_regret, regret - (bound - other))


def _searched(
    problem: Problem, best: Incumbent, multipliers: Floats, regret: Floats, effort: Effort, is_small: bool
) -> Incumbent:
    """Solve cores of growing size until the gap is met or the work is spent.

    A choice that takes an option is worth at most the relaxed bound less that option's regret. So the bound
    after solving a core is the larger of the core's own, and the relaxed one less the least regret left out.
    """
    bound, target = best.bound, 0 if is_small else effort.gap
    count = problem.value.size if is_small else CORE_OPTIONS * effort.work
    nodes = (SMALL_NODES if is_small else CORE_NODES) * effort.work
    largest = (LARGEST_CORE if problem.joints is None else LARGEST_CORE_WITH_PROJECTS) * effort.work
    rounds = 1 if is_small or effort.any_plan else min(1 + len(problem) // ITEMS_PER_ROUND, MOST_ROUNDS)
    is_modest = problem.joints is None and np.isfinite(problem.value).sum() <= MODEST_OPTIONS
    if is_modest and not is_small and _gap(problem.score(best.choice), bound) > WIDE_GAP:
        count, nodes = MODEST_OPTIONS * effort.work, MODEST_NODES * effort.work
    while _gap(value := problem.score(best.choice), best.bound) > max(target, EXACT):
        is_open = _core(regret, best.choice, bound - value + EXACT * abs(bound), count)
        left_out = bound - regret[~is_open].min(initial=np.inf)
        allowance = 0.99 * target * min(abs(bound), abs(value))
        enough = problem.least_value() if effort.any_plan else bound - allowance
        stop = Stop(
            enough,
            allowance if left_out < value + allowance else 0,
            nodes,
            effort.seconds,
            1000 if is_small else 5,
        )
        if problem.joints is not None and best.choice is not None and is_open[:, 1:].sum() > 1.5 * count:
            outcome = _on_the_fringe(problem, multipliers, best.choice, count, stop)
        else:
            outcome = solve_core(problem, is_open, best.choice, stop)
            outcome = replace(outcome, bound=max(outcome.bound, left_out))
        choice = outcome.choice if problem.score(outcome.choice) > value else best.choice
        best, rounds = (
            Incumbent(choice, min(best.bound, outcome.bound), outcome.timed_out, best.calls + outcome.calls),
            rounds - 1,
        )
        if best.timed_out or (count >= min(problem.value.size, largest) if choice is None else rounds <= 0):
            break
        count, nodes = count * (4 if choice is None else 2), nodes * 2
    return best


def rough_selection(problem: Problem) -> tuple[Ints | None, Floats]:
    """Return a good choice, if one is found, and the multipliers; quickly, and with no bound."""
    part, items = open_part(problem)
    choice, multipliers = np.zeros(len(items), np.int64), np.zeros(len(problem.limit))
    if len(items) and np.isfinite(part.value).any(axis=1).all():
        choice, multipliers = heuristic_selection(part, 2e-3, BREADTH // 3)
    return _in_whole(problem, items, choice if np.isfinite(part.score(choice)) else None), multipliers


def _core(regret: Floats, choice: Ints | None, most_regret: float, count: int) -> Bools:
    """Open each item's best option and its present one, and the `count` others of least regret."""
    items = np.arange(len(regret))
    is_open = np.zeros(regret.shape, bool)
    is_open[items, regret.argmin(axis=1)] = True
    if choice is not None:
        is_open[items, choice] = True
    is_open.ravel()[smallest(np.where(is_open | (regret > most_regret), np.inf, regret).ravel(), count)] = (
        True
    )
    return is_open


def _on_the_fringe(problem: Problem, multipliers: Floats, choice: Ints, count: int, stop: Stop) -> Incumbent:
    """Improve or mend a plan with too many projects to model exactly. That proves nothing about the bound."""
    fringe = project_ends(problem, within_caps(problem, choice))
    regret = Lagrangian(fringe, multipliers).bound(multipliers)[1]
    outcome = solve_core(fringe, _core(regret, choice, np.inf, count), choice, stop)
    found = None if outcome.choice is None else trimmed(problem, outcome.choice, problem.value)
    if found is None or not np.isfinite(problem.score(found)):
        return replace(outcome, choice=None, bound=np.inf)
    return replace(outcome, choice=grown(problem, multipliers, found, BREADTH), bound=np.inf)


def _gap(value: float, bound: float) -> float:
    if value >= bound:
        return 0.0
    return (bound - value) / max(abs(bound), abs(value)) if np.isfinite(value) else np.inf


def _judged(problem: Problem, best: Incumbent, multipliers: Floats, target: float) -> Selection:
    value = problem.score(best.choice)
    if not np.isfinite(value):
        proven = best.bound < problem.least_value()
        return Selection(None, value, best.bound, multipliers, "infeasible" if proven else "not_found")
    gap = _gap(value, best.bound)
    status: Status = "optimal" if gap <= EXACT else "within_gap" if gap <= target else "work_limit"
    return Selection(
        best.choice,
        value,
        max(best.bound, value),
        multipliers,
        "time_limit" if best.timed_out else status,
        best.calls,
    )
