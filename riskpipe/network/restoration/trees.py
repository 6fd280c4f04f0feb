"""Tree algorithms on whole arrays. A forest is an array of parents, with -1 at each root.

Each takes log2(depth) passes over the nodes, so a long chain costs little more than a bushy tree.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from riskpipe.arrays import Bools, Ints
from riskpipe.indexing import at, components, path_sums, subtree_sums


def preorder(parent: Ints) -> tuple[Ints, Ints]:
    """Number the nodes depth first. A node and its descendants have the numbers from `first` up to `stop`."""
    size = subtree_sums(parent, np.ones(len(parent), np.int64))
    order = np.argsort(parent, kind="stable")
    before = np.cumsum(size[order]) - size[order]
    eldest = np.diff(parent[order], prepend=-2) != 0
    offset = np.empty_like(size)
    offset[order] = before - np.maximum.accumulate(before * eldest)
    first = path_sums(parent, offset + (parent >= 0))
    return first, first + size


def common_ancestors(parent: Ints, group: Ints, node: Ints, count: int) -> Ints:
    """Return the lowest common ancestor of the nodes in each of `count` groups, or -1 if there is none."""
    found = np.full(count, -1)
    found[group] = node
    if (found[group] == node).all():
        return found
    first, stop = preorder(parent)
    low, high = np.full(count, len(parent)), np.full(count, -1)
    np.minimum.at(low, group, first[node])
    np.maximum.at(high, group, first[node])

    def falls_short(upper: Ints, groups: Ints) -> Bools:
        return (upper >= 0) & ((first[upper] > low[groups]) | (stop[upper] <= high[groups]))

    groups = np.flatnonzero(falls_short(found, np.arange(count)))
    jumps, highest = [parent], found[groups]
    while falls_short(jumps[-1][highest], groups).any():
        jumps.append(at(jumps[-1], jumps[-1]))
    for jump in reversed(jumps):
        highest = np.where(falls_short(jump[highest], groups), jump[highest], highest)
    found[groups] = parent[highest]
    return found


def blocks(count: int, u: Ints, v: Ints, fed: Ints) -> tuple[Ints, Ints]:
    """Return each node's block and head, in a graph that is supplied at the nodes `fed`.

    A node's head is the nearest node that every path from a supply passes, or -1. A block is the nodes under
    one head that stay connected without it. The method is that of Tarjan and Vishkin (1985), on a
    breadth-first tree.
    """
    root = count
    a, b = np.append(u, np.full(len(fed), root)), np.append(v, fed)
    graph = coo_array((np.ones(len(a)), (a, b)), shape=(count + 1, count + 1)).tocsr()
    parent = np.maximum(breadth_first_order(graph, root, directed=False)[1], -1).astype(np.int64)
    across = (parent[a] >= 0) & (parent[a] != b) & (parent[b] != a) & (a != b)
    a, b = a[across], b[across]

    # The tree edges above a node and above its parent share a loop if an edge leaves the parent's subtree.
    first, stop = preorder(parent)
    low, high = first.copy(), first.copy()
    np.minimum.at(low, np.append(a, b), first[np.append(b, a)])
    np.maximum.at(high, np.append(a, b), first[np.append(b, a)])
    ancestor = parent.copy()
    while len(a) and len(rows := np.flatnonzero(ancestor >= 0)):
        np.minimum.at(low, ancestor[rows], low[rows])
        np.maximum.at(high, ancestor[rows], high[rows])
        ancestor[rows] = ancestor[ancestor[rows]]
    leaves = np.flatnonzero((parent >= 0) & ((low < first[parent]) | (high >= stop[parent])))
    block = components(count + 1, np.append(a, leaves), np.append(b, parent[leaves]))

    head = np.full(count + 1, -1)
    top = np.flatnonzero((parent >= 0) & (parent != root) & (block != block[parent]))
    head[block[top]] = parent[top]
    return block[:count], head[block[:count]]
