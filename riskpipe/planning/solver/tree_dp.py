"""The best choice at given multipliers when adjoining cables share a mobilisation: a tree programme.

A joint is *open* in a set of years. A cable pays for its project's start unless the joint towards its tree's
root is open in its year; a joint pays for each open year but that of the cable on its root side. On a tree
this counts projects exactly, and max-sum message passing (Pearl 1988) finds the optimum, a level at a time.

Loops are cut at their least attractive cable. Ignoring a cut can only overstate the number of projects, which
suits the search for a plan. Crediting the cut cable with one start can only understate it, for a bound.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components, minimum_spanning_tree

from riskpipe.arrays import Floats, Ints
from riskpipe.planning.model.joints import memberships
from riskpipe.planning.solver.problem import in_order

MOST_STATES = 32
"""The sets of years that a joint may be open in. Members of a joint that would need more are cut off."""


@dataclass(frozen=True)
class _Level:
    """The joints at one depth, and the cables below them. Cables are counted in the forest's own order."""

    joints: Ints
    parent: Ints
    """For each joint, the cable on its root side."""
    cables: slice
    first: Ints
    """For each joint, where its cables begin within `cables`."""
    joint: Ints
    """For each of `cables`, its position among `joints`."""


class _States:
    """The sets of up to `size` years. State 0 is the empty set, and state t holds year t alone."""

    def __init__(self, options: int, size: int) -> None:
        sets = [years for k in range(size + 1) for years in combinations(range(1, options), k)]
        self.years = np.array([[*years, *[0] * (size - len(years))] for years in sets]).T
        holding = [[s for s, years in enumerate(sets) if t in years] for t in range(1, options)]
        self.holding = np.array([[0] * len(holding[0]), *holding]).T
        self.single = size == 1

    def best_year(self, by_option: Floats) -> Floats:
        """For each state, the largest value among its years. No year's value is below option 0's."""
        return by_option if self.single else by_option[self.years].max(axis=0)

    def best_state(self, by_state: Floats) -> Floats:
        """For each year, the largest value among the states that hold it; for option 0, that of state 0."""
        return by_state if self.single else by_state[self.holding].max(axis=0)


class SpanningTrees:
    """A spanning forest of cables and joints that keeps the links of the most `attractive` cables.

    Within the class, arrays have a row per option or state, since numpy reduces short rows slowly.
    """

    def __init__(self, joints: sparse.csr_array, attractive: Floats, options: int) -> None:
        count, years = joints.shape[0], options - 1
        rank = np.empty(count)
        rank[in_order(-attractive)] = np.arange(1, count + 1)
        cable, joint = _shared(*memberships(joints))
        all_links = np.bincount(cable, minlength=count)

        # A joint of d cables is worth opening in d // 2 years at most.
        size, needed = 1, min(int(np.bincount(joint).max(initial=0)) // 2, years)
        while size < needed and sum(comb(years, k) for k in range(size + 2)) <= MOST_STATES:
            size += 1
        if size < needed:
            order, fits = np.lexsort((rank[cable], joint)), np.empty(len(joint), bool)
            fits[order] = np.arange(len(joint)) - np.searchsorted(joint[order], joint[order]) <= 2 * size
            cable, joint = cable[fits], joint[fits]
        self._options, self._size, self._single = options, size, _States(options, 1)

        graph = _graph(count + int(joint.max(initial=-1)) + 1, cable, count + joint, rank[cable])
        ends = memberships(minimum_spanning_tree(graph, overwrite=True))
        self.cuts = all_links - np.bincount(ends[0], minlength=count)
        """For each cable, how many of its joints the forest leaves out."""
        self._arrange(count, *_shared(ends[0], ends[1] - count))

    def _arrange(self, count: int, cable: Ints, joint: Ints) -> None:
        """Order the cables by depth, with those of one joint side by side."""
        top = count + int(joint.max(initial=-1)) + 1
        links = _graph(top, cable, count + joint, np.ones(len(cable)))
        tree = connected_components(links, directed=False)[1][:count]
        roots = np.flatnonzero(np.diff(np.maximum.accumulate(tree), prepend=-1))
        self.root = roots[tree]
        """For each cable, the root of its tree."""
        ends = np.append(cable, np.full(len(roots), top)), np.append(count + joint, roots)
        visit, above = breadth_first_order(_graph(top + 1, *ends, np.ones(len(ends[0]))), top, directed=False)
        self._order, self._place = visit[visit < count].astype(np.int64), np.empty(count, np.int64)
        self._place[self._order] = np.arange(count)
        self._roots, self._others = slice(0, len(roots)), slice(len(roots), count)

        joint_above = above[self._order[self._others]]
        is_first = np.diff(joint_above, prepend=-1) != 0
        self._first, self._joint = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        self._parent = self._place[above[joint_above[self._first]]]
        self._levels: list[_Level] = []
        begin, edges = 0, np.append(self._first, len(is_first)) + len(roots)
        while begin < len(self._parent):
            end = int(self._parent.searchsorted(edges[begin]))
            cables, first = slice(edges[begin], edges[end]), edges[begin:end] - edges[begin]
            own = self._joint[cables.start - len(roots) : cables.stop - len(roots)] - begin
            self._levels.append(_Level(np.arange(begin, end), self._parent[begin:end], cables, first, own))
            begin = end

    def best(self, value: Floats, start: Floats) -> tuple[Ints, Ints]:
        """Return a choice of most `value` less `start` per project, and one cable for each project paid for.

        Cuts are ignored and a joint is open in one year only, so a project may be paid for more than once.
        """
        below, start = value.take(self._order, axis=0).T.copy(), start[:, None]
        opened = np.empty((len(start), len(self._parent)))
        for level, _, own, _ in self._gather(below, start, self._single):
            opened[:, level.joints[0] : level.joints[-1] + 1] = own
        states, picks = _best_given(opened, opened + start), _best_given(below - start, below)
        choice, cables = picks[0].astype(np.int64), np.arange(len(value))
        for level in self._levels:
            state = states[choice[level.parent], level.joints]
            choice[level.cables] = picks[state[level.joint], cables[level.cables]]

        above, pays = choice[self._parent], choice > 0
        state = states[above, np.arange(len(above))]
        shares = choice[self._others] == state[self._joint]
        earlier = np.cumsum(shares) - shares
        leads = (earlier == earlier[self._first][self._joint]) & (state != above)[self._joint]
        pays[self._others] &= leads | ~shares
        return choice[self._place], self._order[pays]

    def bound(self, value: Floats, start: Floats) -> tuple[float, Floats]:
        """Return a value that no choice exceeds, and by how much each option lowers it: its *regret*."""
        belief = (value + self.cuts[:, None] * start).take(self._order, axis=0).T.copy()
        start, states = start[:, None], _States(self._options, self._size)
        messages = list(self._gather(belief, start, states))
        belief[:, self._roots] -= start
        total = float(belief[:, self._roots].max(axis=0).sum())
        for level, offer, opened, message in reversed(messages):
            outside = belief[:, level.parent] - message
            outside = np.maximum(outside + start, outside.max(axis=0))
            others = (opened + states.best_year(outside)).take(level.joint, axis=1) - offer
            belief[:, level.cables] += np.maximum(others.max(axis=0) - start, states.best_state(others))
        return total, (belief.max(axis=0) - belief).T[self._place]

    def _gather(
        self, below: Floats, start: Floats, states: _States
    ) -> Iterator[tuple[_Level, Floats, Floats, Floats]]:
        """Add to each cable's options the best value of everything below it, from the leaves up."""
        opening, rows = start[states.years].sum(axis=0), np.arange(len(below))[:, None] * below.shape[1]
        for level in reversed(self._levels):
            own = below[:, level.cables]
            offer = states.best_year(np.maximum(own, (own - start).max(axis=0)))
            opened = np.add.reduceat(offer, level.first, axis=1) - opening
            message = np.maximum(states.best_state(opened) + start, opened.max(axis=0))
            np.add.at(below.ravel(), (rows + level.parent).ravel(), message.ravel())
            yield level, offer, opened, message


def _best_given(paying: Floats, free: Floats) -> NDArray[np.int8]:
    """For each option (rows), the first best one if it alone has its value in `free`, not in `paying`."""
    options, most = np.arange(len(paying), dtype=np.int8)[:, None], paying.max(axis=0)
    best = len(paying) - ((paying == most) * (len(paying) - options)).max(axis=0)
    return best + (options - best) * ((free > most) | ((free == most) & (options < best)))


def _graph(nodes: int, tail: Ints, head: Ints, weight: Floats) -> sparse.csr_array:
    """`tail` is in order."""
    starts = np.append(0, np.bincount(tail, minlength=nodes).cumsum())
    return sparse.csr_array((weight, head, starts), (nodes, nodes))


def _shared(cable: Ints, joint: Ints) -> tuple[Ints, Ints]:
    """Drop the joints with a single cable, and number the others from 0."""
    is_shared = np.bincount(joint) > 1
    keep = is_shared[joint]
    return cable[keep], (np.cumsum(is_shared) - 1)[joint[keep]]
