"""What a name in an outage log stands for: its cables, and the customers that it serves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.arrays import Ints
from riskpipe.indexing import at, find, find_loosely, join, pair_numbers, sums, take
from riskpipe.inputs.parsing.text import arrow
from riskpipe.network.results import Network
from riskpipe.network.topology.graph import Graph
from riskpipe.network.topology.networks import fed_network_names
from riskpipe.schema.base import TEXT

KINDS = {
    "network": "network_id",
    "register": "register_network_id",
    "transformer": "transformer_id",
    "source": "source_id",
    "breaker": "breaker_id",
    "feeder": "feeder_id",
}
"""The kinds of name with their column of `Network.cables`, in the order in which a name is looked up."""


@dataclass(frozen=True)
class NamedAreas:
    area: Ints
    """By name asked for: its row of `table`, or -1."""
    table: pd.DataFrame
    """kind, name and customers (NaN without connections)."""
    cables: pd.DataFrame
    """area, cable: the cables that bear the name. Those of a source are the ones at its own level."""
    behind: pd.DataFrame
    """area, cable: the further cables that it feeds through transformers."""


def areas_of(cables: pd.DataFrame, attached: pd.DataFrame | None, graph: Graph) -> pd.DataFrame:
    """Return `Network.areas`. A customer counts for each name on its way from the source, once."""
    feeds = graph.feeds
    steps: list[tuple[Ints, Ints]] = []
    if attached is not None:
        node, edge = attached["node"].to_numpy(), attached["edge"].to_numpy()
        first, place = pair_numbers(edge + 1, node + 1)
        node, edge, weight = node[first], edge[first], sums(place, attached["customers"], len(first))
        while not steps or (node >= 0).any():
            steps.append(
                (at(graph.branches["cable"].to_numpy()[graph.branch], edge), at(graph.traced.source, node))
            )
            node = graph.supply_of(node)
            edge = at(graph.traced.feeding_edge, node)
    transformer = np.where(feeds["supply"] >= 0, np.arange(len(feeds)), -1)
    part = at(graph.traced.network, at(feeds["node"], transformer))
    at_busbar = {
        "network": fed_network_names(graph, part),
        "transformer": take(feeds["name"], transformer),
        "source": take(feeds["name"], feeds["source"].to_numpy()),
    }
    texts, customers = [], []
    for kind, column in KINDS.items():
        given = [cables[column].astype(TEXT), *([at_busbar[kind]] if kind in at_busbar else [])]
        code, names = _sorted_codes(given)
        of_feed = code[len(cables) :] if kind in at_busbar else np.full(len(feeds), -1)
        served = np.full(len(names), np.nan if attached is None else 0.0)
        met: list[Ints] = []
        for cable, feed in steps if len(names) else ():
            own = np.where(cable >= 0, at(code, cable), at(of_feed, feed))
            new = np.all([own != earlier for earlier in (-1, *met)], axis=0)
            served += sums(own[new], weight[new], len(names))
            met.append(own)
        texts.append(names)
        customers.append(served)
    return pd.DataFrame(
        {
            "kind": take(
                pd.Series(list(KINDS), dtype=TEXT), np.repeat(range(len(KINDS)), list(map(len, texts)))
            ),
            "name": pd.arrays.ArrowStringArray(pa.concat_arrays(texts)),
            "customers": np.concatenate(customers),
        }
    )


def _sorted_codes(columns: list[pd.Series]) -> tuple[Ints, pa.Array]:
    """Return the place of each text among the distinct ones in order, or -1, and those."""
    encoded = pa.concat_arrays([arrow(column) for column in columns]).dictionary_encode()
    order = pc.sort_indices(encoded.dictionary).to_numpy()
    return at(np.argsort(order), encoded.indices.fill_null(-1).to_numpy()), encoded.dictionary.take(order)


def find_areas(network: Network, names: pd.Series) -> NamedAreas:
    """Look up names of networks, feeders, transformers, sources or feeder breakers, in any letter case."""
    known, cables = network.areas, network.cables
    row = find(names, known["name"])
    if (row < 0).any():
        distinct = known["name"].drop_duplicates()
        loose = at(distinct.index, find_loosely(names.where(row < 0), distinct))
        row = np.maximum(row, loose)
    rows = np.unique(row[row >= 0])
    table = known.iloc[rows].reset_index(drop=True)

    pairs = [np.zeros((2, 0), np.int64)]
    for kind, wanted in table.groupby("kind")["name"]:
        area = at(wanted.index, find(cables[KINDS[str(kind)]], wanted))
        if kind == "source":
            area[cables["fed_by"].to_numpy() >= 0] = -1
        pairs.append(np.array([area[area >= 0], np.flatnonzero(area >= 0)]))
    area, cable = own = np.concatenate(pairs, axis=1)

    lower, fed_by = [np.zeros((2, 0), np.int64)], cables["fed_by"].to_numpy()
    while len(cable):
        i, cable = join(cable, fed_by)
        area = area[i]
        lower.append(np.array([area, cable]))
    own_keys, lower_keys = (a * len(cables) + c for a, c in (own, np.concatenate(lower, axis=1)))
    frames = (
        pd.DataFrame(dict(zip(("area", "cable"), np.divmod(keys, len(cables)), strict=True)))
        for keys in (
            np.sort(own_keys),
            np.setdiff1d(np.sort(pd.unique(lower_keys)), pd.unique(own_keys), assume_unique=True),
        )
    )
    return NamedAreas(np.where(row >= 0, np.searchsorted(rows, row), -1), table, *frames)
