"""Fitting listed projects into a few caps, by beam search (Lowerre 1976).

Projects that exclude each other form a block. Block after block is decided, and only the partial choices that
promise to lose least against the bound are carried on. A choice loses the regret of each way that it takes,
and what it leaves unused of each cap, at the cap's multiplier.

What is still to be lost is estimated for each cap by itself, by dynamic programming over the room left in it.
So the search sees early which amounts the remaining projects can fill, which a linear programme cannot.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from riskpipe.arrays import Floats, Ints
from riskpipe.indexing import components
from riskpipe.planning.model.joints import memberships
from riskpipe.planning.solver.problem import smallest

WIDTH, MOST_WAYS, STEPS = 200, 60, 2048
"""The partial choices kept, a block's ways, and the steps in which room is counted. More gain little."""
MOST_TABLES = 2500
"""Blocks times caps. A larger plan has projects so small that little of a cap is left unused anyway."""


def beam_search(
    value: Floats, use: Floats, claims: sparse.csr_array, caps: Floats, multipliers: Floats
) -> Ints | None:
    """Return projects of much `value` whose `use` fits the `caps`, or None if they are too many to search.

    `use` is (projects, caps) and nowhere negative. No two projects taken share a column of `claims`.
    """
    blocks = _ways(value - use @ multipliers, claims)
    if not 0 < len(blocks) * len(caps) <= MOST_TABLES:
        return None
    uses = [np.array([use[way].sum(axis=0) for _, way in block]).T for block in blocks]
    regrets = [np.array([loss for loss, _ in block]) for block in blocks]
    # One cap is filled after another, with the large projects first.
    order = np.lexsort(
        ([-(multipliers @ each).max() for each in uses], [each.any(axis=1).argmax() for each in uses])
    )
    step = np.where(caps > 0, caps, 1)[:, None] / (STEPS - 1)
    to_lose = [(multipliers[:, None] * step * np.arange(STEPS)).astype(np.float32)]
    for block in order[:0:-1]:
        to_lose.append(_before(to_lose[-1], np.rint(uses[block] / step).astype(np.int64), regrets[block]))

    # `room` is (caps, partial choices), and `lost` has the regret of each so far.
    room, lost, trail, rows = caps[:, None], np.zeros(1), [], np.arange(len(caps))[:, None] * STEPS
    for block, table in zip(order, reversed(to_lose), strict=True):
        room = (room[:, None] - uses[block][:, :, None]).reshape(len(caps), -1)
        count, lost = len(lost), (regrets[block][:, None] + lost).ravel()
        promise = lost + table.take(rows + (np.maximum(room, 0) / step + 0.5).astype(np.int64)).sum(axis=0)
        kept = smallest(np.where((room >= 0).all(axis=0), promise, np.inf), WIDTH)
        room, lost = room[:, kept], lost[kept]
        trail.append((block, *np.divmod(kept, count)))
    place, taken = (lost + multipliers @ room).argmin(), []
    for block, way, earlier in reversed(trail):
        taken += blocks[block][way[place]][1]
        place = earlier[place]
    return np.array(taken, np.int64)


def _ways(relaxed: Floats, claims: sparse.csr_array) -> list[list[tuple[float, list[int]]]]:
    """For each block, the regret and the projects of its best ways. The first way takes none."""
    (project, claim), count = memberships(claims), len(relaxed)
    block = components(count + claims.shape[1], project, count + claim)[:count]
    bits = [0] * count
    for own, bit in zip(project.tolist(), np.unique(claim, return_inverse=True)[1].tolist(), strict=True):
        bits[own] |= 1 << bit
    blocks: list[list[tuple[float, int, list[int]]]] = [[(0, 0, [])] for _ in np.unique(block)]
    for own in np.argsort(-relaxed, kind="stable").tolist():
        ways, gain = blocks[block[own]], float(relaxed[own])
        ways += [
            (loss - gain, held | bits[own], [*way, own]) for loss, held, way in ways if not held & bits[own]
        ]
        if len(ways) > MOST_WAYS:
            ways[1:] = sorted(ways[1:])[: MOST_WAYS - 1]
    least = [min(ways)[0] for ways in blocks]
    return [[(loss - least[block], way) for loss, _, way in ways] for block, ways in enumerate(blocks)]


def _before(after: NDArray[np.float32], steps: Ints, regrets: Floats) -> NDArray[np.float32]:
    """The least that is lost from a block on, by cap and room. `steps` are its use, by cap and way."""
    before = after + np.where(steps == 0, regrets, np.inf).min(axis=1, keepdims=True).astype(after.dtype)
    for cap, way in np.argwhere((steps > 0) & (steps < STEPS)).tolist():
        fitting = before[cap, steps[cap, way] :]
        np.minimum(fitting, after[cap, : len(fitting)] + float(regrets[way]), out=fitting)
    return before
