import numpy as np
import pytest
import shapely

from riskpipe.network.trace_map import feeder_colours
from tests.network.made import column, edge, house, line, network_of, source


def test_each_cable_is_radial_in_a_loop_or_not_reached():
    lines = [
        line("in", 0, 100),
        line("a", 100, (150, 50), 200),
        line("b", 100, (150, -50), 200),
        line("out", 200, 300),
        line("island", 400, 500),
    ]
    houses = [house("1", 50), house("2", 420), house("3", 480), house("far", 2000)]
    cables = network_of(lines, houses, [source("S", 0)]).cables
    assert column(cables, "trace_status") == {
        **dict.fromkeys(["in", "out"], "radial"),
        **dict.fromkeys("ab", "in a loop"),
        "island": "not reached",
    }
    assert column(cables, "unreached_connections") == {"a": 0, "b": 0, "in": 0, "island": 2, "out": 0}
    assert cables["feeder_colour"].isna().tolist() == (cables["cable_id"] == "island").tolist()
    assert cables["feeder_colour"].nunique() == 1


def test_without_sources_nothing_is_said_of_the_trace():
    network = network_of([line("a", 0, 100)], [house("1", 50)])
    assert network.cables[["trace_status", "unreached_connections", "feeder_colour"]].isna().all(axis=None)
    assert "sources" not in network.tables


def test_a_source_is_drawn_at_its_node_and_says_whether_it_feeds():
    lines = [line("a", 0, 100, from_node="A", to_node="B", voltage_kv=11)]
    sources = network_of(lines, None, [source("by node", node="B"), source("stray", 900)]).tables["sources"]
    assert column(sources, "placed") == {"by node": True, "stray": False}
    assert column(sources, "voltage_kv") == {"by node": 11, "stray": None}
    assert shapely.get_coordinates(sources.geometry).tolist() == [[100, 0], [900, 0]]


def test_a_register_without_lines_is_traced_too():
    cables = network_of([edge("a", "A", "B"), edge("b", "C", "D")], None, [source("S", node="A")]).cables
    assert column(cables, "trace_status") == {"a": "radial", "b": "not reached"}


@pytest.mark.parametrize("seed", range(3))
def test_feeders_whose_lines_meet_get_different_colours(seed):
    """Each feeder is one side of a square in a lattice, so four meet at every corner."""
    x, y = np.mgrid[:20, :20].reshape(2, -1) * 100.0 + np.random.default_rng(seed).uniform(0, 100)
    start = np.tile(np.c_[x, y], (2, 1))
    ends = np.stack([start, start + np.repeat([[100, 0], [0, 100]], len(x), axis=0)], axis=1)
    count = len(ends)
    colour = feeder_colours(np.arange(count), np.zeros(count, np.int64), ends, count)
    lines = shapely.linestrings(ends)
    one, other = shapely.STRtree(lines).query(lines, predicate="dwithin", distance=1)
    assert (colour[one] != colour[other])[one != other].all()
