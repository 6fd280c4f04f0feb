"""How lines join, which source feeds them, and who depends on them."""

import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from riskpipe.network.topology.lines import Lines
from riskpipe.schema.network import TABLES
from tests.network.made import column, edge, found, house, line, network_of, source


def reached(network):
    return set(network.cables.loc[network.cables["feeder_id"].notna(), "cable_id"])


@pytest.mark.parametrize(
    ("other", "joined"),
    [
        pytest.param([100, 150], True, id="end to end"),
        pytest.param([100.4, 150], True, id="a gap within the tolerance"),
        pytest.param([100.6, 150], False, id="a wider gap"),
        pytest.param([50, (50, 40)], True, id="an end on the middle"),
        pytest.param([(50, 0.4), (50, 40)], True, id="just short of the middle"),
        pytest.param([(50, -0.4), (50, 40)], True, id="just past the middle"),
        pytest.param([(50, -40), (50, 40)], False, id="crossing"),
        pytest.param([(50, -40), 50, (50, 40)], False, id="crossing at a vertex"),
        pytest.param([(100, -40), (100, 40)], True, id="its middle on our end"),
    ],
)
def test_which_lines_join(other, joined):
    network = network_of([line("a", 0, 100), line("b", *other)], None, [source("S", 0)])
    assert ("b" in reached(network)) == joined
    assert len(found(network, "an island")) == (not joined)


def test_two_branches_that_end_on_the_same_middle_both_join():
    segments = [line("a", 0, 100), line("b", 50, (50, 40)), line("c", 50, (50, -40))]
    assert reached(network_of(segments, None, [source("S", 0)])) == {"a", "b", "c"}


def test_node_ids_overrule_the_drawing():
    segments = [
        line("a", 0, 100, from_node="1", to_node="2"),
        line("far", 200, 300, from_node="2", to_node="3"),
        line("touching", 100, (100, 50), from_node="4", to_node="5"),
    ]
    assert reached(network_of(segments, None, [source("S", node="1")])) == {"a", "far"}


def test_a_line_drawn_against_its_node_ids_is_fed_at_the_right_end():
    segments = [
        line("a", 100, 0, from_node="1", to_node="2"),
        line("b", 100, 200, from_node="2", to_node="3"),
    ]
    network = network_of(segments, None, [source("S", 0)])
    assert column(network.cables, "feeder_id") == {"a": "a", "b": "a"}


def test_the_parts_of_a_multi_part_line_are_not_bridged():
    parts = shapely.MultiLineString([[(0, 0), (40, 0)], [(60, 0), (100, 0)]])
    segments = [line("a", 0, 80, geometry=parts), line("b", 50, (50, 40)), line("c", 80, (80, 40))]
    assert reached(network_of(segments, None, [source("S", 0)])) == {"a", "c"}


@pytest.mark.parametrize("offset_m", [0, 0.3])
def test_feeders_that_share_a_trench_stay_apart(offset_m):
    segments = [line("a", 0, 100), line("b", (0, -50), (20, -50), (20, -offset_m), (70, -offset_m))]
    network = network_of(segments, None, [source("S", 0), source("T", 0, -50)])
    assert column(network.cables, "network_id") == {"a": "S", "b": "T"}


def test_a_house_beside_two_stacked_feeders_is_reported():
    segments = [line("a", 0, 100), line("b", 0, 70)]
    network = network_of(segments, [house("h", 50), house("i", 90)], [source("S", 0)])
    assert list(found(network, "equally near")["record_id"]) == ["h"]


@pytest.mark.parametrize(("link_m", "gap_m"), [(6, 0), (6, 0.2), (0.3, 0), (0.2, 0.05)])
def test_an_open_point_separates_two_networks(link_m, gap_m):
    segments = [
        line("a", 0, 100 - gap_m),
        line("open", 100, 100 + link_m, normally_open=True),
        line("b", 100 + link_m + gap_m, 200),
    ]
    network = network_of(segments, [house("h", 99), house("i", 107)], [source("S", 0), source("T", 200)])
    assert column(network.connections, "source_id") == {"h": "S", "i": "T"}
    assert set(network.cables["network_id"]) == {"S", "T"}
    assert "b" not in reached(network_of(segments, None, [source("S", 0)]))


def test_houses_along_a_repaired_open_cable_are_all_supplied():
    cuts = [("a", 0, 40, 1960), ("p", 40, 42, 2010), ("b", 42, 100, 1960)]
    segments = [line(name, x0, x1, installed=year, normally_open=True) for name, x0, x1, year in cuts]
    segments += [line("s", -50, 0), line("t", 100, 150)]
    houses = [house("h", 5), house("i", 41), house("j", 95)]
    network = network_of(segments, houses, [source("S", -50), source("T", 150)])
    assert column(network.connections, "source_id") == {"h": "S", "i": "S", "j": "T"}


STAR = [line("east", 2, 100), line("end", 100, 200), line("west", -1, -100), line("north", (0, 3), (0, 100))]
HOUSES = [
    house("1", 50, customer_group="home", annual_kwh=8760),
    house("2", 150, customer_group="home"),
    house("3", 160, customer_group="shop", annual_kwh=87600),
    house("4", -50, annual_kwh=4380),
]


def test_feeders_drawn_to_the_substations_wall_are_fed_and_distinct():
    network = network_of(STAR, HOUSES, [source("S", 0)])
    assert set(network.cables["network_id"]) == {"S"}
    assert column(network.cables, "feeder_id") == {
        "east": "east",
        "end": "east",
        "north": "north",
        "west": "west",
    }
    assert column(network.cables, "customers") == {"east": 3, "end": 3, "north": 0, "west": 1}
    assert network.tables["cable_neighbours"].to_numpy().tolist() == [["east", "end"]]


@pytest.mark.parametrize(("mode", "homes"), [("feeder", 2), ("downstream", 1)])
def test_loads_by_group(mode, homes):
    network = network_of(STAR, HOUSES, [source("S", 0)], customers=mode)
    loads = network.cables.merge(network.tables["supply_loads"], on="supply_zone", suffixes=("_all", ""))
    end = loads.loc[loads["cable_id"] == "end", ["customer_group", "customers", "mean_kw"]]
    assert end.to_numpy().tolist() == [["home", homes, homes], ["shop", 1, 10]]
    assert (loads.groupby("cable_id")["customers"].transform("sum") == loads["customers_all"]).all()
    for table in TABLES:
        if table.name not in ("outages", "devices"):
            assert len(table.conform(network.tables[table.name]))


def test_a_source_on_the_middle_of_a_line_feeds_both_ways():
    network = network_of([line("a", 0, 100)], [house("h", 10), house("i", 90)], [source("S", 40, 10)])
    assert column(network.connections, "source_id") == {"h": "S", "i": "S"}


def test_a_mesh_is_one_network_and_each_house_has_its_nearest_source():
    segments = [line("a", 0, 100), line("b", 100, 110), line("c", 110, 400)]
    network = network_of(segments, [house("h", 50), house("i", 105)], [source("S", 0), source("T", 400)])
    assert set(network.cables["network_id"]) == {"S+T"}
    assert column(network.connections, "source_id") == {"h": "S", "i": "S"}
    assert len(found(network, "closes a loop")) == 1


def test_what_is_not_reached_is_listed():
    houses = [house("fed", 50), house("island", 250), house("far", 50, 500), house("typo", node="x")]
    network = network_of([line("a", 0, 100), line("b", 200, 300)], houses, [source("S", 0), source("T", 900)])
    assert column(network.connections, "source_id") == {"fed": "S", "island": None, "far": None, "typo": None}
    assert set(network.findings["record_id"].dropna()) == {"b", "T", "island", "far", "typo"}


def test_the_register_fills_in_where_the_trace_cannot():
    stated = {"customers": 7, "network_id": "N"}
    segments = [line("a", 0, 100, **stated), line("bare", 0, -100, **stated), line("off", 200, 300, **stated)]
    network = network_of(segments, [house("h", 50)], [source("S", 0)])
    assert column(network.cables, "customers") == {"a": 1, "bare": 7, "off": 7}
    assert column(network.cables, "network_id") == {"a": "S", "bare": "S", "off": "N"}


def test_unknown_customers_are_missing_and_a_warning():
    network = network_of([line("a", 0, 100), line("b", 100, 200), line("c", 300, 400), edge("d", None, None)])
    assert network.cables["customers"].isna().all()
    assert list(network.cables["network_id"]) == ["part a", "part a", "unassigned", "unassigned"]
    notice = found(network, "how many customers").iloc[0]
    assert (notice.severity, notice.value) == ("warning", "4 of 4 cables")


def test_without_sources_only_a_cables_own_connections_count():
    network = network_of([line("a", 0, 100), line("b", 100, 200)], [house("h", 150)])
    assert column(network.cables, "customers") == {"a": None, "b": 1}
    assert list(found(network, "could not be traced")["severity"]) == ["warning"]


def test_a_placeholder_node_is_reported_and_makes_no_neighbours():
    network = network_of([edge(f"s{i}", "0", f"n{i}") for i in range(60)])
    assert list(found(network, "placeholder")["value"]) == ["0"]
    assert network.neighbours.empty


NODE = st.integers(0, 9)


@pytest.mark.slow
@given(
    st.lists(st.tuples(NODE, NODE, st.integers(0, 5)), min_size=1, max_size=14),
    st.sets(NODE, min_size=1, max_size=3),
)
def test_the_trace_equals_networkx(edges, feeding):
    segments = [
        edge(f"e{i:02}", str(u), str(v), 10 + 2**i, normally_open=switch == 0)
        for i, (u, v, switch) in enumerate(edges)
    ]
    graph = nx.MultiGraph()
    graph.add_nodes_from(node for u, v, _ in edges for node in (u, v))
    for segment, (u, v, switch) in zip(segments, edges, strict=True):
        if switch:
            graph.add_edge(u, v, segment["segment_id"], weight=segment["length_m"])
    supply = [house(f"{n}", node=str(n)) for n in graph], [source(f"{n}", node=str(n)) for n in feeding]
    feeding &= set(graph)

    def supplied(g):
        return {node for start in feeding for node in nx.node_connected_component(g, start)}

    downstream, by_feeder = (
        network_of(segments, *supply, customers=mode) for mode in ("downstream", "feeder")
    )
    paths = nx.multi_source_dijkstra_path(graph, feeding) if feeding else {}
    assert column(downstream.connections, "source_id") == {
        str(node): str(paths[node][0]) if node in paths else None for node in graph
    }
    inner = graph.subgraph(set(graph) - feeding)
    beyond, on_feeder = (column(network.cables, "customers") for network in (downstream, by_feeder))
    for u, v, name in graph.edges(keys=True):
        if u in paths:
            left = supplied(nx.restricted_view(graph, [], [(u, v, name)]))
            assert beyond[name] == len(paths) - len(left)
            behind_fuse = {n for end in {u, v} - feeding for n in nx.node_connected_component(inner, end)}
            assert on_feeder[name] == len(behind_fuse)


@pytest.mark.parametrize("seed", range(4))
def test_the_search_for_lines_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    steps = rng.normal(size=(300, 4, 2)) * rng.choice([0.05, 3, 60], (300, 1, 1))
    geometry = shapely.linestrings(rng.uniform(0, 400, (300, 1, 2)) + steps.cumsum(axis=1))
    xy, allowed = rng.uniform(-100, 500, (500, 2)), rng.random(300) < 0.6
    distance = shapely.distance(shapely.points(xy)[:, None], geometry)

    hits = Lines(geometry).within(xy, 9)
    assert np.array_equal([hits.point, hits.line], np.nonzero(distance <= 9))
    place = shapely.line_interpolate_point(geometry[hits.line], hits.along_m)
    assert shapely.distance(place, shapely.points(xy[hits.point])) == pytest.approx(distance[distance <= 9])

    distance[:, ~allowed] = np.inf
    hits, _ = Lines(geometry).nearest(xy, 30, allowed)
    assert np.array_equal(hits.line, np.where(distance.min(axis=1) <= 30, distance.argmin(axis=1), -1))


@pytest.mark.parametrize("gap_m", [0, 0.2])
def test_a_source_does_not_reach_past_an_open_point_in_its_substation(gap_m):
    segments = [line("a", 0, -100), line("open", 0, 3, normally_open=True), line("b", 3 + gap_m, 100)]
    assert "b" not in reached(network_of(segments, None, [source("S", 0)]))


def test_an_island_is_reported_at_its_narrowest_gap():
    segments = [line("a", 0, 100), line("b", 200, 300), line("c", 101.5, 200)]
    island = found(network_of(segments, None, [source("S", 0)]), "an island").iloc[0]
    assert (island.record_id, island.value) == ("c", "2 line(s); this one ends 1.5 m from a supplied line")


@pytest.mark.parametrize("node", [None, "unknown"])
def test_a_house_passes_over_a_piece_that_is_drawn_on_top_of_its_cable(node):
    """Both are in service, so the search that is made before the trace finds the piece."""
    segments = [line("a", 0, 100), line("piece", (40, 0.2), (42, 0.2), installed=2010), line("b", 100, 200)]
    houses = [house("near", 41, node=node), house("far", 150)]
    network = network_of(segments, houses, [source("S", 0)], customers="downstream")
    assert column(network.connections, "cable_id") == {"far": "b", "near": "a"}
    assert column(network.cables, "customers") == {"a": 2, "b": 1}


def test_ends_meet_however_far_the_register_reaches():
    far = 4e9
    segments = [line("a", 0, 100), line("b", 100, 200), line("c", (far, far), (far + 50, far))]
    assert reached(network_of(segments, None, [source("S", 0)], snap_tolerance_m=0)) == {"a", "b"}
