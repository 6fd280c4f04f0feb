"""Finishing a good choice with PuLP: which options or projects it is given, and for how much work.

All work is counted in options and in nodes of the search, never in seconds, so every machine finds the same
plan. `Effort.work` multiplies the sizes below.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.planning.solver.heuristic import BREADTH, grown, within_caps
from riskpipe.planning.solver.lagrangian import Lagrangian
from riskpipe.planning.solver.milp import Incumbent, Stop, solve_core
from riskpipe.planning.solver.problem import Problem, smallest
from riskpipe.planning.solver.projects.floors import trimmed
from riskpipe.planning.solver.projects.listing import every_project, promising_projects, with_relaxed_projects
from riskpipe.planning.solver.projects.packing import LAST_GROUPS, Packing
from riskpipe.planning.solver.projects.reduction import project_ends

EXACT = 1e-9
"""A gap this small is rounding error."""
SMALL_NODES, SMALL_CALLS = 20_000, 1000
"""For a problem that is solved exactly. They are far more than it needs, and only rule out an endless run."""
CORE_OPTIONS, CORE_NODES, CORE_CALLS = 150, 100, 5
"""About a second of HiGHS. Larger cores seldom gain more, as the options left out have ever more regret."""
MODEST_OPTIONS, MODEST_NODES, WIDE_GAP = 600, 1500, 0.01
"""A gap over 1% in a problem of a hundred cables comes from a few large ones, so the core takes them all."""
ITEMS_PER_ROUND, MOST_ROUNDS = 5000, 3
"""A larger problem is worth more time: it may try again, with a core and a search of twice the size."""
LARGEST_CORE, LARGEST_CORE_WITH_PROJECTS = 9000, 600
"""While no choice at all meets the limits, the core grows up to this, beyond which HiGHS takes minutes."""
MOST_PACKED = 2000
"""A plan of more cables is not packed: each is so small a part of a limit that little is left to gain."""
LISTED_PER_PLANNED, FEWEST_LISTED = 24, 2000
"""The options that promising projects grow from: five years of about five cables for each one planned."""
PACKING_TRIALS, PACKED_PROJECTS, PACKING_NODES = 20, 300, 50
"""Further trials mostly find the same projects, and most of HiGHS's gain comes before it branches at all."""
BEAM_TRIALS, IN_REACH = 10, 1.5
"""After a beam search HiGHS gains little, and tries in full only if the gap is at most so much too wide."""
FAR_SHORT = 5
"""After packing, single items are searched only for a gap so many times too wide, as they gain little."""
RETRIED_GAP = 0.005
"""Packing again takes seconds to gain about 0.1%, so a narrower gap is left unless more work is asked for."""
GROUP_NODES = 300
"""A region's limits hold only a few projects each, and there branching does pay."""


@dataclass(frozen=True)
class Effort:
    gap: float
    work: int = 1
    """Multiplies the size of the core and the nodes searched in it."""
    seconds: float = 600
    any_plan: bool = False
    """Stop at the first choice that meets the limits."""
    is_thorough: bool = False
    """Let PuLP try once even if the gap is met, and let it try again at packing if the gap is not."""
    is_brief: bool = False
    """Pack only briefly where the gap is narrow already."""

    @property
    def tries_once_met(self) -> bool:
        """Not for a wide gap, since whoever allows that wants a quick answer."""
        return self.is_thorough and self.gap < WIDE_GAP


def gap_between(value: float, bound: float) -> float:
    if value >= bound:
        return 0.0
    return (bound - value) / max(abs(bound), abs(value)) if np.isfinite(value) else np.inf


def searched_items(
    problem: Problem,
    best: Incumbent,
    multipliers: Floats,
    relaxed: tuple[float, Floats],
    effort: Effort,
    is_small: bool,
) -> Incumbent:
    """Solve cores of growing size until the gap is met or the work is spent.

    `relaxed` is the Lagrangian bound and the regrets. A choice that takes an option is worth at most that
    bound less the option's regret. So the bound after solving a core is the larger of the core's own, and the
    relaxed one less the least regret left out.
    """
    (bound, regret), gap = relaxed, gap_between(problem.score(best.choice), best.bound)
    count = problem.value.size if is_small else CORE_OPTIONS * effort.work
    nodes, calls = (SMALL_NODES, SMALL_CALLS) if is_small else (CORE_NODES, CORE_CALLS)
    largest = (LARGEST_CORE if problem.joints is None else LARGEST_CORE_WITH_PROJECTS) * effort.work
    rounds = min(1 + len(problem) // ITEMS_PER_ROUND, MOST_ROUNDS)
    if is_small or effort.any_plan or best.calls or gap <= effort.gap:
        rounds = 1
    is_modest = problem.joints is None and np.isfinite(problem.value).sum() <= MODEST_OPTIONS
    if is_modest and not is_small and gap > WIDE_GAP:
        count, nodes = MODEST_OPTIONS * effort.work, MODEST_NODES
    target = 0 if is_small else _aim(effort, gap)
    while gap_between(value := problem.score(best.choice), best.bound) > max(target, EXACT):
        is_open = _core(regret, best.choice, bound - value + EXACT * abs(bound), count)
        left_out = bound - regret[~is_open].min(initial=np.inf)
        allowance = 0.99 * target * min(abs(bound), abs(value))
        enough = problem.least_value() if effort.any_plan else best.bound - allowance
        within = allowance if left_out < value + allowance else 0
        stop = Stop(enough, within, nodes * effort.work, effort.seconds, calls)
        if problem.joints is not None and best.choice is not None and is_open[:, 1:].sum() > 1.5 * count:
            outcome = searched_ends(problem, multipliers, best.choice, count, stop)
        else:
            outcome = solve_core(problem, is_open, best.choice, stop)
            outcome = replace(outcome, bound=max(outcome.bound, left_out))
        best, rounds = _better(problem, best, outcome), rounds - 1
        is_found = best.choice is not None
        if best.timed_out or (rounds <= 0 if is_found else count >= min(problem.value.size, largest)):
            break
        count, nodes = count * (2 if is_found else 4), nodes * 2
    return best


def searched_ends(problem: Problem, multipliers: Floats, choice: Ints, count: int, stop: Stop) -> Incumbent:
    """Improve or mend a plan at the ends of its projects. That proves nothing about the bound."""
    ends = project_ends(problem, within_caps(problem, choice))
    regret = Lagrangian(ends, multipliers).bound(multipliers)[1]
    is_open = _core(regret, choice, np.inf, count) & np.isfinite(ends.value)
    outcome = solve_core(ends, is_open, choice, stop)
    if outcome.choice is not None:
        outcome = replace(outcome, choice=trimmed(problem, outcome.choice, problem.value))
    return replace(_polished(problem, multipliers, outcome), bound=np.inf)


def searched_projects(
    problem: Problem, best: Incumbent, multipliers: Floats, regret: Floats, effort: Effort
) -> tuple[Incumbent, bool]:
    """Pack whole projects. Also return whether that ends the search, which it does if all were listed.

    The bound is then tightened too.
    """
    planned = int(np.count_nonzero(regret.argmin(axis=1) if best.choice is None else best.choice))
    if planned > MOST_PACKED * effort.work:
        return best, False
    listed = every_project(problem) if problem.project_floors else None
    is_complete, has_groups = listed is not None, len(np.unique(problem.group)) > LAST_GROUPS + 1
    if listed is None:
        count = max(LISTED_PER_PLANNED * planned, FEWEST_LISTED) * effort.work
        listed = promising_projects(problem, _core(regret, best.choice, np.inf, count), multipliers)
    if not listed.shape[0]:
        nothing = np.zeros(len(problem), np.int64)
        bound = problem.score(nothing) if is_complete else np.inf
        best = _better(problem, best, Incumbent(nothing, bound))
        return best, is_complete and best.choice is not None
    if has_groups and not is_complete:
        listed = with_relaxed_projects(problem, listed, multipliers)
    packing = Packing(problem, listed, best.choice)
    if is_complete:
        best = replace(best, bound=min(best.bound, packing.bound))
    target, calls = _aim(effort, gap_between(problem.score(best.choice), best.bound)), best.calls

    def ended(best: Incumbent, is_packed: bool) -> tuple[Incumbent, bool]:
        is_near = gap_between(problem.score(best.choice), best.bound) <= FAR_SHORT * effort.gap
        return best, best.choice is not None and (is_complete or (is_packed and is_near))

    allowance = 0.99 * target * abs(best.bound)
    if has_groups and gap_between(problem.score(best.choice), best.bound) > max(target, WIDE_GAP / 2):
        stop = Stop(np.inf, allowance / 2, GROUP_NODES * effort.work, effort.seconds)
        outcome = packing.by_group(PACKING_TRIALS // 2, PACKED_PROJECTS * effort.work, stop)
        best = _better(problem, best, _polished(problem, multipliers, outcome))
        if (
            best.choice is not None and not best.timed_out
        ):  # all regions at once, which fills the shared limits
            stop = Stop(best.bound - allowance, 0, PACKING_NODES * effort.work, effort.seconds)
            ends = searched_ends(problem, multipliers, best.choice, CORE_OPTIONS * effort.work, stop)
            best = _better(problem, best, ends)
        return ended(best, best.calls > calls)
    retried_above = effort.gap if effort.work > 1 else max(effort.gap, RETRIED_GAP)
    for attempt in range(MOST_ROUNDS if effort.is_thorough else 1):
        gap = gap_between(problem.score(best.choice), best.bound)
        if best.timed_out or gap <= max(retried_above if attempt else target, EXACT):
            break
        if (beamed := packing.beamed(BEAM_TRIALS)) is not None:
            best = _better(problem, best, _polished(problem, multipliers, Incumbent(beamed, np.inf)))
            gap = gap_between(problem.score(best.choice), best.bound)
            if not effort.is_thorough and gap <= max(target, WIDE_GAP * effort.is_brief):
                return best, True
        is_in_reach = effort.gap < gap <= IN_REACH * effort.gap
        follows_the_beam = beamed is not None and not attempt and effort.work == 1 and not is_in_reach
        is_brief = (follows_the_beam or effort.is_brief) and gap <= WIDE_GAP
        nodes = PACKING_NODES * effort.work * 2**attempt
        stop = Stop(best.bound - allowance, allowance * is_complete, nodes, effort.seconds, is_brief=is_brief)
        trials = PACKING_TRIALS if beamed is None else 0
        outcome = packing.searched(trials, PACKED_PROJECTS * (effort.work - 1 + attempt), stop)
        if beamed is None or outcome.choice is None or not np.array_equal(outcome.choice, beamed):
            outcome = _polished(problem, multipliers, outcome)
        best = _better(problem, best, outcome if is_complete else replace(outcome, bound=np.inf))
    return ended(best, best.calls > calls)


def packed_exactly(problem: Problem, listed: sparse.csr_array, best: Incumbent, effort: Effort) -> Incumbent:
    """Solve a small problem whose projects are all `listed`, over ever more of them until none could help."""
    if not listed.shape[0]:
        nothing = np.zeros(len(problem), np.int64)
        return _better(problem, best, Incumbent(nothing, problem.score(nothing)))
    packing, count = Packing(problem, listed, best.choice), PACKED_PROJECTS
    best = replace(best, bound=min(best.bound, packing.bound))
    enough = problem.least_value() if effort.any_plan else np.inf
    stop = Stop(enough, 0, SMALL_NODES * effort.work, effort.seconds)
    while gap_between(value := problem.score(best.choice), best.bound) > EXACT and value < enough:
        best = _better(problem, best, packing.searched(0, count, stop))
        if best.timed_out or count >= listed.shape[0] + len(problem):  # the start adds its own
            break
        count = max(packing.able_to_beat(problem.score(best.choice)), 2 * count)
    return best


def _aim(effort: Effort, gap: float) -> float:
    """A thorough search that starts within the gap asked for tries to halve what is left."""
    return gap / 2 if effort.tries_once_met and gap <= effort.gap else effort.gap


def _polished(problem: Problem, multipliers: Floats, found: Incumbent) -> Incumbent:
    if found.choice is None or not np.isfinite(problem.score(found.choice)):
        return replace(found, choice=None)
    return replace(found, choice=grown(problem, multipliers, found.choice, BREADTH))


def _better(problem: Problem, best: Incumbent, other: Incumbent) -> Incumbent:
    choice = other.choice if problem.score(other.choice) > problem.score(best.choice) else best.choice
    return Incumbent(choice, min(best.bound, other.bound), other.timed_out, best.calls + other.calls)


def _core(regret: Floats, choice: Ints | None, most_regret: float, count: int) -> Bools:
    """Open each item's best option and its present one, and the `count` others of least regret."""
    items = np.arange(len(regret))
    is_open = np.zeros(regret.shape, bool)
    is_open[items, regret.argmin(axis=1)] = True
    if choice is not None:
        is_open[items, choice] = True
    others = np.where(is_open | (regret > most_regret), np.inf, regret)
    is_open.ravel()[smallest(others.ravel(), count)] = True
    return is_open
