"""What must hold for every register and log, however untidy."""

import random

import numpy as np
import pytest

from riskpipe.config.network import LinkingSettings, NetworkSettings
from riskpipe.network import build_network, link_outages
from riskpipe.schema.network import TABLES
from tests.network.made import edge, house, inputs_of, line, outage, source


def untidy_inputs(seed):
    """Lines that overlap, nearly meet and contradict their node ids, and optional columns half filled."""
    rng = random.Random(seed)

    def spot():
        return rng.choice([0, 2, 2.2, 4, 30, 32, 60]), rng.choice([0, 0, 0, 0.3, 3, 40])

    def some(**choices):
        return {name: rng.choice(values) for name, values in choices.items() if rng.random() < share[name]}

    def place():
        return spot() if drawn and rng.random() < 0.8 else ()

    names = "from_node to_node node cable_id removed install_estimated normally_open"
    names += " asset_id postcode connection_id"
    share = {name: rng.choice([0, 0, 0.2, 0.8]) for name in names.split()}
    drawn, nodes = rng.random() < 0.8, "12345"
    segments = [edge("first", "1", "2")]
    for i in range(rng.randint(0, 14)):
        a, b, year = spot(), spot(), rng.choice([1960, 1960, 1980, 2005, 2010, 2021])
        plain = line(f"s{i}", a, b) if drawn and a != b else edge(f"s{i}", None, None, rng.choice([2, 50]))
        optional = some(
            from_node=nodes, to_node=nodes, cable_id="KLM", install_estimated=[True], normally_open=[True]
        )
        removed = some(removed=[f"{year + 8}-06-01"])
        segments.append({**plain, "installed": np.datetime64(f"{year}-01-01"), **optional, **removed})
    houses = [house(f"h{i}", *place(), **some(node=nodes, postcode="AB")) for i in range(rng.randint(0, 5))]
    sources = [source(f"S{i}", *place(), **some(node=nodes)) for i in range(rng.randint(0, 2))]
    log = [
        outage(
            f"o{i}",
            f"{rng.choice([1999, 2004, 2005, 2010, 2021])}-06-01",
            *place(),
            **some(asset_id=["s1", "S2", "K", "x"], postcode="ABC", connection_id=["h0", "h1"]),
        )
        for i in range(rng.randint(1, 6))
    ]
    return inputs_of(segments, houses or None, sources or None, log)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_the_results_are_whole_and_consistent(seed):
    inputs, linking = untidy_inputs(seed), LinkingSettings()
    network = build_network(inputs, NetworkSettings(customers=["feeder", "downstream"][seed % 2]), linking)
    links = link_outages(inputs, network, linking, None)
    cables, segments, outages = network.cables, network.segments, links.outages

    assert cables["cable_id"].is_unique and cables["cable_id"].is_monotonic_increasing
    assert (cables["length_m"] > 0).all() and cables["network_id"].notna().all()
    assert cables["length_m"].sum() <= segments["length_m"].sum() + 1e-6
    assert list(segments["cable"] >= 0) == list(segments["counted"])
    repairs = segments[segments["is_repair_piece"]]
    assert (repairs["length_m"] < 5).all() and not inputs.segments["install_estimated"][repairs.index].any()
    assert not (cables["customers"] > (0 if inputs.connections is None else len(inputs.connections))).any()

    linked = outages[outages["cable"] >= 0]
    blamed = cables.iloc[linked["cable"]].set_index(linked.index)
    assert (blamed["installed"] <= linked["started"]).all() and not (
        blamed["removed"] < linked["started"]
    ).any()
    assert list(outages["cable"] < 0) == list(outages["link_method"] == "unlinked")
    assert outages["link_confidence"].between(0, 1).all() and outages["link_note"].notna().all()
    assert outages["piece_id"].dropna().is_unique
    published = network.tables | links.tables
    for table in TABLES:
        if table.name in published:
            table.conform(published[table.name])
