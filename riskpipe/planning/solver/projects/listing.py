"""Listing the projects that a plan could be made of: all of them if they are few, or else promising ones."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import best_rows
from riskpipe.planning.model.joints import joints_by_option, memberships, project_labels
from riskpipe.planning.solver.lagrangian import Lagrangian
from riskpipe.planning.solver.problem import Problem

MOST_LISTED = 100_000
"""Listing so many takes about a third of a second. A town of 5,000 cables has 20,000 that might pay."""
MOST_ITEMS = 40
"""Promising projects are grown up to so many items. Longer ones come about where listed ones adjoin."""
RELAXED_CHOICES, WIDEST_SPREAD = 40, 0.15
"""Fixing one region's projects moves the multipliers by up to about this share."""
_ITSELF = 2.0**40


@dataclass(frozen=True)
class _Cells:
    """The open pairs of item and option, and which of them adjoin in the same year."""

    item: Ints
    option: Ints
    adjoining: sparse.csr_array
    """1 for two cells that adjoin, and `_ITSELF` for a cell and itself."""
    weights: Floats
    """By cell and floor."""


def every_project(problem: Problem) -> sparse.csr_array | None:
    """Return each project that meets the floors, as a row over `value.ravel()`; None if too many."""
    return _grown(problem, _cells(problem, np.isfinite(problem.value)), None)


def promising_projects(problem: Problem, is_open: Bools, multipliers: Floats) -> sparse.csr_array:
    """From each open option, add the best neighbour again and again, and list each stage of that growth."""
    cells = _cells(problem, is_open)
    merit = problem.relaxed(multipliers)[cells.item, cells.option]
    listed = _grown(problem, cells, (merit, problem.relaxed_start(multipliers)))
    assert listed is not None
    return listed


def with_relaxed_projects(
    problem: Problem, listed: sparse.csr_array, multipliers: Floats
) -> sparse.csr_array:
    """Add the projects that are best at multipliers near these, among the items of those `listed`.

    Growth by the best neighbour misses a project that pays only as a whole, beyond a poor link.
    """
    items, random = np.unique(listed.indices // problem.options), np.random.default_rng(0)
    lagrangian, parts = Lagrangian(problem.take(items), multipliers), [listed]
    for spread in np.linspace(0, WIDEST_SPREAD, RELAXED_CHOICES):
        choice = np.zeros(len(problem), np.int64)
        choice[items] = lagrangian.best(multipliers * random.lognormal(0, spread, len(multipliers)))[0]
        found = projects_of(problem, choice)
        if problem.project_floors:
            found = found[np.flatnonzero((problem.surpluses(choice)[1] >= 0).all(axis=0))]
        parts.append(found)
    together = sparse.vstack(parts, format="csr")
    together.sort_indices()
    fingerprint = together @ random.random(problem.value.size)
    return together[np.sort(np.unique(fingerprint, return_index=True)[1])]


def projects_of(problem: Problem, choice: Ints) -> sparse.csr_array:
    assert problem.joints is not None
    project, chosen = project_labels(problem.joints, choice), np.flatnonzero(choice)
    places = (project[chosen], chosen * problem.options + choice[chosen])
    return sparse.csr_array((np.ones(len(chosen)), places), (project.max() + 1, problem.value.size))


def _cells(problem: Problem, is_open: Bools) -> _Cells:
    assert problem.joints is not None
    item, option = np.nonzero(is_open & (np.arange(problem.options) > 0))
    joints = joints_by_option(problem.joints, item, option)
    weights = np.array([floor.weight[item, option] for floor in problem.project_floors]).reshape(
        -1, len(item)
    )
    adjoining = (joints @ joints.T).sign() + _ITSELF * sparse.eye_array(len(item), format="csr")
    return _Cells(item, option, adjoining.tocsr(), weights.T)


def _grown(problem: Problem, cells: _Cells, guide: tuple[Floats, Floats] | None) -> sparse.csr_array | None:
    """Grow connected sets by one cell a round, in every way; or in one, by a `guide` of merit and start cost.

    A guided set that meets the floors stops once it has lost more than a start since it was at its best.
    """
    count, floors = len(cells.item), problem.project_floors
    mark, is_cap = np.random.default_rng(0).integers(2**62, size=count), (cells.weights <= 0).all(axis=0)
    sets, sums, option, fingerprint = np.arange(count)[:, None], cells.weights, cells.option, mark
    lost, listed, total = np.zeros(count), [], count
    while len(sets):
        meets = np.array([floor.surplus(sums[:, k], option) >= 0 for k, floor in enumerate(floors)], bool)
        meets = meets.reshape(len(floors), len(option))
        listed.append(np.sort(sets[meets.all(axis=0)]))
        grows = np.asarray(meets[is_cap].all(axis=0))
        if guide is not None:
            grows &= (len(listed) < MOST_ITEMS) & ((lost <= guide[1][option]) | ~meets.all(axis=0))
        near = _as_rows([sets[grows]], count) @ cells.adjoining
        row, cell = (each[near.data < _ITSELF] for each in memberships(near))
        row = np.flatnonzero(grows)[row]
        if guide is not None:
            best = best_rows(row, -guide[0][cell], cell)
            row, cell = row[best], cell[best]
        fingerprint, first = np.unique(fingerprint[row] + mark[cell], return_index=True)
        row, cell, total = row[first], cell[first], total + len(first)
        if guide is None and total > MOST_LISTED:
            return None
        sets, sums, option = np.column_stack([sets[row], cell]), sums[row] + cells.weights[cell], option[row]
        lost = lost[row] if guide is None else np.maximum(lost[row] - guide[0][cell], 0)
    places = cells.item * problem.options + cells.option
    return _as_rows([places[each] for each in listed], problem.value.size)


def _as_rows(tables: list[Ints], columns: int) -> sparse.csr_array:
    """A matrix with a row for each row of the `tables`, and a 1 in each column that it names."""
    sizes = np.repeat([each.shape[1] for each in tables], [len(each) for each in tables])
    named = np.concatenate([each.ravel() for each in tables])
    return sparse.csr_array((np.ones(len(named)), named, np.append(0, sizes.cumsum())), (len(sizes), columns))
