"""A log that covers more than the register."""

import numpy as np
import pytest

from riskpipe.config.network import LinkingSettings, NetworkSettings
from riskpipe.network import build_network, link_outages
from tests.inputs.files import X, Y, lines, read
from tests.inputs.files import line as drawn
from tests.network.made import column, found, line, links_of, outage

TRUNK = [line("trunk", 0, 5000)]


def at_distances(*distances_m, **settings):
    log = [outage(f"{i:03}", "2010-06-01", 100 + 20 * i, away) for i, away in enumerate(distances_m)]
    return links_of(TRUNK, log, **settings)


def test_a_good_point_far_from_every_cable_is_left_out_and_counted():
    links = at_distances(1, 2, 900, 1500, 2000)
    assert list(links.outages["counted"]) == [True, True, False, False, False]
    assert links.unplaced_scale == 1 and len(found(links, "outside the register")) == 3


def test_a_few_points_just_out_of_reach_are_inexact_and_made_up_for():
    assert at_distances(1, 2, 3, 4, 80).unplaced_scale == 1.25
    assert at_distances(1, 2, 3, 4, 80, nearest_max_m=90).outages["cable_id"].notna().all()


def test_many_points_in_the_side_streets_are_not_the_trunks():
    links = at_distances(*[2] * 10, *np.linspace(60, 190, 40))
    assert links.unplaced_scale == 1 and links.outages["counted"].sum() == 10


def test_points_that_are_all_inexact_are_made_up_for():
    assert at_distances(*np.linspace(0, 99, 50)).unplaced_scale == 2


def test_a_point_that_many_share_stands_for_unknown():
    log = [outage(f"depot{i}", f"201{i}-06-01", 700, 700) for i in range(6)]
    assert (
        links_of(TRUNK, [*log, *(outage(str(i), "2010-06-01", 90 * i) for i in range(6))]).unplaced_scale == 2
    )


def test_a_national_log_serves_a_towns_register(tmp_path):
    points = [(X + 10 * i, Y) for i in range(5)] + [(X + 30_000 + 500 * i, Y + 9000) for i in range(95)]
    log = "started,x,y\n" + "".join(f"2010-06-07,{x},{y}\n" for x, y in [*points, (-1, -1)])
    inputs = read(tmp_path, lines([drawn()]), outages=(log, {"crs": 28992}))
    network = build_network(inputs, NetworkSettings(), LinkingSettings())
    links = link_outages(inputs, network, LinkingSettings(), None)
    assert links.outages["outside"].sum() == 95 and links.unplaced_scale == pytest.approx(6 / 5)


def test_an_outage_of_another_voltage_is_left_out():
    voltages = {"same": 0.23, "other": 11, "unknown": None}
    log = [outage(name, "2010-06-01", 100, voltage_kv=kv) for name, kv in voltages.items()]
    links = links_of([line("lv", 0, 300, voltage_kv=0.4)], log)
    assert column(links.outages, "counted") == {"same": True, "other": False, "unknown": True}
    unsaid = links_of([line("lv", 0, 300)], log)
    assert unsaid.outages["counted"].all() and len(found(unsaid, "several voltage levels")) == 1


def test_voltages_that_all_miss_the_register_are_not_used():
    links = links_of([line("lv", 0, 300, voltage_kv=0.4)], [outage("o", "2010-06-01", 100, voltage_kv=3)])
    assert links.outages["counted"].all() and len(found(links, "no outage has a voltage")) == 1
