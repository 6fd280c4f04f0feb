"""The Lagrangian heuristic: a good plan and its multipliers, without integer programming."""

from dataclasses import dataclass

import numpy as np

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.planning.solver.lagrangian import DualSolution, Lagrangian, find_multipliers, first_multipliers
from riskpipe.planning.solver.local_search import exchanged, rounded
from riskpipe.planning.solver.problem import Problem, row_max, smallest
from riskpipe.planning.solver.projects.floors import trimmed
from riskpipe.planning.solver.projects.reduction import blocks_of, project_ends

BREADTH = 200
"""The moves among which the local search looks for pairs. Its work grows with the square."""
FEWEST_CANDIDATES = 300
"""A shorter list saves no time, and leaves the local search too little to choose from."""
EASINGS = (1, 0.6, 0.8, 0.93, 1.05, 1.15)
"""Projects are drawn up at multipliers eased by these factors, so that each comes in several sizes."""
MOST_TRIMS = 3
"""Each takes a cable off the projects' ends. A plan that is further over its limits needs other projects."""


@dataclass(frozen=True)
class Shortlist:
    """The items that are worth a closer look. All others take option 0."""

    items: Ints
    lagrangian: Lagrangian
    dual: DualSolution


def eased(problem: Problem, multipliers: Floats, factor: float) -> Floats:
    """Return multipliers at which replacing is `factor` times as attractive."""
    return multipliers * np.where(problem.is_floor, factor, 1 / factor)


def shortlist(whole: Lagrangian, multipliers: Floats, factor: float) -> Bools:
    """Mark the items that are chosen at eased multipliers, and some of those that come nearest."""
    problem = whole.problem
    easier = eased(problem, multipliers, factor)
    listed = whole.best(easier)[0] > 0
    listed[0] = True  # never empty, even if every cable is barred
    loss = np.where(listed, np.inf, -row_max(problem.relaxed(easier)[:, 1:]))
    listed[smallest(loss, max(FEWEST_CANDIDATES - int(listed.sum()), 100))] = True
    return listed


def shortlist_at(whole: Lagrangian, multipliers: Floats, tolerance: float) -> Shortlist:
    """Find the multipliers on a shortlist, which grows until the whole problem has nothing much better."""
    problem, listed = whole.problem, shortlist(whole, multipliers, 1.3)
    while True:
        items = np.flatnonzero(listed)
        lagrangian = Lagrangian(problem.take(items), multipliers)
        # Multipliers that are off by more than a few items' worth would leave much for the rounding to mend.
        dual = find_multipliers(lagrangian, multipliers, min(tolerance, 0.1 / len(items)))
        choice, leaders = whole.best(dual.multipliers)
        missed = (choice > 0) & ~listed
        value = problem.relaxed(dual.multipliers)[np.arange(len(problem)), choice].sum()
        value += (
            problem.limit @ dual.multipliers - problem.relaxed_start(dual.multipliers)[choice[leaders]].sum()
        )
        is_close = lagrangian.problem.least_value() <= dual.value >= value - tolerance * abs(value)
        if is_close or not missed.any():
            return Shortlist(items, lagrangian, dual)
        if dual.value >= lagrangian.problem.least_value():
            multipliers = dual.multipliers
        listed |= missed | shortlist(whole, multipliers, 1.2)


def relaxed_plan(lagrangian: Lagrangian, dual: DualSolution, breadth: int) -> Ints:
    """Return a choice near the relaxed optimum. It meets the limits, unless they leave very little room.

    With projects, whole projects are chosen first. Then each round can grow or trim them by a cable at each
    end. Those that trimming does not bring within the limits are broken up, and grow again from their parts.
    """
    problem, multipliers = lagrangian.problem, dual.multipliers
    if problem.joints is None:
        return exchanged(problem, multipliers, rounded(problem, multipliers, dual.mixed(lagrangian)), breadth)

    choices = [lagrangian.best(trial)[0] for trial in dual.trials[: breadth // 16]]
    movable = [lagrangian.best(eased(problem, multipliers, factor))[0] for factor in EASINGS]
    blocked, choice = blocks_of(problem, multipliers, movable + choices, movable), movable[0]
    if len(blocked.problem):
        choice = blocked.choice(
            exchanged(blocked.problem, multipliers, rounded(blocked.problem, multipliers), breadth)
        )
    for attempt in range(MOST_TRIMS + 1):
        if np.isfinite(problem.score(choice)):
            return grown(problem, multipliers, choice, breadth)
        kept = choice if attempt < MOST_TRIMS else within_caps(problem, choice)
        choice = _changed_at_ends(problem, multipliers, kept, choice, breadth)
    return choice


def grown(problem: Problem, multipliers: Floats, choice: Ints, breadth: int) -> Ints:
    """Improve a choice that meets the limits at the ends of its projects, for as long as that pays."""
    value = problem.score(choice)
    for _ in range(breadth // 30):
        better = _changed_at_ends(problem, multipliers, choice, choice, breadth)
        gain = problem.score(better) - value
        if gain > 0:
            choice, value = better, value + gain
        if gain <= 1e-4 * abs(value):
            break
    return choice


def _changed_at_ends(problem: Problem, multipliers: Floats, kept: Ints, choice: Ints, breadth: int) -> Ints:
    """Search from `choice`, with the inner cables of the projects of `kept` fixed."""
    ends = project_ends(problem, kept)
    changed = exchanged(
        ends, multipliers, np.where(np.isfinite(ends.value_of(choice)), choice, kept), breadth
    )
    return trimmed(problem, changed, problem.relaxed(multipliers))


def within_caps(problem: Problem, choice: Ints) -> Ints:
    """Leave out the cables that count towards a broken cap."""
    is_broken = problem.totals(choice)[1] > problem.limit
    (item, limit, amount), kept = problem.use_of(choice), choice.copy()
    kept[item[is_broken[limit] & (amount > 0)]] = 0
    return kept


def heuristic_selection(problem: Problem, tolerance: float, breadth: int) -> tuple[Ints, Floats]:
    """Return `relaxed_plan`'s choice and the multipliers, found to within `tolerance`."""
    multipliers, choice = (
        first_multipliers(problem),
        problem.value.argmax(axis=1) * np.isinf(problem.value[:, 0]),
    )
    found = shortlist_at(Lagrangian(problem, multipliers), multipliers, tolerance)
    if found.dual.value >= found.lagrangian.problem.least_value():
        choice[found.items] = relaxed_plan(found.lagrangian, found.dual, breadth)
    return choice, found.dual.multipliers
