"""The generator's MV network, and its truth against a plain search."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

from riskpipe.sample import generate_town, write_town
from riskpipe.sample.geography import streets

STEPS = ["customers_back_remote", "customers_back_switched", "customers_back_repaired"]


@pytest.fixture(scope="module")
def town():
    return generate_town(2000, 2, medium_voltage=True)


def wiring(mv):
    """Each segment is a node between its two ends, so that a device is the edge to one of them."""
    graph = nx.Graph()
    for segment in mv.segments.itertuples():
        graph.add_edges_from((segment.segment_id, end) for end in (segment.from_node, segment.to_node))
    for device in mv.switchgear.itertuples():
        graph.edges[device.segment_id, device.node]["device"] = device
    return graph


def reach(graph, start, passes):
    view = nx.subgraph_view(graph, filter_edge=lambda a, b: passes(graph.edges[a, b].get("device")))
    return nx.node_connected_component(view, start)


def is_closed(device):
    return device is None or not device.normally_open


@pytest.mark.slow
def test_the_low_voltage_town_is_the_same_without_it(tmp_path):
    one, other = (
        write_town(tmp_path / str(mv), 300, 4, plain=True, medium_voltage=mv) for mv in (False, True)
    )
    assert one.medium_voltage is None
    assert not list((tmp_path / "False").rglob("mv_*"))
    for name in ("segments", "connections", "sources", "trees", "gas_works"):
        assert_geodataframe_equal(getattr(one, name), getattr(other, name))
    for name in ("riskpipe.toml", "outages.csv", "truth/cables.csv"):
        assert (tmp_path / "False" / name).read_bytes() == (tmp_path / "True" / name).read_bytes()


@pytest.mark.parametrize(("cables", "seed", "towns"), [(100, 0, 1), (100, 1, 1), (137, 3, 1), (3000, 3, 3)])
def test_every_substation_is_on_a_ring_with_one_open_point(cables, seed, towns, monkeypatch):
    monkeypatch.setattr(streets, "LARGEST_TOWN_M", 50_000)
    town = generate_town(cables, seed, medium_voltage=True)
    mv, graph = town.medium_voltage, wiring(town.medium_voltage)
    assert len(mv.primaries) == towns
    assert all(graph.degree(node) == 2 for node in set(graph) - set(mv.primaries["node"]))
    fed = [reach(graph, primary, is_closed) for primary in mv.primaries["node"]]
    assert sum(map(len, fed)) == len(graph)
    assert set(town.sources["source_id"]) <= set(graph)
    rings = mv.switchgear["normally_open"].sum()
    assert len(nx.cycle_basis(graph)) == rings == (mv.switchgear["kind"] == "breaker").sum() / 2


def test_the_lines_meet_where_their_nodes_say(town):
    mv = town.medium_voltage
    tips = [shapely.get_point(mv.segments.geometry.to_numpy(), end) for end in (0, -1)]
    nodes = [
        mv.segments["from_node"],
        mv.segments["to_node"],
        town.sources["source_id"],
        mv.primaries["node"],
    ]
    points = shapely.get_coordinates([*tips[0], *tips[1], *town.sources.geometry, *mv.primaries.geometry])
    places = pd.DataFrame(points).groupby(np.concatenate(nodes))
    assert (places.max() - places.min()).to_numpy().max() < 0.02
    by_cable = mv.segments.length.groupby(mv.truth.segments["true_cable"]).sum()
    assert by_cable.to_numpy() == pytest.approx(mv.truth.cables["length_m"].to_numpy(), abs=0.1)


def test_the_true_restoration_equals_a_search_for_each_cable(town):
    mv, graph = town.medium_voltage, wiring(town.medium_voltage)
    houses, (primary,) = town.truth.connections["source_id"].value_counts(), mv.primaries["node"]

    low = town.segments.assign(
        source_id=town.truth.cables["source_id"][town.truth.segments["true_cable"]].array
    )
    low = low[low["removed"].isna()]
    links, closed = low[low["normally_open"]], low[~low["normally_open"]]
    link, cable = closed.sindex.query(links.boundary, predicate="intersects")
    met = closed["source_id"].iloc[cable].groupby(link).agg(set)
    linked = set().union(*(sources for sources in met if len(sources) > 1))

    def dark(fault, can_switch):
        zone = reach(graph, fault, lambda device: is_closed(device) and not (device and can_switch(device)))
        rest = nx.restricted_view(graph, zone, [])
        return set(houses.index) - reach(
            rest, primary, lambda device: is_closed(device) or can_switch(device)
        )

    for cable in mv.truth.cables.drop_duplicates(["feeder", *STEPS]).itertuples():
        off = [
            reach(
                graph,
                cable.segment_id,
                lambda device: is_closed(device) and getattr(device, "kind", "") != "breaker",
            ),
            dark(cable.segment_id, lambda device: device.remote),
            dark(cable.segment_id, lambda _: True) - linked,
        ]
        counts = [houses[houses.index.isin(substations)].sum() for substations in off]
        assert [getattr(cable, step) for step in STEPS] == list(-np.diff(counts, append=0))
    assert (mv.truth.cables[STEPS] > 0).any().all()


def test_the_stages_of_the_log_add_up_to_the_truth(town):
    log, truth = town.medium_voltage.outages, town.medium_voltage.truth
    minutes = (log["restored"] - log["started"]).dt.total_seconds() / 60
    sums = log.assign(customer_minutes=log["customers"] * minutes).groupby("outage_id")
    totals = ["customers", "customer_minutes"]
    assert sums[totals].sum().to_numpy() == pytest.approx(truth.outages[totals].to_numpy())
    assert sums.size().max() > 1
    today = truth.cables["customers"][truth.outages["true_cable"]].to_numpy()
    assert (truth.outages["customers"] <= today).all()
    assert truth.segments["is_repair_piece"].sum() == (truth.outages["piece"] != "absent").sum()
