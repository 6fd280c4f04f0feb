"""The trace: which source feeds each line, through which feeder, and what depends on it.

It knows only nodes and edges. Loops are found by giving each edge outside a spanning tree a seeded random
62-bit mark, added at one end and subtracted at the other: a tree edge is the only supply of its subtree when
the marks in that subtree cancel.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import at, best_of, components, subtree_sums


@dataclass(frozen=True)
class Trace:
    network: Ints
    """By node: its connected part."""
    source: Ints
    """By node: the source that feeds it, which in a meshed network is the nearest by cable."""
    rank: Ints
    """By node: its place in a breadth-first search from the sources; -1 if it is not reached."""
    feeding_edge: Ints
    """By node: the edge over which that search reached it."""
    feeder: Ints
    """By edge: its connected part once the sources are taken out."""
    in_loop: Bools
    """By edge: it is reached, and there is a way round it, possibly from another source."""
    closes_loop: Bools
    """By edge: one for each independent loop."""


def trace(count: int, u: Ints, v: Ints, length_m: Floats, source_node: Ints) -> Trace:
    """Trace a graph of `count` nodes and edges from `u` to `v`. A source without a node has -1."""
    attached = np.flatnonzero(source_node >= 0)
    source_at = best_of(count, source_node[attached], attached)
    is_source = source_at >= 0
    network = components(count, u, v)

    inner = ~is_source[u] & ~is_source[v]
    part = components(count, u[inner], v[inner])
    far = np.where(is_source[u], v, u)
    feeder = np.where(is_source[far], count + np.arange(len(u)), part[far])

    # All sources become one root, so that a path between two of them is a loop like any other.
    a, b = np.where(is_source[u], count, u), np.where(is_source[v], count, v)
    graph = coo_array((np.ones(len(u)), (a, b)), shape=(count + 1, count + 1)).tocsr()
    order, parent = breadth_first_order(graph, count, directed=False)
    parent = np.maximum(parent, -1).astype(np.int64)
    rank = np.full(count + 1, -1)
    rank[order] = np.arange(len(order))
    child = np.where(rank[a] > rank[b], a, b)
    in_tree = np.flatnonzero(parent[child] == a + b - child)
    feeding_edge = best_of(count + 1, child[in_tree], in_tree)

    closes_loop = (rank[a] >= 0) & (feeding_edge[child] != np.arange(len(u)))
    in_loop = closes_loop.copy()
    if closes_loop.any():
        marks = np.random.default_rng(0).integers(1, 2**62, closes_loop.sum())
        net = np.zeros(count + 1, np.int64)
        np.add.at(net, a[closes_loop], marks)
        np.subtract.at(net, b[closes_loop], marks)
        in_loop |= subtree_sums(parent, net)[child] != 0

    source = _nearest_source(u, v, length_m, source_at, network)
    rank = np.where(is_source, 0, rank[:count])
    return Trace(network, source, rank, feeding_edge[:count], feeder, in_loop, closes_loop)


def _nearest_source(u: Ints, v: Ints, length_m: Floats, source_at: Ints, network: Ints) -> Ints:
    count, nodes = len(network), np.flatnonzero(source_at >= 0)
    source = best_of(count, network[nodes], source_at[nodes])[network]
    meshed = np.bincount(network[nodes], minlength=count)[network] > 1
    if meshed.any():
        edges = np.flatnonzero(meshed[u])
        edges = edges[np.argsort(length_m[edges], kind="stable")]
        # A sparse matrix would add up parallel edges, and take a length of zero for no edge.
        edges = edges[np.unique(u[edges] * count + v[edges], return_index=True)[1]]
        graph = coo_array((length_m[edges] + 1e-9, (u[edges], v[edges])), shape=(count, count)).tocsr()
        starts = nodes[meshed[nodes]]
        _, _, origin = dijkstra(
            graph, directed=False, indices=starts, return_predecessors=True, min_only=True
        )
        source[meshed] = source_at[origin[meshed]]
    return source


def dependence(traced: Trace, u: Ints, v: Ints, branch: Ints, count: int) -> tuple[Ints, Ints]:
    """Return for each node, and for each of `count` branches, the nearest branch whose loss cuts it off.

    `branch` groups the edges that fail together. A node in a loop depends on what feeds the loop, unless the
    loop passes it within a single branch.
    """
    nodes, rank, looped = len(traced.rank), traced.rank, np.flatnonzero(traced.in_loop)
    guard = at(branch, traced.feeding_edge)
    beyond_loop = guard
    if len(looped):
        mesh = components(nodes, u[looped], v[looped])
        beyond_loop = guard[best_of(nodes, mesh, np.arange(nodes), rank)[mesh]]
        touched, by = np.append(u[looped], v[looped]), np.tile(branch[looped], 2)
        at_joint = np.zeros(nodes, bool)
        at_joint[touched[by != guard[touched]]] = True
        guard = np.where(at_joint, beyond_loop, guard)

    reached = np.flatnonzero(rank[u] >= 0)
    upper = np.where(rank[u] <= rank[v], u, v)
    entry = best_of(count, branch[reached], reached, rank[upper[reached]])
    top = at(upper, entry)
    return guard, np.where(at(traced.in_loop, entry, False), at(beyond_loop, top), at(guard, top))


def energise(count: int, u: Ints, v: Ints, transforms: Bools, sources: Ints) -> tuple[Ints, Bools, Bools]:
    """Return each node's network and whether it is supplied, and the edges that conduct one way only.

    A transformer feeds `v` from `u`, and never back. One whose sides are joined by another route, such as a
    regulator with a closed bypass, is part of the network like any line.
    """
    part = components(count, u[~transforms], v[~transforms])
    high = np.append(part[u[transforms]], np.full(len(sources), count))
    low = np.append(part[v[transforms]], part[sources])
    graph = coo_array((np.ones(len(high)), (high, low)), shape=(count + 1, count + 1)).tocsr()
    supplied = np.zeros(count + 1, bool)
    supplied[breadth_first_order(graph, count, return_predecessors=False)] = True
    network = connected_components(graph[:count, :count], connection="strong")[1].astype(np.int64)[part]
    return network, supplied[part], transforms & (network[u] != network[v])
