"""The integer programme over the options that the relaxation leaves open, in PuLP and solved by HiGHS."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pulp

from riskpipe.arrays import Bools, Ints
from riskpipe.indexing import components
from riskpipe.planning.model.joints import memberships
from riskpipe.planning.solver.problem import Problem

Sum = list[tuple[Any, float]]
"""A linear sum: PuLP variables with their coefficients."""


@dataclass(frozen=True)
class Stop:
    """The search ends at the first of these."""

    enough: float
    """A choice has this value."""
    within: float
    """No choice among the open options can have this much more value."""
    nodes: int
    seconds: float


@dataclass(frozen=True)
class Incumbent:
    choice: Ints | None
    bound: float
    """On the choices among the open options; minus infinity if none of them meets the limits."""
    timed_out: bool = False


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
    room = problem.limit - problem.use_of(base).sum(axis=0)

    model = pulp.LpProblem("plan", pulp.LpMaximize)
    x = [model.add_variable(f"x{index:07}", cat="Binary") for index in range(len(item))]
    for own in np.split(np.arange(len(item)), np.flatnonzero(np.diff(item)) + 1):
        once = pulp.lpSum(x[index] for index in own)
        model += once <= 1 if is_open[item[own[0]], 0] else once == 1
    starts = _project_counts(model, problem, item, option, x)
    value = problem.value[item, option]
    unit = float(np.abs(value).mean() + abs(problem.start_value)) / 1000 or 1.0
    worth = [*zip(x, value, strict=True), *((count, problem.start_value) for count, _ in starts)]
    model += _sum(worth) / unit
    use = problem.use[item * problem.options + option].tocsc()
    for limit in range(len(room)):
        span = slice(use.indptr[limit], use.indptr[limit + 1])
        terms = [(x[index], used) for index, used in zip(use.indices[span], use.data[span], strict=True)]
        if problem.start_use is not None:
            terms += [(count, problem.start_use[year, limit]) for count, year in starts]
        model += _sum(terms or [(x[0], 0)]) <= float(room[limit])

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
    solver.start = {} if start is None else dict(zip(x, (start[item] == option).astype(float), strict=True))
    model.solve(solver)
    status, info = model.solverModel.getModelStatus(), model.solverModel.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return Incumbent(None, -np.inf)
    timed_out = status == highspy.HighsModelStatus.kTimeLimit
    trusted = status.name in ("kOptimal", "kSolutionLimit", "kObjectiveTarget")
    bound = constant - info.mip_dual_bound * unit if trusted else np.inf
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Incumbent(None, bound, timed_out)
    taken = np.array(model.solverModel.getSolution().col_value)[[variable.index for variable in x]] > 0.5
    base[item[taken]] = option[taken]
    return Incumbent(base, bound, timed_out)


def _sum(terms: Sum) -> Any:
    return pulp.LpAffineExpression([(variable, float(factor)) for variable, factor in terms])


def _project_counts(
    model: Any, problem: Problem, item: Ints, option: Ints, x: list[Any]
) -> list[tuple[Any, int]]:
    """Add variables that are at least the number of projects in each cluster, and give their years.

    Cables and their joints form a graph. Without loops it has as many parts as nodes less links. A cluster
    with loops also needs a flow from paid roots to every chosen cable, as a loop's last link saves nothing.
    """
    if problem.joints is None:
        return []
    index, joint = memberships(problem.joints[item])
    _, meeting, size = np.unique(joint * problem.options + option[index], False, True, True)
    index, meeting = index[size[meeting] > 1], meeting[size[meeting] > 1]
    cluster = components(len(x) + len(size), index, len(x) + meeting)

    counts = []
    for label in np.unique(cluster[: len(x)]):
        members = np.flatnonzero(cluster[: len(x)] == label)
        links = np.flatnonzero(cluster[index] == label)
        count = model.add_variable(f"n{label}", 0, cat="Integer")
        is_open = {each: model.add_variable(f"z{each}", 0, 1) for each in np.unique(meeting[links])}
        for link in links:
            model += is_open[meeting[link]] >= x[index[link]]
        graph_nodes = pulp.lpSum([*(x[each] for each in members), *is_open.values()])
        model += count >= graph_nodes - pulp.lpSum(x[each] for each in index[links])
        if len(links) >= len(members) + len(is_open):
            roots = _add_flow(model, x, members, index[links], meeting[links])
            model += count >= pulp.lpSum(roots)
        counts.append((count, int(option[members[0]])))
    return counts


def _add_flow(model: Any, x: list[Any], members: Ints, index: Ints, meeting: Ints) -> list[Any]:
    """Make each chosen cable draw one unit from a root, through chosen cables. Return the roots."""
    at_cable, at_joint = defaultdict(list), defaultdict(list)
    for cable, joint in zip(index, meeting, strict=True):
        flow = model.add_variable(f"f{cable}_{joint}")
        model += flow <= len(members) * x[cable]
        model += flow >= -len(members) * x[cable]
        at_cable[cable].append(flow)
        at_joint[joint].append(flow)
    for flows in at_joint.values():
        model += pulp.lpSum(flows) == 0
    roots = [model.add_variable(f"r{cable}", cat="Binary") for cable in members]
    for cable, root in zip(members, roots, strict=True):
        model += pulp.lpSum(at_cable[cable]) + len(members) * root >= x[cable]
    return roots
