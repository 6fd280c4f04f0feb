"""The network, feeder, source and transformer of each cable."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Ints
from riskpipe.indexing import at, best_of, first_given, take
from riskpipe.network.topology.graph import Graph
from riskpipe.schema.base import TEXT

NO_NETWORK = "unassigned"


def name_networks(cables: pd.DataFrame, graph: Graph, neighbours: pd.DataFrame) -> pd.DataFrame:
    """Return each cable's `network_id`, `feeder_id`, `source_id`, `transformer_id`, `head` and `fed_by`.

    A network is named after its sources or transformers. Failing that it is the register's, or else a
    connected part named after its first cable. Cables that adjoin nothing share one network, since a single
    cable has no rate. `head` is the feeder's first cable, and `fed_by` the cable that feeds the transformer.
    """
    traced, branches, ids = graph.traced, graph.branches, cables["cable_id"]
    count, cable = len(traced.network), branches["cable"].to_numpy()
    part = traced.network[branches["node"]]
    cable_part = at(part, graph.cable_branch)
    network_id = first_given(fed_network_names(graph, cable_part), cables["network_id"])

    cable_part = _with_removed_cables(cable_part, neighbours)
    several = np.bincount(part, minlength=count) > 1
    first = at(np.where(several, best_of(count, part, cable), -1), cable_part)
    unnamed = network_id.isna().to_numpy()
    if unnamed.any():
        network_id = first_given(network_id, "part " + take(ids, np.where(unnamed, first, -1))).fillna(
            NO_NETWORK
        )

    feeder = branches["feeder"].to_numpy()
    heads = graph.branch[(traced.rank[graph.u] == 0) | (traced.rank[graph.v] == 0)]
    head = at(best_of(len(branches), feeder[heads], cable[heads], cable[heads])[feeder], graph.cable_branch)
    node = at(branches["node"], graph.cable_branch)
    feed = at(traced.source, node)
    source = at(graph.feeds["source"], feed)
    return pd.DataFrame(
        {
            "network_id": network_id,
            "feeder_id": take(ids, head),
            "source_id": take(graph.feeds["name"], source),
            "transformer_id": take(graph.feeds["name"], np.where(feed != source, feed, -1)),
            "head": head,
            "fed_by": at(cable, at(graph.fed_by, graph.cable_branch)),
        }
    )


def fed_network_names(graph: Graph, network: Ints) -> pd.Series:
    """Return the names of connected parts after what feeds them: "A", "A+B" or "A+B+3 more"."""
    node, ids = graph.feeds["node"].to_numpy(), graph.feeds["network_name"]
    attached = np.flatnonzero(node >= 0)
    fed, label, size = np.unique(
        graph.traced.network[node[attached]], return_inverse=True, return_counts=True
    )
    first = best_of(len(fed), label, attached)
    rest = attached != first[label]
    second = best_of(len(fed), label[rest], attached[rest])
    names = take(ids, first)
    if (size > 1).any():
        more = ("+" + pd.Series(size - 2).astype(TEXT) + " more").where(size > 2, "")
        names += ("+" + take(ids, second)).fillna("") + more
    return take(names, at(best_of(len(graph.traced.network), fed, np.arange(len(fed))), network))


def _with_removed_cables(part: Ints, neighbours: pd.DataFrame) -> Ints:
    """Give a removed cable that has no place in the graph the part of a neighbour."""
    a, b = neighbours["cable"].to_numpy(), neighbours["neighbour"].to_numpy()
    cable, other = np.append(a, b), np.append(b, a)
    lost = (part[cable] < 0) & (part[other] >= 0)
    return np.where(part >= 0, part, best_of(len(part), cable[lost], part[other[lost]]))
