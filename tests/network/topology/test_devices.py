"""Where devices and substations are placed, and what is said when they cannot be."""

import pytest
import shapely

from riskpipe.config.network import LinkingSettings, NetworkSettings
from riskpipe.network import build_network
from tests.network.made import column, device, edge, found, house, inputs_of, line, network_of, source

STREET = [line("a", 0, 100), line("b", 100, 200)]
HOMES = [house("h", 50), house("i", 150)]


def feeding(network):
    return column(network.connections, "source_id")


def test_devices_join_nodes_but_are_no_cables():
    gear = [
        device("W1", "switch", from_node="bus", to_node="1"),
        device("W2", "switch", from_node="2", to_node="3"),
        device("service", "link", from_node="meter", to_node="4"),
    ]
    segments, homes = [edge("a", "1", "2"), edge("b", "3", "4")], [house("h", node="meter")]
    network = network_of(segments, homes, [source("S", node="bus")], gear)
    assert column(network.cables, "customers") == {"a": 1, "b": 1}
    assert network.connections[["source_id", "cable_id"]].to_numpy().tolist() == [["S", "b"]]
    assert network.findings.empty


@pytest.mark.parametrize(("x", "y"), [(100, 0), (98, 0), (103, 2), (120, 0)])
def test_an_open_device_parts_two_networks(x, y):
    gear = [device("O", "switch", x, y, normally_open=True)]
    network = network_of(STREET, HOMES, [source("S", 0), source("T", 200)], gear)
    assert feeding(network) == {"h": "S", "i": "T"}
    assert found(network, "loop").empty


def test_a_device_bridges_the_gap_in_which_it_is_drawn():
    segments, sources = [line("a", 0, 99), line("b", 101.5, 200)], [source("S", 0)]
    assert feeding(network_of(segments, HOMES, sources))["i"] is None
    assert feeding(network_of(segments, HOMES, sources, [device("W", "switch", 100)]))["i"] == "S"


def test_a_gap_behind_an_open_device_is_still_closed():
    segments = [line("a", 0, 100), line("b", (50, 0.3), (50, 100)), line("c", (50, 100), (50, 200))]
    gear = [device("O", "switch", 50, 100, normally_open=True)]
    network = network_of(segments, [house("h", 55, 50)], [source("S", 0), source("T", 50, 200)], gear)
    assert feeding(network) == {"h": "S"}


def test_a_fuse_at_a_t_joint_is_on_the_branch():
    segments, homes = [line("a", 0, 200), line("b", 100, (100, 90))], [*HOMES, house("j", 105, 80)]
    network = network_of(segments, homes, [source("S", 0)], [device("F", "fuse", 100)])
    assert column(network.cables, "customers") == {"a": 3, "b": 1}
    assert network.findings.empty


def test_a_house_at_a_joint_is_not_behind_the_fuse_of_a_branch():
    segments = [line("a branch", 100, (100, 90)), line("b", 0, 100), line("c", 100, 200)]
    homes = [house("at the joint", 100, 0, customers=10), house("on the branch", 105, 80)]
    network = network_of(segments, homes, [source("S", 0)], [device("F", "fuse", 100, 2)])
    assert column(network.cables, "customers") == {"a branch": 1, "b": 11, "c": 11}


def test_cables_adjoin_across_switches_but_not_across_a_substation_or_a_link():
    segments = [edge(name, f"{name}1", f"{name}2") for name in "abcde"] + [edge(n, "low", n) for n in "fg"]
    ends = ["bus a1", "bus b1", "a2 ring", "ring c1", "c2 b2"]
    gear = [device(pair, "switch", from_node=pair.split()[0], to_node=pair.split()[1]) for pair in ends]
    gear[-1]["normally_open"] = True
    gear += [
        device("overhead", "link", from_node="ring", to_node="d1"),
        device("T", "transformer", from_node="d2", to_node="low"),
        device("F", "fuse", from_node="low", to_node="e1"),
    ]
    network = network_of(segments, None, [source("S", node="bus")], gear)
    assert network.tables["cable_neighbours"].to_numpy().tolist() == [["a", "c"], ["b", "c"]]


def test_doubtful_places_are_reported():
    segments = [*STREET, line("c", 100, (100, 90)), line("crossing", (150, -50), (150, 50))]
    gear = [device("three", "fuse", 100), device("two", "fuse", 150)]
    network = network_of(segments, HOMES, [source("S", 0)], gear)
    assert found(network, "three lines")["record_id"].tolist() == ["three"]
    assert found(network, "as near to one line")["record_id"].tolist() == ["two"]


def test_each_device_that_cannot_be_placed_is_listed_with_its_reason():
    segments = [line("a", 0, 100, from_node="1", to_node="2"), line("o", 100, 110, normally_open=True)]
    gear = [
        device("far", "fuse", 50, 6),
        device("nodes", "switch", from_node="x", to_node="y"),
        device("nothing", "switch"),
        device("wrong end", "fuse", segment_id="a", node="9"),
        device("right", "fuse", segment_id="a", node="2"),
    ]
    network = network_of(segments, None, [source("S", 0)], gear)
    reasons = column(found(network, "could not be placed")[["record_id", "problem"]], "problem")
    words = {"far": "near enough", "nodes": "two nodes", "nothing": "no node", "wrong end": "where on it"}
    assert reasons.keys() == words.keys() and all(words[name] in reasons[name] for name in words)
    layer = network.tables["devices"].set_index("device_id")
    assert layer.index[layer["placed"]].tolist() == ["right", "o"]
    assert layer.geometry[["right", "o", "far"]].x.tolist() == [100, 105, 50]
    assert found(network_of(segments, None, None, gear[:1], device_max_m=7), "placed").empty


def test_a_device_whose_nodes_meet_no_line_is_not_put_on_the_line_beside_it():
    segments = [line("a", 0, 100, from_node="1", to_node="2")]
    spare = device("spare", "fuse", 20, from_node="x", to_node="y", normally_open=True)
    used = device("used", "breaker", from_node="bus", to_node="1")
    assert feeding(network_of(segments, HOMES[:1], [source("S", 0)], [spare, used])) == {"h": "S"}
    assert feeding(network_of(segments, HOMES[:1], [source("S", 0)], [spare])) == {"h": None}  # foreign ids


@pytest.mark.parametrize(
    ("setting", "segments", "home"),
    [
        ("source_max_m", [line("a", (-50, 30), (50, 30))], (0, 35)),
        ("substation_radius_m", [line("a", 0, -100), line("b", 20, 100)], (50, 5)),
        ("connection_max_m", [line("a", 0, 100)], (50, 101)),
    ],
)
def test_a_wider_limit_reaches_further(setting, segments, home):
    inputs = segments, [house("h", *home)], [source("S", 0)]
    wider = {setting: 1.5 * getattr(NetworkSettings(), setting)}
    assert (feeding(network_of(*inputs)), feeding(network_of(*inputs, **wider))) == ({"h": None}, {"h": "S"})


def test_an_outline_feeds_what_ends_inside_it_and_nothing_else():
    segments = [
        line("east", 40, 200),
        line("west", -40, -200),
        line("passing", (-200, 10), (200, 10)),
        line("outside", (0, -52), (0, -200)),
        line("link", (0, 20), (0, 30), normally_open=True),
        line("beyond", (0, 30), (0, 200)),
    ]
    inputs = inputs_of(segments, None, [source("S", 0)])
    inputs.sources["outline"] = shapely.box(-50, -50, 50, 50).wkt
    cables = build_network(inputs, NetworkSettings(), LinkingSettings()).cables
    assert set(cables.loc[cables["feeder_id"].notna(), "feeder_id"]) == {"east", "west", "link"}


def test_missing_open_points_are_a_warning():
    segments = [line("a", 0, 100, network_id="N"), line("b", 100, 200, network_id="M")]
    sources = [source("S", 0), source("T", 200)]
    merged = network_of(segments, HOMES, sources)
    assert found(merged, "different networks")[["value", "severity"]].to_numpy().tolist() == [
        ["N and M", "warning"]
    ]
    assert found(merged, "closed loops")["value"].tolist() == ["100% of the length, in 1 loop(s)"]
    segments[1:] = [
        line("o", 100, 120, normally_open=True, network_id="M"),
        line("b", 120, 200, network_id="M"),
    ]
    assert network_of(segments, HOMES, sources).findings.empty
