"""What must hold for any mix of places in a log."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskpipe.config.network import LinkingSettings, NetworkSettings
from riskpipe.network import build_network, link_outages
from tests.network.made import device, house, inputs_of, line, outage, source

MV, LV = {"voltage_kv": 10, "network_id": "Ring", "region": "east"}, {"voltage_kv": 0.4, "region": "west"}
SEGMENTS = [
    line("m1", 0, 500, from_node="P", to_node="a", **MV),
    line("m2", 500, 900, from_node="a", to_node="b", installed=2012, **MV),
    line("l1", (500, 2), (300, 2), from_node="a2", to_node="c", **LV),
    line("piece", (300, 2), (298, 2), from_node="c", to_node="d", installed=2010, **LV),
    line("l2", (298, 2), (200, 2), from_node="d", to_node="e", **LV),
    line("gone", (200, 2), (100, 2), from_node="e", to_node="f", removed="2008-01-01", **LV),
    line("island", (0, 300), (90, 300), from_node="x", to_node="y", installed=2011, network_id="Isle"),
]
HOUSES = [
    house("h", 250, node="e", postcode="1000AA", house_number="1"),
    house("i", 40, 305, node="y", postcode="1000AB", house_number="1"),
    house("lost", 5000, postcode="2000AA"),
]
TRANSFORMER = [device("T", "transformer", from_node="a", to_node="a2")]
PLACE = st.fixed_dictionaries(
    {
        "started": st.sampled_from(
            ["1995-03-04", "2005-06-07", "2010-06-07", "2010-06-20", "2021-02-03", None]
        )
    },
    optional={
        "x": st.sampled_from([150, 299, 700, 980, 3000]),
        "asset_id": st.sampled_from(["l1", "m2", "nothing"]),
        "connection_id": st.sampled_from(["h", "i", "lost"]),
        "postcode": st.sampled_from(["1000AA", "1000", "1000AB;2000AA", "1000ZZ"]),
        "network_id": st.sampled_from(["Ring", "T", "Isle;T", "Elsewhere"]),
        "region": st.sampled_from(["east", "west", "north"]),
        "voltage_kv": st.sampled_from([0.4, 10, 50]),
        "customers": st.sampled_from([0, 1, 500]),
    },
)


@pytest.mark.slow
@settings(max_examples=25)
@given(st.lists(PLACE, min_size=1, max_size=8), st.booleans())
def test_every_outage_ends_in_one_way_and_the_scale_makes_up_the_total(places, traced):
    log = [outage(str(number), **place) for number, place in enumerate(places)]
    supply = (HOUSES, [source("S", node="P")]) if traced else (None, None)
    inputs, linking = (
        replace(inputs_of(SEGMENTS, *supply, log, devices=TRANSFORMER), same_defect_days=31),
        LinkingSettings(),
    )
    network = build_network(inputs, NetworkSettings(), linking)
    links = link_outages(inputs, network, linking, None)
    outages, cables = links.outages, network.cables

    linked, coarse = outages["cable"] >= 0, outages["cable_set"] >= 0
    assert (sum([linked, coarse, outages["asset_gone"], outages["outside"]]) <= 1).all()
    assert (coarse == (outages["link_method"] == "coarse")).all() and outages["link_note"].notna().all()
    for row in outages[linked | coarse].itertuples():
        members = links.cable_sets.query("cable_set == @row.cable_set")["cable"].tolist() or [row.cable]
        possible = cables.iloc[members]
        assert ((possible["installed"] <= row.started) & ~(possible["removed"] < row.started)).any()

    ours = outages["counted"] & ~outages["asset_gone"]
    placed = (ours & (linked | coarse)).sum()
    assert links.unplaced_scale * placed == pytest.approx(ours.sum() if placed else 0)
    assert np.isfinite(links.unplaced_years).all() and (links.unplaced_years >= 1).all()
