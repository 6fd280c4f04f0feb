"""Price the limits, fix what the prices decide, and give the core to PuLP."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.planning.core import Outcome, solve_core
from riskpipe.planning.heuristic import priced_candidates, priced_plan
from riskpipe.planning.menus import fringe_of
from riskpipe.planning.prices import Pricer, first_prices
from riskpipe.planning.problem import Problem, smallest

Status = Literal["optimal", "within_gap", "work_limit", "time_limit", "infeasible", "not_found"]

SMALL_OPTIONS = 200
"""A problem with no more ways to replace a cable than this is solved exactly, whatever the gap asked for."""
SMALL_NODES = 20_000
CORE_OPTIONS, CORE_NODES = 150, 100
LARGEST_CORE = 20_000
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
    prices: Floats
    status: Status

    @property
    def gap(self) -> float:
        return _gap(self.value, self.bound)


def select(problem: Problem, effort: Effort) -> Selection:
    """Return the best choice found, with a bound that is proven for the whole problem.

    A choice that takes an option is worth at most the priced bound less that option's regret. So the bound
    after solving a core is the larger of the core's own, and the priced one less the least regret left out.
    """
    problem = problem.without_oversized()
    allowed = np.isfinite(problem.value)
    prices = np.zeros(len(problem.limit))
    if not allowed.any(axis=1).all():
        return Selection(None, -np.inf, -np.inf, prices, "infeasible")
    if not allowed[:, 1:].any():
        nothing = np.zeros(len(problem), np.int64)
        return _judged(problem, Outcome(nothing, problem.score(nothing)), prices, 0)
    is_small = allowed[:, 1:].sum() <= SMALL_OPTIONS
    target = 0 if is_small else effort.gap

    choice, prices = _priced_selection(problem, max(min(effort.gap, 0.02) / 20, 1e-7), BREADTH)
    bound, regret = Pricer(problem, prices).bound(prices)
    best = Outcome(choice, bound)
    if bound < problem.least_value() or (effort.any_plan and choice is not None):
        return _judged(problem, best, prices, target)

    count = problem.value.size if is_small else CORE_OPTIONS * effort.work
    nodes = (SMALL_NODES if is_small else CORE_NODES) * effort.work
    while _gap(value := problem.score(best.choice), best.bound) > max(target, EXACT):
        within = target * min(abs(bound), abs(value)) * 0.99
        limits = {"within": within, "nodes": nodes, "seconds": effort.seconds}
        is_open = _core(regret, best.choice, bound - value + EXACT * abs(bound), count)
        if problem.joints is not None and best.choice is not None and is_open[:, 1:].sum() > 4 * count:
            outcome = _on_the_fringe(problem, prices, best.choice, count, limits)
        else:
            outcome = solve_core(problem, is_open, best.choice, **limits)
            left_out = bound - regret[~is_open].min(initial=np.inf)
            outcome = replace(outcome, bound=max(outcome.bound, left_out))
        choice = outcome.choice if problem.score(outcome.choice) > value else best.choice
        best = Outcome(choice, min(best.bound, outcome.bound), outcome.timed_out)
        if choice is not None or best.timed_out or count >= min(allowed.sum(), LARGEST_CORE * effort.work):
            break
        count, nodes = count * 4, nodes * 2
    return _judged(problem, best, prices, target)


def rough_selection(problem: Problem) -> tuple[Ints | None, Floats]:
    """Return a good choice, if one is found, and the prices; quickly, and with no bound."""
    problem = problem.without_oversized()
    if not np.isfinite(problem.value).any(axis=1).all():
        return None, np.zeros(len(problem.limit))
    return _priced_selection(problem, 2e-3, BREADTH // 3)


def _priced_selection(problem: Problem, tolerance: float, breadth: int) -> tuple[Ints | None, Floats]:
    prices = first_prices(problem)
    found = priced_candidates(Pricer(problem, prices), prices, tolerance)
    if found.pricing.value < found.pricer.problem.least_value():
        return None, found.pricing.prices
    part = priced_plan(found.pricer, found.pricing, breadth)
    choice = np.zeros(len(problem), np.int64)
    choice[found.items] = 0 if part is None else part
    return None if part is None else choice, found.pricing.prices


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


def _on_the_fringe(problem: Problem, prices: Floats, choice: Ints, count: int, limits: dict) -> Outcome:
    """Improve a plan with too many projects to model exactly. That proves nothing about the bound."""
    fringe = fringe_of(problem, choice)
    regret = Pricer(fringe, prices).bound(prices)[1]
    return replace(solve_core(fringe, _core(regret, choice, np.inf, count), choice, **limits), bound=np.inf)


def _gap(value: float, bound: float) -> float:
    if value >= bound:
        return 0.0
    return (bound - value) / max(abs(bound), abs(value)) if np.isfinite(value) else np.inf


def _judged(problem: Problem, best: Outcome, prices: Floats, target: float) -> Selection:
    value = problem.score(best.choice)
    if not np.isfinite(value):
        proven = best.bound < problem.least_value()
        return Selection(None, value, best.bound, prices, "infeasible" if proven else "not_found")
    gap = _gap(value, best.bound)
    status: Status = "optimal" if gap <= EXACT else "within_gap" if gap <= target else "work_limit"
    return Selection(
        best.choice, value, max(best.bound, value), prices, "time_limit" if best.timed_out else status
    )
