"""Keeping each project above its floors: what can be ruled out at once, and how a choice is mended."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import best_rows, components
from riskpipe.planning.model.joints import meetings, memberships
from riskpipe.planning.solver.problem import Problem, row_any

MOST_TRIMS = 60
"""A round takes a twentieth off a project, so these bring one down to a twentieth of its size."""
MOST_EXTENSIONS = 6
"""A project that lacks more cables than this is mostly filler, and not worth completing."""


def without_hopeless(problem: Problem) -> Problem:
    """Bar each option that no project could hold, even with all that might help it."""
    if problem.joints is None or not problem.project_floors:
        return problem
    value = problem.value.copy()
    item, option = np.nonzero(np.isfinite(value[:, 1:]))
    option += 1
    cell, meeting = meetings(problem.joints, item, option)
    cluster = components(len(item) + len(meeting), cell, len(item) + meeting)[: len(item)]
    for floor in problem.project_floors:
        weight = floor.weight[item, option]
        at_best = np.bincount(cluster, np.maximum(weight, 0))[cluster] + np.minimum(weight, 0)
        is_hopeless = floor.surplus(at_best, option) < 0
        value[item[is_hopeless], option[is_hopeless]] = -np.inf
    return replace(problem, value=value)


def with_mean_sizes(problem: Problem) -> Problem:
    """Add a limit for each floor on size: the mean project reaches it, since each one does.

    It bars no plan, but lets the multipliers and the bound take account of the floor.
    """
    for floor in problem.project_floors:
        if (floor.weight >= 0).all() and problem.start_use is not None:
            problem = replace(
                problem,
                use=sparse.hstack([problem.use, -floor.weight.reshape(-1, 1)], format="csr"),
                limit=np.append(problem.limit, 1e-6 * floor.least.max()),  # room for rounding
                start_use=np.column_stack([problem.start_use, floor.least]),
            )
    return problem


def trimmed(problem: Problem, choice: Ints, merit: Floats) -> Ints:
    """Take the items of least `merit` off each project that they pull below a floor, or else drop it.

    An item that must be replaced moves to its next year instead, so the result can still be below a floor.
    """
    if not problem.project_floors:
        return choice
    choice, allowed = choice.copy(), np.isfinite(problem.value)
    for _ in range(MOST_TRIMS):
        project, surplus = problem.surpluses(choice)
        if (surplus >= 0).all():
            break
        items = np.flatnonzero((project >= 0) & (surplus.min(axis=0) < 0)[project])
        own, option = project[items], choice[items]
        weights = np.array([floor.weight[items, option] for floor in problem.project_floors])
        burden = -weights[(surplus < 0).argmax(axis=0)[own], np.arange(len(items))]
        loss = np.divide(merit[items, option], burden, out=np.full(len(items), np.inf), where=burden > 0)
        order = np.lexsort((loss, ~allowed[items, 0], burden <= 0, own))
        place = np.empty(len(items), np.int64)
        place[order] = np.arange(len(items)) - np.searchsorted(own[order], own[order])
        is_worst = (place <= np.bincount(own)[own] // 20) & (burden > 0)
        leaving = items[is_worst | (np.bincount(own, burden > 0)[own] == 0)]
        later = (choice[leaving, None] + np.arange(1, problem.options + 1)) % problem.options
        next_open = later[np.arange(len(leaving)), allowed[leaving[:, None], later].argmax(axis=1)]
        choice[leaving] = np.where(allowed[leaving, 0], 0, next_open)
    return choice


def extended(problem: Problem, choice: Ints, merit: Floats) -> Ints:
    """Add to each project that is below a floor the neighbours of most `merit` that lift it."""
    assert problem.joints is not None
    choice = choice.copy()
    for _ in range(MOST_EXTENSIONS):
        project, surplus = problem.surpluses(choice)
        if (surplus >= 0).all():
            break
        items = np.flatnonzero((project >= 0) & (surplus.min(axis=0) < 0)[project])
        member, neighbour = (problem.joints[items] @ problem.joints.T).nonzero()
        own, option = project[items[member]], choice[items[member]]
        weights = np.array([floor.weight[neighbour, option] for floor in problem.project_floors])
        lifts = weights[(surplus < 0).argmax(axis=0)[own], np.arange(len(own))] > 0
        able = np.flatnonzero(lifts & (choice[neighbour] == 0) & np.isfinite(merit[neighbour, option]))
        if not len(able):
            break
        best = able[best_rows(own[able], -merit[neighbour[able], option[able]], neighbour[able])]
        choice[neighbour[best]] = option[best]
    return choice


def barred_changes(problem: Problem, choice: Ints) -> Bools:
    """By item and option: whether that change alone would leave a project of `choice` below a floor.

    It errs where a change splits a project, or touches one at two joints.
    """
    assert problem.joints is not None
    barred = np.zeros(problem.value.shape, bool)
    if not problem.project_floors:
        return barred
    project, surpluses = problem.surpluses(choice)
    chosen, options = np.flatnonzero(choice), np.arange(problem.options)
    own, option = project[chosen], choice[chosen]
    row, joint = memberships(problem.joints, chosen)
    first = np.unique(joint * problem.options + option[row], return_index=True)[1]
    row, joint, shape = row[first], joint[first], (problem.joints.shape[1], problem.options)
    for floor, surplus in zip(problem.project_floors, surpluses, strict=True):
        at_joint = np.zeros(shape)
        at_joint[joint, option[row]] = surplus[own[row]] + floor.least[option[row]]
        barred[:, 1:] |= (floor.surplus(floor.weight + problem.joints @ at_joint, options) < 0)[:, 1:]
        is_needed = (surplus[own] >= 0) & (surplus[own] < floor.weight[chosen, option])
        barred[chosen[is_needed & (np.bincount(own)[own] > 1)]] = True
    barred[chosen, option] = barred[choice == 0, 0] = False
    barred[~row_any(~barred & np.isfinite(problem.value))] = False  # a required item has to go somewhere
    return barred
