"""Outages in a register of two voltages: an MV feeder, with an LV street in the same trench as its start."""

import pandas as pd
import pytest

from riskpipe.config.network import LinkingSettings, NetworkSettings
from riskpipe.network import build_network, link_outages
from tests.network.made import device, house, inputs_of, line, outage, source


def link(volts=True, piece=False, **place):
    mv, lv = ({"voltage_kv": kv} if volts else {} for kv in (10, 0.4))
    segments = [
        line("m1", 0, 500, from_node="P", to_node="a", network_id="Ring", **mv),
        line("m2", 500, 700, from_node="a", to_node="k", network_id="Ring", **mv),
        line("joint", 700, 702, from_node="k", to_node="l", installed=2010 if piece else 1960, **mv),
        line("m3", 702, 1000, from_node="l", to_node="b", network_id="Ring", **mv),
        line("l1", (500, 2), (200, 2), from_node="a2", to_node="c", **lv),
        line("l2", (1000, 2), (1000, 400), from_node="b2", to_node="d", **lv),
    ]
    inputs = inputs_of(
        segments,
        [house("h", node="c", customers=20), house("block", node="d", customers=400)],
        [source("S", node="P")],
        [outage("o", "2010-06-01", **place)],
        devices=[
            device("T1", "transformer", from_node="a", to_node="a2"),
            device("T2", "transformer", from_node="b", to_node="b2"),
        ],
    )
    linking = LinkingSettings()
    network = build_network(inputs, NetworkSettings(), linking)
    links = link_outages(inputs, network, linking, None)
    cable = links.outages["cable_id"][0]
    return set(network.cables["cable_id"][links.cable_sets["cable"]]) if pd.isna(cable) else cable


MV = {"m1", "m2", "joint", "m3"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("place", "expected"),
    [
        ({"x": 300, "y": 3}, "l1"),
        ({"x": 300, "y": 3, "voltage_kv": 10.5}, "m1"),
        ({"x": 300, "y": 3, "customers": 390}, "m1"),
        ({"x": 300, "y": -1, "customers": 12}, "l1"),
        ({"x": 300, "y": -1, "customers": 390, "voltage_kv": 0.23}, "l1"),
        ({"x": 1001, "y": 300, "voltage_kv": 10}, MV),
        ({"connection_id": "h", "customers": 20}, "l1"),
        ({"connection_id": "h", "customers": 420}, "m1"),
        ({"connection_id": "h", "customers": 420, "piece": True}, "m2"),
        ({"connection_id": "h", "customers": 20, "piece": True}, "l1"),
        ({"connection_id": "h", "customers": 420, "volts": False}, "m1"),
        ({"network_id": "Ring"}, MV - {"joint"}),
        ({"network_id": "Ring", "voltage_kv": 0.4}, {"l1", "l2"}),
        ({"network_id": "Ring", "customers": 3}, {"l1", "l2"}),
        ({"network_id": "T1", "customers": 18}, {"l1"}),
        ({"network_id": "T1", "voltage_kv": 10}, MV),
        ({"asset_id": "l1", "voltage_kv": 10}, "l1"),
    ],
)
def test_an_outage_goes_to_a_cable_of_its_own_level(place, expected):
    assert link(**place) == expected
