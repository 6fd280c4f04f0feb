"""Cables that were replaced after a fault, in a register that kept no record of the old one."""

import pytest

from benchmarks.linking import link_town
from benchmarks.poor_logs import overwritten
from riskpipe.config.network import LinkingSettings, NetworkSettings
from riskpipe.network import build_network, link_outages
from tests.network.made import column, house, line, links_of, outage, source
from tests.support import SAMPLE

STREET = [line("before", 0, 100), line("new", 100, 140, installed="2010-08-01"), line("after", 140, 240)]


@pytest.mark.parametrize("place", [{"x": 120, "y": 2}, {"connection_id": "h"}])
def test_the_neighbours_of_an_overwritten_cable_are_not_blamed(place):
    log = [outage("then", "2010-06-01", **place), outage("since", "2015-06-01", **place)]
    links = links_of(STREET, log, [house("h", 120)], [source("S", 0)])
    assert column(links.outages, "asset_gone") == {"then": True, "since": False}
    assert column(links.outages, "cable_id") == {"then": None, "since": "new"}
    assert links.unplaced_scale == 1


def test_a_removed_cable_in_the_register_takes_the_outage():
    old = line("old", 100, 140, removed="2010-08-01")
    assert links_of([*STREET, old], [outage("o", "2010-06-01", 120, 2)]).outages["cable_id"][0] == "old"


def test_a_later_extension_nearby_takes_nothing_from_an_old_cable():
    segments = [line("old", 0, 200), line("spur", (100, 12), (100, 90), installed=2018)]
    assert links_of(segments, [outage("o", "2004-06-01", 100)]).outages["cable_id"][0] == "old"


@pytest.mark.parametrize(("years_on", "gone"), [([0] * 12, 12), ([0, 1, 2, 3] * 3, 0)])
def test_failures_that_crowd_into_the_install_year_were_the_old_cables(years_on, gone):
    segments = [line(f"c{i}", 100 * i, 100 * i + 90, installed=2003 + i) for i in range(12)]
    log = [outage(f"o{i}", f"{2003 + i + on}-05-06", asset_id=f"c{i}") for i, on in enumerate(years_on)]
    assert links_of(segments, log).outages["asset_gone"].sum() == gone


@pytest.mark.slow
def test_on_a_town_most_such_outages_are_recognised_and_few_others_lost():
    town, linking = link_town(SAMPLE), LinkingSettings()
    assert town.links.outages["asset_gone"].mean() < 0.005
    for by_year in (False, True):
        inputs, is_gone = overwritten(town, by_year=by_year)
        outages = link_outages(
            inputs, build_network(inputs, NetworkSettings(), linking), linking, None
        ).outages
        assert outages["asset_gone"][is_gone].mean() > 0.8
        assert outages["asset_gone"][~is_gone].mean() < 0.03
