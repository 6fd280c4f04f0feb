"""Cables that were relaid and kept their id."""

import pytest

from tests.network.made import column, edge, found, house, line, links_of, network_of, outage, pieces, source


def named(name, installed, removed=None, length_m=100):
    return edge(name, None, None, length_m, installed, cable_id="K", removed=removed)


def cables_of(segments, *outages):
    log = [outage(str(place), day, asset_id=asset) for place, (asset, day) in enumerate(outages)]
    return list(column(links_of(segments, log).outages, "cable_id").values())


@pytest.mark.parametrize(("old", "new"), [("old", "new"), ("K", "new"), ("old", "K")])
def test_the_old_cable_keeps_its_years_and_failures(old, new):
    segments = [named(old, 1960, "2012-12-31"), named(new, 2012)]
    network = network_of(segments)
    assert column(network.cables, "install_year") == {"K": 2012, "K (laid 1960)": 1960}
    assert column(network.cables, "in_service") == {"K": True, "K (laid 1960)": False}
    assert list(found(network, "relaid")["record_id"]) == [old]
    log = ("K", "2009-02-02"), (old, "2011-02-02"), ("K", "2012-05-05"), ("K", "2015-02-02")
    assert cables_of(segments, *log) == ["K (laid 1960)"] * 3 + ["K"]


def test_a_cable_relaid_twice():
    segments = [named("a", 1950, "2004-06-01"), named("b", 2004, "2015-06-01"), named("c", "2015-09-01")]
    log = [("K", f"{year}-07-01") for year in (2001, 2010, 2015, 2018)]
    assert cables_of(segments, *log) == ["K (laid 1950)", "K (laid 2004)", None, "K"]


def test_the_old_cable_keeps_its_pieces_and_customers():
    gone = {"cable_id": "K", "removed": "2012-06-01"}
    old = [line("a", 0, 40, **gone), line("p", 40, 42, installed=2005, **gone), line("b", 42, 100, **gone)]
    new = line("new", 0, 100, installed="2012-06-01", cable_id="K")
    network = network_of([*old, new], [house("h", 70)], [source("S", 0)])
    assert pieces(network) == {"p": "K (laid 1960)"}
    assert column(network.cables, "length_m") == {"K": 100, "K (laid 1960)": 100}
    assert column(network.cables, "customers") == {"K": 1, "K (laid 1960)": 1}


@pytest.mark.parametrize(
    "segments",
    [
        pytest.param([named("a", 1960), named("b", 1960, "2012-01-01"), named("c", 2012)], id="in part"),
        pytest.param([named("a", 1960, "2012-01-01"), named("b", 1975)], id="long side by side"),
        pytest.param([named("a", 1960, "2021-01-01"), named("b", 2021)], id="after the period"),
        pytest.param([named("a", 1960, "2012-01-01", length_m=2), named("b", 2012)], id="a stub"),
    ],
)
def test_other_renewals_leave_one_cable(segments):
    assert list(network_of(segments).cables["cable_id"]) == ["K"]
