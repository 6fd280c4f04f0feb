"""The solver on plain arrays, against a search for each fault."""

import networkx as nx
import numpy as np
import pytest

from riskpipe.network.restoration.solver import Grid, solve_restoration
from riskpipe.network.restoration.trees import common_ancestors
from riskpipe.schema.inputs import DEVICE_KINDS
from tests.network.restoration.brute_force import Edge, still_off


def solved(count, edges, sources):
    """For a fault at each node, who is off after each step. Node i has a load of 2^i, so a sum names them."""
    a, b, kind, is_open, remote = map(np.array, zip(*edges, strict=True))
    kind = np.array([DEVICE_KINDS.index(name) for name in kind])
    restoration = solve_restoration(Grid(count, a, b, kind, is_open, remote, np.array(sources)))
    off = restoration.off(np.arange(count), 2.0 ** np.arange(count))[restoration.zone]
    return [
        tuple({i for i in range(count) if int(total) >> i & 1} for total in row) if live else None
        for row, live in zip(off, restoration.supplied[restoration.zone], strict=True)
    ]


def random_grid(rng):
    """Up to three levels, each a forest with further edges, under any number of transformers."""
    sizes = rng.integers(3, 17, rng.integers(1, 4))
    starts, edges = np.append(0, sizes.cumsum()), []
    kinds, remote_share = rng.dirichlet(np.ones(4)), rng.random()

    def add(a, b, open_share, kind=None):
        kind = kind or rng.choice(["link", "switch", "fuse", "breaker"], p=kinds)
        edges.append(Edge(int(a), int(b), kind, rng.random() < open_share, rng.random() < remote_share))

    for level, (first, size) in enumerate(zip(starts, sizes, strict=False)):
        for node in range(1, size):
            if rng.random() < 0.9:
                add(first + max(node - rng.geometric(0.5), 0), first + node, 0.03)
        for _ in range(rng.integers(0, 6)):
            add(*(first + rng.integers(0, size, 2)), 0.6)
        for _ in range(rng.integers(1, 4) if level else 0):
            add(rng.integers(0, first), first + rng.integers(0, size), 0.15, "transformer")
    return int(starts[-1]), edges, [0, *rng.integers(0, starts[-1], rng.integers(0, 3)).tolist()]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_random_grids_equal_brute_force(seed):
    rng, by_remote, by_hand = np.random.default_rng(seed), 0, 0
    for _ in range(50):
        count, edges, sources = random_grid(rng)
        for fault, ours in enumerate(solved(count, edges, sources)):
            expected = still_off(edges, sources, fault)
            if expected and not expected[0] & set(sources):  # a source always has protection before a line
                assert ours == expected, (edges, sources, fault)
                by_remote, by_hand = by_remote + (ours[0] != ours[1]), by_hand + (ours[1] != ours[2])
            assert (ours is None) == (expected is None)
    assert min(by_remote, by_hand) > 50


def test_a_fuse_conducts_for_a_fault_above_it_when_switching_remotely():
    """The remote switch 1-2 is bypassed through the fused ring 1-3-2."""
    edges = [Edge(0, 1, "breaker"), Edge(1, 2, "switch", remote=True), Edge(1, 3, "fuse"), Edge(3, 2, "fuse")]
    assert solved(4, edges, [0])[2] == ({1, 2, 3}, {1, 2, 3}, {2})


def test_a_lower_level_does_not_feed_a_higher_one():
    edges = [
        Edge(0, 1, "breaker"),
        Edge(1, 2, "switch"),
        Edge(2, 3, "transformer"),
        Edge(0, 4, "transformer"),
    ]
    assert solved(5, [*edges, Edge(3, 4, "switch", is_open=True)], [0])[1] == ({1, 2, 3}, {1, 2, 3}, {1, 2})


def test_a_transformer_with_a_closed_bypass_is_one_more_path():
    edges = [Edge(0, 1, "breaker"), Edge(1, 2, "transformer"), Edge(1, 2, "switch"), Edge(2, 3, "fuse")]
    assert solved(4, edges, [0])[2] == ({1, 2, 3}, {1, 2, 3}, {2, 3})


def test_common_ancestors_equal_networkx_on_a_deep_tree():
    rng = np.random.default_rng(1)
    parent = np.append(-1, np.maximum(np.arange(1, 600) - rng.geometric(0.4, 599), 0))
    tree, pairs = (
        nx.DiGraph([(p, i) for i, p in enumerate(parent.tolist()) if i]),
        rng.integers(0, 600, (200, 2)),
    )
    expected = dict(nx.tree_all_pairs_lowest_common_ancestor(tree, 0, list(map(tuple, pairs.tolist()))))
    found = common_ancestors(parent, np.repeat(np.arange(200), 2), pairs.ravel(), 200)
    assert found.tolist() == [expected[a, b] for a, b in pairs.tolist()]
