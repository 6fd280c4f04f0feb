"""Busbars and service lines that are drawn, and have no node ids."""

import shapely

from tests.network.made import column, device, found, house, line, network_of, source


def link(name, *points, **more):
    return {**device(name, "link", **more), "geometry": shapely.LineString(points)}


def test_a_busbar_feeds_the_cables_that_end_on_it():
    segments = [line("a", (40, 0), (40, 200)), line("b", (80, 0), (80, 200))]
    homes = [house("h", 35, 100, customers=3), house("i", 85, 100)]
    gear = [link("lead", (0, 0), (20, 0)), link("bar", (20, 0), (90, 0)), link("stray", (500, 0), (600, 0))]
    network = network_of(segments, homes, [source("S", 0)], gear)
    assert column(network.cables, "customers") == {"a": 3, "b": 1}
    assert network.findings[["problem", "record_id"]].to_numpy().tolist() == [
        ["the device could not be placed: no cable in service is near enough to its point", "stray"]
    ]

    gear.append(device("coupler", "switch", 60, normally_open=True))
    network = network_of(segments, homes, [source("S", 0)], gear)
    assert column(network.connections, "source_id") == {"h": "S", "i": None}
    assert column(network.tables["devices"], "placed")["coupler"]


def test_a_house_is_on_the_cable_that_its_service_line_leads_to():
    segments = [line("near", (0, 50), (200, 50)), line("far", 0, 200), line("mv", 0, 200)]
    for segment, voltage_kv in zip(segments, (0.4, 0.4, 11), strict=True):
        segment["voltage_kv"] = voltage_kv
    homes = [house("served", 100, 41), house("plain", 150, 41), house("cut off", 50, 41)]
    gear = [link("1", (100, 0), (100, 20)), link("2", (100, 20), (100, 40)), link("3", (50, 3), (50, 40))]
    sources = [source("N", 0, 50), source("F", 0, voltage_kv=0.4)]
    network = network_of(segments, homes, sources, gear)
    assert column(network.connections, "cable_id") == {"cut off": "near", "plain": "near", "served": "far"}
    assert found(network, "could not be placed")["record_id"].tolist() == ["3"]


def test_a_connection_takes_the_service_line_of_its_own_level():
    segments = [line("lv", 0, 200, voltage_kv=0.4), line("mv", (0, 60), (200, 60), voltage_kv=11)]
    gear = [link("1", (100, 60), (100, 30)), link("2", (100, 0), (100, 29))]
    homes = [house("flat", 100, 31), house("works", 100, 29, voltage_kv=11)]
    network = network_of(segments, homes, [source("F", 0), source("P", 0, 60)], gear)
    assert column(network.connections, "cable_id") == {"flat": "lv", "works": "mv"}


def test_a_service_line_draws_neither_a_source_nor_a_switch_to_itself():
    segments = [line("a", 10, 200)]
    homes = [house("first", 0, 6), house("middle", 100, 20, customers=10), house("end", 190, customers=100)]
    gear = [link("1", (30, 0), (0, 6)), link("2", (100, 0), (100, 20))]
    gear.append(device("O", "switch", 100, normally_open=True))
    network = network_of(segments, homes, [source("S", 0), source("T", 200)], gear)
    assert column(network.connections, "source_id") == {"end": "T", "first": "S", "middle": "S"}
    assert set(network.connections["cable_id"]) == {"a"}


def test_an_open_link_is_an_open_point():
    segments, homes = [line("a", 0, 100), line("b", 130, 200)], [house("h", 50), house("i", 150)]
    for is_open, feeds in ((False, "S"), (True, None)):
        gear = [link("jumper", (100, 0), (130, 0), normally_open=is_open)]
        network = network_of(segments, homes, [source("S", 0)], gear)
        assert column(network.connections, "source_id") == {"h": "S", "i": feeds}
        assert network.tables["devices"]["placed"].all()
