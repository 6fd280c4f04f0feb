"""The best choice at given multipliers when adjoining cables share a mobilisation: a tree programme.

A joint is *open* in a set of years. A cable pays for its project's start unless the joint towards its tree's
root is open in its year; a joint pays for each open year but that of the cable on its root side. On a tree
this counts projects exactly, and max-sum message passing (Pearl 1988) finds the optimum, a level at a time.

Loops are cut at their least attractive cable. Ignoring a cut can only overstate the number of projects, which
suits the search for a plan. Crediting the cut cable with one start can only understate it, for a bound.
"""

from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components, minimum_spanning_tree

from riskpipe.arrays import Floats, Ints
from riskpipe.planning.model.joints import memberships

MOST_STATES = 32
"""The sets of years that a joint may be open in. Members of a joint that would need more are cut off."""


@dataclass(frozen=True)
class _Level:
    """The joints at one depth, and the cables below them. Cables are counted in the forest's own order."""

    parent: Ints
    """For each joint, the cable on its root side."""
    cables: slice
    first: Ints
    """For each joint, where its cables begin within `cables`."""
    joint: Ints
    """For each of `cables`, its joint."""


class _States:
    """The sets of up to `size` years. State 0 is the empty set, and state t holds year t alone."""

    def __init__(self, options: int, size: int) -> None:
        sets = [years for k in range(size + 1) for years in combinations(range(1, options), k)]
        self.years = np.array([[*years, *[0] * (size - len(years))] for years in sets]).T
        self.holding = np.array(
            [[s for s, years in enumerate(sets) if t in years] for t in range(1, options)]
        ).T
        self.single = size == 1

    def best_year(self, by_option: Floats) -> Floats:
        """For each state, the largest value among its years. No year's value is below option 0's."""
        return by_option if self.single else by_option[:, self.years].max(axis=1)

    def best_state(self, by_state: Floats) -> Floats:
        """For each year, the largest value among the states that hold it."""
        return by_state[:, 1:] if self.single else by_state[:, self.holding].max(axis=1)


class SpanningTrees:
    """A spanning forest of cables and joints that keeps the links of the most `attractive` cables."""

    def __init__(self, joints: sparse.csr_array, attractive: Floats, options: int) -> None:
        count, years = joints.shape[0], options - 1
        rank = np.empty(count)
        rank[np.argsort(-attractive, kind="stable")] = np.arange(1, count + 1)
        cable, joint = _shared(*memberships(joints))
        all_links = np.bincount(cable, minlength=count)

        # A joint of d cables is worth opening in d // 2 years at most.
        size, needed = 1, min(int(np.bincount(joint).max(initial=0)) // 2, years)
        while size < needed and sum(comb(years, k) for k in range(size + 2)) <= MOST_STATES:
            size += 1
        if size < needed:
            order = np.lexsort((rank[cable], joint))
            cable, joint = cable[order], joint[order]
            fits = np.arange(len(joint)) - np.searchsorted(joint, joint) <= 2 * size
            cable, joint = cable[fits], joint[fits]
        self._single, self._wide = _States(options, 1), _States(options, size)

        nodes = count + int(joint.max(initial=-1)) + 1
        graph = sparse.csr_array((rank[cable], (cable, count + joint)), shape=(nodes, nodes))
        ends = np.sort(minimum_spanning_tree(graph).nonzero(), axis=0)
        self.cuts = all_links - np.bincount(ends[0], minlength=count)
        """For each cable, how many of its joints the forest leaves out."""
        self._arrange(count, *_shared(ends[0], ends[1] - count))

    def _arrange(self, count: int, cable: Ints, joint: Ints) -> None:
        """Order the cables by depth, with those of one joint side by side."""
        top = count + int(joint.max(initial=-1)) + 1
        links = sparse.csr_array((np.ones(len(cable)), (cable, count + joint)), shape=(top, top))
        tree = connected_components(links, directed=False)[1][:count]
        _, roots, tree = np.unique(tree, return_index=True, return_inverse=True)
        self.root = roots[tree]
        """For each cable, the root of its tree."""
        ends = (np.append(cable, roots), np.append(count + joint, np.full(len(roots), top)))
        hung = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(top + 1, top + 1))
        visit, above = breadth_first_order(hung, top, directed=False)
        self._order = visit[visit < count]
        self._place = np.argsort(self._order)
        self._roots = slice(0, len(roots))

        joint_above = above[self._order[len(roots) :]]
        parent = self._place[above[joint_above]]
        self._levels: list[_Level] = []
        begin = 0
        while begin < len(parent):
            end = int(np.searchsorted(parent, len(roots) + begin))
            is_first = np.diff(joint_above[begin:end], prepend=-1) != 0
            first, cables = np.flatnonzero(is_first), slice(len(roots) + begin, len(roots) + end)
            self._levels.append(_Level(parent[begin + first], cables, first, np.cumsum(is_first) - 1))
            begin = end

    def best(self, value: Floats, start: Floats) -> tuple[Ints, Ints]:
        """Return a choice of most `value` less `start` per project, and one cable for each project paid for.

        Cuts are ignored and a joint is open in one year only, so a project may be paid for more than once.
        """
        below = value[self._order]
        messages = self._gather(below, start, self._single)
        refund, own = np.diag(start), start * (1 - np.eye(len(start)))
        choice, pays = np.empty(len(below), np.int64), np.ones(len(below), bool)
        choice[self._roots] = (below[self._roots] - start).argmax(axis=1)
        for level, (_, opened, _) in zip(self._levels, messages, strict=True):
            above = choice[level.parent]
            state = (opened + refund[above]).argmax(axis=1)
            picked = (below[level.cables] - own[state[level.joint]]).argmax(axis=1)
            shares = picked == state[level.joint]
            earlier = np.cumsum(shares) - shares
            leads = (earlier == earlier[level.first][level.joint]) & (state != above)[level.joint]
            choice[level.cables], pays[level.cables] = picked, leads | ~shares
        return choice[self._place], self._order[pays & (choice > 0)]

    def bound(self, value: Floats, start: Floats) -> tuple[float, Floats]:
        """Return a value that no choice exceeds, and by how much each option lowers it: its *regret*."""
        belief, states = (value + self.cuts[:, None] * start)[self._order], self._wide
        messages = self._gather(belief, start, states)
        belief[self._roots] -= start
        total = float(belief[self._roots].max(axis=1).sum())
        for level, (offer, opened, message) in zip(self._levels, messages, strict=True):
            outside = belief[level.parent] - message
            outside = np.maximum(outside + start, outside.max(axis=1, keepdims=True))
            others = (opened + states.best_year(outside))[level.joint] - offer
            down = others.max(axis=1, keepdims=True) - start
            down[:, 1:] = np.maximum(down[:, 1:], states.best_state(others))
            belief[level.cables] += down
        return total, (belief.max(axis=1, keepdims=True) - belief)[self._place]

    def _gather(self, below: Floats, start: Floats, states: _States) -> list[tuple[Floats, Floats, Floats]]:
        """Add to each cable's options the best value of everything below it, from the leaves up."""
        opening = start[states.years].sum(axis=0)
        messages = []
        for level in reversed(self._levels):
            own = below[level.cables]
            offer = states.best_year(np.maximum(own, (own - start).max(axis=1, keepdims=True)))
            opened = np.add.reduceat(offer, level.first) - opening
            message = np.repeat(opened.max(axis=1, keepdims=True), len(start), axis=1)
            np.maximum(message[:, 1:], states.best_state(opened) + start[1:], out=message[:, 1:])
            np.add.at(below, level.parent, message)
            messages.append((offer, opened, message))
        return messages[::-1]


def _shared(cable: Ints, joint: Ints) -> tuple[Ints, Ints]:
    """Drop the joints with a single cable, and number the others from 0."""
    is_shared = np.bincount(joint) > 1
    keep = is_shared[joint]
    return cable[keep], (np.cumsum(is_shared) - 1)[joint[keep]]
