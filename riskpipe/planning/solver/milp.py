"""The integer programme over the options that the relaxation leaves open, in PuLP and solved by HiGHS."""

from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np
import pulp

from riskpipe.arrays import Bools, Ints
from riskpipe.planning.solver.problem import Problem
from riskpipe.planning.solver.projects.floors import trimmed
from riskpipe.planning.solver.projects.milp_rows import FloorCuts, add_project_counts, linear_sum


@dataclass(frozen=True)
class Stop:
    """The search ends at the first of these."""

    enough: float
    """A choice has this value."""
    within: float
    """No choice among the open options can have this much more value."""
    nodes: int
    seconds: float
    calls: int = 1
    """A solution with a project below its floor is cut off, and the solver called again, up to so often."""
    is_brief: bool = False
    """Only look near the starting choice."""


_BRIEF = {
    "mip_max_nodes": 1,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 1,
    "mip_lp_age_limit": 1,
    "mip_detect_symmetry": False,
}
"""HiGHS's heuristic RINS alone, with few cuts. It finds over half the gain in a quarter of the time."""


@dataclass(frozen=True)
class Incumbent:
    choice: Ints | None
    bound: float
    """On the choices among the open options; minus infinity if none of them meets the limits."""
    timed_out: bool = False
    calls: int = 0
    """How often HiGHS was called."""


class _Highs(pulp.HiGHS):
    """PuLP's interface with a starting point. Its status is unused: PuLP calls a stopped search optimal, and
    raises a KeyError at the node limit."""

    start: dict[Any, float]

    def callSolver(self, lp: Any) -> None:
        if self.start:
            index = np.array([variable.index for variable in self.start], np.int32)
            lp.solverModel.setSolution(len(index), index, np.array(list(self.start.values())))
        lp.solverModel.run()

    def findSolutionValues(self, lp: Any) -> tuple[int, int]:
        return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound


def solve_core(problem: Problem, is_open: Bools, start: Ints | None, stop: Stop) -> Incumbent:
    """Choose among the open options, beginning with the choice `start` if there is one."""
    base = is_open.argmax(axis=1)
    free = is_open.sum(axis=1) > 1
    if not free.any():
        score = problem.score(base)
        return Incumbent(base if np.isfinite(score) else None, score)
    if problem.joints is not None:
        free |= base > 0
    item, option = np.nonzero(is_open & free[:, None] & (np.arange(problem.options) > 0))
    base[free] = 0
    constant = float(problem.value_of(base)[~free].sum())
    room = problem.limit - problem.used(base)

    model = pulp.LpProblem("plan", pulp.LpMaximize)
    x = [model.add_variable(f"x{index:07}", cat="Binary") for index in range(len(item))]
    for own in np.split(np.arange(len(item)), np.flatnonzero(np.diff(item)) + 1):
        once = pulp.lpSum(x[index] for index in own)
        model += once <= 1 if is_open[item[own[0]], 0] else once == 1
    starts = add_project_counts(model, problem, item, option, x)
    value, start_value = problem.value[item, option], -problem.relaxed_start(np.zeros(len(room)))
    unit = float(np.abs(value).mean() + np.abs(start_value).max()) / 1000 or 1.0
    worth = [*zip(x, value, strict=True), *((count, start_value[year]) for count, year in starts)]
    model += linear_sum(worth) / unit
    use = problem.use[item * problem.options + option].tocsc()
    for limit in range(len(room)):
        span = slice(use.indptr[limit], use.indptr[limit + 1])
        terms = [(x[index], used) for index, used in zip(use.indices[span], use.data[span], strict=True)]
        if problem.start_use is not None:
            terms += [(count, problem.start_use[year, limit]) for count, year in starts]
        model += linear_sum(terms or [(x[0], 0)]) <= float(room[limit])

    solver = _Highs(
        msg=False,
        gapRel=0,
        gapAbs=stop.within / unit,
        timeLimit=stop.seconds,
        mip_max_nodes=stop.nodes,
        objective_target=(constant - stop.enough) / unit,  # PuLP minimises the negated value
        mip_allow_restart=False,  # restarts and strong branching are work that no node limit counts
        mip_pscost_minreliable=0,
        parallel="off",
        mip_feasibility_tolerance=1e-8,
    )
    solver.optionsDict |= _BRIEF if stop.is_brief else {}
    best, cuts = Incumbent(start if np.isfinite(problem.score(start)) else None, np.inf), None
    while True:
        begin = start if best.choice is None else best.choice
        solver.start = {} if begin is None else dict(zip(x, (begin[item] == option) * 1.0, strict=True))
        solver.optionsDict["mip_heuristic_run_feasibility_jump"] = best.choice is None
        taken, bound, timed_out = _run(model, solver, x)
        best = Incumbent(best.choice, min(best.bound, constant + bound * unit), timed_out, best.calls + 1)
        if taken is None:
            return best
        choice = base.copy()
        choice[item[taken]] = option[taken]
        mended = trimmed(problem, choice, problem.value)
        if problem.score(mended) > problem.score(best.choice):
            best = replace(best, choice=mended)
        if not problem.project_floors or (problem.surpluses(choice)[1] >= 0).all():
            return best
        is_enough = problem.score(best.choice) >= min(stop.enough, best.bound - stop.within)
        if is_enough or timed_out or best.calls >= stop.calls:
            return best
        cuts = cuts or FloorCuts(model, problem, item, option, x)
        cuts.exclude(choice)


def _run(model: Any, solver: _Highs, x: list[Any]) -> tuple[Bools | None, float, bool]:
    """Return which of `x` are 1 if a solution was found, the proven bound, and whether time ran out."""
    model.solve(solver)
    status, info = model.solverModel.getModelStatus(), model.solverModel.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return None, -np.inf, False
    timed_out = status == highspy.HighsModelStatus.kTimeLimit
    trusted = status.name in ("kOptimal", "kSolutionLimit", "kObjectiveTarget")
    bound = -info.mip_dual_bound if trusted else np.inf
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return None, bound, timed_out
    values = np.array(model.solverModel.getSolution().col_value)
    return values[[variable.index for variable in x]] > 0.5, bound, timed_out
