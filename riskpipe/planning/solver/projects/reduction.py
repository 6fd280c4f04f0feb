"""Two ways to restate a problem with projects as one without joints, which simpler methods can then solve.

Neither understates the number of projects, so a choice that meets the restated limits meets the real ones.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from riskpipe.arrays import Floats, Ints
from riskpipe.planning.model.joints import memberships, project_labels
from riskpipe.planning.solver.problem import Problem
from riskpipe.planning.solver.projects.floors import barred_changes, extended, trimmed

BATCH_ITEMS = 10_000
"""With fewer items than this, finding projects takes less time than calling SciPy for it does."""


@dataclass(frozen=True)
class BlockProblem:
    """Blocks of cables that do not touch each other, each with a list of ways to replace it."""

    problem: Problem
    """Its items are the blocks, and its options are the rows of `ways`."""
    block: Ints
    ways: Ints

    def choice(self, picked: Ints) -> Ints:
        """The choice by cable that follows from a choice by block."""
        cables = np.flatnonzero(self.block >= 0)
        choice = np.zeros(len(self.block), np.int64)
        choice[cables] = self.ways[picked[self.block[cables]], cables]
        return choice


def blocks_of(
    problem: Problem, multipliers: Floats, choices: list[Ints], movable: list[Ints]
) -> BlockProblem:
    """Let each block do nothing, follow one of `choices`, or do one of `movable` in a single year."""
    assert problem.joints is not None and problem.start_use is not None and problem.start_value is not None
    ways, allowed = [np.zeros(len(problem), np.int64), *choices], np.isfinite(problem.value)
    for choice in movable:
        elsewhere = np.where(allowed[:, 0], 0, choice)
        ways += [
            np.where((choice > 0) & allowed[:, year], year, elsewhere) for year in range(1, problem.options)
        ]
    table = _distinct(np.array(ways))
    if problem.project_floors:
        table = _distinct(_mended(problem, table, problem.relaxed(multipliers)))
    block = project_labels(problem.joints, np.sign(table.max(axis=0)))
    cables, blocks = np.flatnonzero(block >= 0), int(block.max()) + 1

    way, cable = np.nonzero(table)
    cell, option = block[cable] * len(table) + way, cable * problem.options + table[way, cable]
    takes = sparse.csr_array((np.ones(len(cell)), (cell, option)), (blocks * len(table), problem.value.size))
    leaders = [
        first * len(problem) + copies.leaders(part) for first, copies, part in _batches(problem, table)
    ]
    way, cable = np.divmod(np.concatenate(leaders), len(problem))
    start = (block[cable] * len(table) + way, table[way, cable])
    starts = sparse.csr_array((np.ones(len(way)), start), (blocks * len(table), problem.options))
    value = (takes @ problem.value.ravel() + starts @ problem.start_value).reshape(-1, len(table))
    required = cables[np.isinf(problem.value[cables, 0])]
    way, cable = np.nonzero(table[:, required] == 0)
    value[block[required[cable]], way] = -np.inf

    # Most ways repeat an earlier one within a block.
    fingerprint = (takes @ np.random.default_rng(0).random(problem.value.size)).reshape(value.shape)
    order = np.argsort(fingerprint, axis=1, kind="stable")
    item, place = np.nonzero(np.diff(np.take_along_axis(fingerprint, order, axis=1)) == 0)
    value[item, order[item, place + 1]] = -np.inf
    use = (takes @ problem.use + starts @ sparse.csr_array(problem.start_use)).tocsr()
    blocked = Problem(value, use, problem.limit, np.zeros(blocks, np.int64))
    fitting = blocked.without_oversized().value
    can_fit = np.isfinite(fitting).any(axis=1)
    value[can_fit] = fitting[can_fit]
    return BlockProblem(blocked, block, table)


def _distinct(ways: Ints) -> Ints:
    return np.array(list({way.tobytes(): way for way in ways}.values()))


def _mended(problem: Problem, ways: Ints, merit: Floats) -> Ints:
    """Bring each way above the floors. Too small a project is dropped in one way, and grown in another."""
    mended = []
    for _, copies, choice in _batches(problem, ways):
        merits = np.tile(merit, (len(copies) // len(problem), 1))
        mended.append(trimmed(copies, choice, merits))
        if any((floor.weight >= 0).all() for floor in problem.project_floors):
            mended.append(trimmed(copies, extended(copies, choice, merits), merits))
    return np.concatenate(mended).reshape(-1, len(problem))


def _batches(problem: Problem, ways: Ints) -> Iterator[tuple[int, Problem, Ints]]:
    """Lay several ways side by side, each on its own copy of the items. Yield the first one's number too."""
    size = max(BATCH_ITEMS // len(problem), 1)
    for first in range(0, len(ways), size):
        count = len(part := ways[first : first + size])
        yield first, problem if count == 1 else _copies(problem, count), part.ravel()


def _copies(problem: Problem, count: int) -> Problem:
    """So many copies of the items, which share no joint. They have floors but no limits."""
    assert problem.joints is not None
    joints, copy, value = problem.joints, np.arange(count)[:, None], np.tile(problem.value, (count, 1))
    columns = (joints.indices + copy * joints.shape[1]).ravel()
    starts = np.append(0, joints.indptr[1:] + copy * joints.nnz)
    return Problem(
        value,
        sparse.csr_array((value.size, 0)),
        np.empty(0),
        np.tile(problem.group, count),
        sparse.csr_array((np.ones(len(columns)), columns, starts), (len(value), count * joints.shape[1])),
        project_floors=tuple(
            replace(floor, weight=np.tile(floor.weight, (count, 1))) for floor in problem.project_floors
        ),
    )


def project_ends(problem: Problem, choice: Ints) -> Problem:
    """Fix the inner cables of each project of `choice`, and leave the ends and all other cables free.

    A free cable pays for a start unless it adjoins a fixed cable of the same year.
    """
    assert problem.joints is not None and problem.start_use is not None and problem.start_value is not None
    count, options = problem.value.shape
    cable, joint = memberships(problem.joints)
    meeting = joint * options + choice[cable]
    is_shared = (np.bincount(meeting)[meeting] > 1) & (choice[cable] > 0)
    shared_joints = np.bincount(cable, is_shared, count)

    project = project_labels(problem.joints, choice)
    joined = np.flatnonzero(shared_joints)
    joined = joined[np.lexsort((-problem.value_of(choice)[joined], shared_joints[joined] < 2))]
    fixed = shared_joints > 1
    fixed[joined[np.unique(project[joined], return_index=True)[1]]] = True

    is_open = np.zeros((problem.joints.shape[1], options))
    is_open[joint[fixed[cable]], choice[cable[fixed[cable]]]] = 1
    pays = problem.joints @ is_open == 0
    pays[:, 0] = pays[fixed] = False
    leaders = problem.leaders(choice * fixed)
    pays[leaders, choice[leaders]] = True

    barred = fixed[:, None] & (np.arange(options) != choice[:, None])
    barred |= barred_changes(problem, choice)
    value = np.where(barred, -np.inf, problem.value + problem.start_value * pays)
    rows = np.flatnonzero(pays)
    starts = sparse.csr_array((np.ones(len(rows)), (rows, rows % options)), (count * options, options))
    use = (problem.use + starts @ sparse.csr_array(problem.start_use)).tocsr()
    return Problem(value, use, problem.limit, problem.group)
