"""The trace beside networkx, on the same radial network with a few loops."""

import networkx as nx
import numpy as np

from benchmarks.figures import Figure, show, timed
from riskpipe.arrays import Ints
from riskpipe.indexing import at, subtree_sums, sums
from riskpipe.network.topology.trace import dependence, trace

NODES_PER_SOURCE = 200


def random_network(nodes: int, seed: int = 0) -> tuple[Ints, Ints, Ints]:
    """Return the edges' two nodes and the sources' nodes. One network in ten has a loop."""
    rng = np.random.default_rng(seed)
    sources = np.arange(0, nodes, NODES_PER_SOURCE)
    child = np.setdiff1d(np.arange(nodes), sources)
    parent = np.maximum(child - rng.geometric(0.5, len(child)), child - child % NODES_PER_SOURCE)
    ties = sources[::10] + NODES_PER_SOURCE // 2
    label = rng.permutation(nodes)
    return label[np.append(parent, ties)], label[np.append(child, ties + 20)], label[sources]


def ours(nodes: int, u: Ints, v: Ints, sources: Ints) -> tuple[Ints, Ints]:
    """Return each node's source, and how many nodes each edge's loss would cut off."""
    traced = trace(nodes, u, v, np.ones(len(u)), sources)
    guard, upstream = dependence(traced, u, v, np.arange(len(u)), len(u))
    return at(sources, traced.source), subtree_sums(upstream, sums(guard[guard >= 0], None, len(u)))


def with_networkx(nodes: int, u: Ints, v: Ints, sources: Ints) -> tuple[Ints, Ints]:
    """Return the same from one breadth-first search per source, and the cycles where there are any."""
    graph = nx.Graph()
    graph.add_edges_from(
        (a, b, {"row": row}) for row, (a, b) in enumerate(zip(u.tolist(), v.tolist(), strict=True))
    )
    source, beyond, cut_off = [-1] * nodes, [1] * nodes, [0] * len(u)
    for start in sources.tolist():
        tree = list(nx.bfs_edges(graph, start))
        source[start] = start
        for parent, child in reversed(tree):
            source[child] = start
            beyond[parent] += beyond[child]
            cut_off[graph[parent][child]["row"]] = beyond[child]
        if sum(len(graph[child]) for _, child in tree) + len(graph[start]) > 2 * len(tree):
            for loop in nx.cycle_basis(nx.Graph(graph.subgraph([start, *(child for _, child in tree)]))):
                for a, b in nx.utils.pairwise(loop, cyclic=True):
                    cut_off[graph[a][b]["row"]] = 0
    return np.array(source), np.array(cut_off)


def measure(quick: bool = False) -> list[Figure]:
    nodes = 100_000 if quick else 1_000_000
    network = random_network(nodes)
    answer, our_seconds = timed(lambda: ours(nodes, *network))
    theirs, their_seconds = timed(lambda: with_networkx(nodes, *network))
    if not all(np.array_equal(a, b) for a, b in zip(answer, theirs, strict=True)):
        raise AssertionError("the trace and networkx disagree")
    return [
        Figure(f"Trace of {nodes:,} nodes: sources, loops and downstream counts", our_seconds, "s"),
        Figure("The same with networkx", their_seconds, "s"),
        Figure("Trace, speed against networkx", their_seconds / our_seconds, "×", at_least=1),
    ]


if __name__ == "__main__":
    show(measure())
