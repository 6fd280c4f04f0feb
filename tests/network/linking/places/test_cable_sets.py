"""Outages that name only a network, postcodes or a region."""

import numpy as np
import pytest

from riskpipe.inputs.parsing import text
from riskpipe.network.linking.report import link_figures
from tests.network.made import column, found, house, line, links_of, network_of, outage, source

SOURCES = [source("S", 0)]
HOUSES = [
    house("e1", 100, postcode="1000AA"),
    house("e2", 400, postcode="1000AA"),
    house("w", -100, postcode="1000WW"),
    house("n", 8, 150, postcode="2000NN"),
]
EAST = [
    line("e1", 0, 300, network_id="East", region="old"),
    line("e2", 300, 600, network_id="East", region="old"),
]
OTHERS = [
    line("w", -300, 0, network_id="West", region="new"),
    line("n", 0, (0, 300), network_id="North", region="new"),
]


def link(*outages, segments=(*EAST, *OTHERS)):
    return links_of(list(segments), outages, HOUSES, SOURCES)


def members(links, segments=(*EAST, *OTHERS)):
    ids, sets = network_of(list(segments), HOUSES, SOURCES).cables["cable_id"], links.cable_sets
    of_outage = column(links.outages, "cable_set")
    return {name: set(ids[sets["cable"][sets["cable_set"] == number]]) for name, number in of_outage.items()}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("place", "expected"),
    [
        ({"network_id": "East"}, {"e1", "e2"}),
        ({"network_id": "EAST"}, {"e1", "e2"}),
        ({"network_id": "West; North"}, {"w", "n"}),
        ({"network_id": "S"}, {"e1", "e2", "w", "n"}),
        ({"postcode": "1000AA"}, {"e1", "e2"}),
        ({"postcode": "1000WW;2000NN;9999ZZ"}, {"w", "n"}),
        ({"postcode": "1000"}, {"e1", "e2", "w"}),
        ({"postcode": "1000", "network_id": "West"}, {"w"}),
        ({"region": "NEW"}, {"w", "n"}),
    ],
)
def test_a_coarse_place_gives_the_cables_that_it_could_be_on(place, expected):
    links = link(outage("o", "2010-06-01", **place))
    assert members(links) == {"o": expected}
    row = links.outages.iloc[0]
    assert (row.link_method, row.cable, row.network_id, row.is_failure) == ("coarse", -1, "S", True)
    assert links.unplaced_scale == 1


def test_outages_at_one_place_share_one_set():
    links = link(*(outage(str(year), f"{year}-06-01", network_id="East") for year in range(2001, 2019)))
    assert len(links.cable_sets) == 2 and set(links.outages["cable_set"]) == {0}


@pytest.mark.parametrize("place", [{"network_id": "East"}, {"postcode": "1000AA;1000WW"}])
def test_a_repair_piece_in_the_set_gives_the_cable_once(place):
    cut = [
        line("e2", 300, 400, network_id="East"),
        line("piece", 400, 402, installed="2010-06-03"),
        line("e3", 402, 600, network_id="East"),
    ]
    log = outage("o", "2010-06-01", **place), outage("p", "2010-10-01", **place)
    links = link(*log, outage("q", "2010-06-02", network_id="North"), segments=[EAST[0], *cut, *OTHERS])
    assert column(links.outages, "cable_id") == {"o": "e2", "p": None, "q": None}
    assert column(links.outages, "link_method") == {"o": "trace", "p": "coarse", "q": "coarse"}


def test_a_point_goes_to_the_nearest_cable_of_the_network_that_is_named():
    links = link(outage("o", "2010-06-01", 10, 20), outage("p", "2011-06-01", 10, 20, network_id="East"))
    assert column(links.outages, "cable_id") == {"o": "n", "p": "e1"}


def test_a_point_that_all_of_a_feeders_outages_share_is_only_its_substation():
    links = link(*(outage(str(year), f"{year}-06-01", 1, 0, network_id="East") for year in range(2001, 2007)))
    assert set(links.outages["link_method"]) == {"coarse"}


def test_a_network_that_was_not_yet_laid_has_no_outage():
    young = [line("y", 0, 300, installed=2015, network_id="Y")]
    assert links_of(young, [outage("o", "2010-06-01", network_id="Y")]).outages["asset_gone"].all()


def test_a_network_that_the_register_lacks_is_left_out_unless_it_lacks_them_all():
    stranger = outage("p", "2011-06-01", network_id="Harbour")
    links = link(outage("o", "2010-06-01", network_id="East"), stranger)
    assert column(links.outages, "counted") == {"o": True, "p": False} and links.unplaced_scale == 1
    assert "Harbour" in found(links, "names that the register lacks").iloc[0].value
    assert link(outage("o", "2010-06-01", asset_id="w"), stranger).unplaced_scale == 2


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("ab1 2cd; AB1 3EF", "AB12CD;AB13EF"),
        ("01234,01235,", "1234;1235"),
        ("1234 AB / 1234 AC", "1234AB;1234AC"),
        ("1234,AB", "1234AB"),
        ("1234,0", "1234"),
    ],
)
def test_a_list_of_postcodes_is_kept_apart(written, expected):
    assert text.normal_postcodes(text.arrow([written])).to_pylist() == [expected]


def test_the_scale_follows_the_region_and_the_year():
    def some(name, year, count, **place):
        return [outage(f"{name}{year}-{i}", f"{year}-06-01", **place) for i in range(count)]

    log = [
        *some("e", 2005, 40, asset_id="e1"),
        *some("e", 2015, 20, asset_id="e1"),
        *some("u", 2015, 20, region="old"),
    ]
    links = link(*log, *some("w", 2005, 30, asset_id="w"), *some("w", 2015, 30, asset_id="w"))
    east, west = (links.outages.groupby("cable_id")["cable"].first()[name] for name in ("e1", "w"))
    assert links.unplaced_scale == pytest.approx(140 / 120)
    assert links.scale(np.array([east, east, west]), np.array([2005, 2015, 2015])) == pytest.approx(
        [1, 2, 1], rel=0.06
    )
    assert links.region_scale[links.unplaced_region[[east, west]]] == pytest.approx([80 / 60, 1])
    assert link_figures(links)["highest_region_scale"] == pytest.approx(80 / 60)


def test_an_unknown_postcode_has_the_region_of_those_like_it():
    known = [outage(name, "2010-06-01", asset_id=name) for name in ("e1", "n")]
    links = link(*known, outage("u", "2010-06-01", postcode="2000XY"))
    assert links.region_scale[links.unplaced_region[links.outages["cable"][:2]]] == pytest.approx([1, 2])


@pytest.mark.parametrize(("name", "warnings"), [("East", 0), ("West", 1)])
def test_names_that_contradict_the_callers_are_questioned(name, warnings):
    links = link(
        *(outage(f"o{at}", f"201{at}-06-06", network_id=name, connection_id="e1") for at in range(6))
    )
    assert len(found(links, "not at their point or caller")) == warnings
