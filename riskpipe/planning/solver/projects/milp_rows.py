"""Projects in the integer programme: how many there are, and the floors that each must reach.

`x` holds a PuLP variable for each open pair of `item` and `option`.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
import pulp
from scipy.sparse.csgraph import breadth_first_order

from riskpipe.arrays import Ints
from riskpipe.indexing import components
from riskpipe.planning.model.joints import memberships
from riskpipe.planning.solver.problem import Problem, ProjectFloor


def linear_sum(terms: Iterable[tuple[Any, float]]) -> Any:
    return pulp.LpAffineExpression([(variable, float(factor)) for variable, factor in terms])


def add_project_counts(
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
        year = int(option[members[0]])
        for floor in problem.project_floors:  # what holds for each project holds for their sum
            weights = zip((x[each] for each in members), floor.weight[item[members], year], strict=True)
            model += linear_sum([*weights, (count, -floor.least[year])]) >= 0
        counts.append((count, year))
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


class FloorCuts:
    """Constraints that exclude the projects found below a floor, in every year in which they would be.

    They are those of forest harvest planning: a cover for too large a set (McDill, Rebain and Braze 2002),
    and a ring of neighbours around too small a one (Carvajal et al. 2013).
    """

    def __init__(self, model: Any, problem: Problem, item: Ints, option: Ints, x: list[Any]) -> None:
        assert problem.joints is not None
        self._model, self._problem, self._joints = model, problem, problem.joints
        self._x = dict(zip(zip(item.tolist(), option.tolist(), strict=True), x, strict=True))

    def exclude(self, choice: Ints) -> None:
        project, surplus = self._problem.surpluses(choice)
        for index, failing in zip(*np.nonzero(surplus < 0), strict=True):
            floor, members = self._problem.project_floors[index], np.flatnonzero(project == failing)
            for year in range(1, self._problem.options):
                if (floor.weight <= 0).all():
                    self._cover(floor, members, year)
                else:
                    self._ring(floor, members, year)

    def _open(self, items: Ints, year: int) -> list[Any]:
        return [self._x[each, year] for each in items.tolist() if (each, year) in self._x]

    def _cover(self, floor: ProjectFloor, members: Ints, year: int) -> None:
        """Grow a set from each member until it is too large. Not all of that set can be chosen."""
        adjoining, covers = self._joints[members] @ self._joints[members].T, set()
        for first in range(len(members)):
            order = members[breadth_first_order(adjoining, first, return_predecessors=False)]
            fitting = int((floor.surplus(floor.weight[order, year].cumsum(), np.array(year)) >= 0).sum())
            if fitting < len(order):
                covers.add(tuple(sorted(order[: fitting + 1])))
        for cover in sorted(covers):
            if len(chosen := self._open(np.array(cover), year)) == len(cover):
                self._model += pulp.lpSum(chosen) <= len(cover) - 1

    def _ring(self, floor: ProjectFloor, members: Ints, year: int) -> None:
        """A set that is below the floor needs a neighbour. So does each part of it, if none is above."""
        around = np.setdiff1d((self._joints[members] @ self._joints.T).indices, members)
        ring, chosen = pulp.lpSum(self._open(around, year)), self._open(members, year)
        weight = floor.weight[members, year]
        if floor.surplus(np.maximum(weight, 0).sum(), np.array(year)) < 0:
            for each in chosen:
                self._model += each <= ring
        elif len(chosen) == len(members) and floor.surplus(weight.sum(), np.array(year)) < 0:
            self._model += pulp.lpSum(chosen) <= len(members) - 1 + ring
