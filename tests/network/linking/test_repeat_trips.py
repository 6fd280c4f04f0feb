"""Several trips of one defect."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from riskpipe.config.network import LinkingSettings, NetworkSettings
from riskpipe.network import build_network, link_outages
from tests.network.made import column, found, house, inputs_of, line, outage, source

STREET = [line("a", 0, 100), line("b", 100, 200, network_id="F")]
BURSTS = "follow each other closely"


def link(log, same_defect_days, segments=STREET, coarse_date=False, **more):
    inputs, linking = inputs_of(segments, outages=log, **more), LinkingSettings()
    outages = inputs.outages.assign(coarse_date=coarse_date)
    inputs = replace(inputs, outages=outages, same_defect_days=same_defect_days)
    return link_outages(inputs, build_network(inputs, NetworkSettings(), linking), linking, None)


def trips(**place):
    days = ["2010-03-02", "2010-03-25", "2010-04-20", "2010-09-02"]
    return [outage(str(number), day, **place) for number, day in enumerate(days)]


def test_trips_of_one_cable_are_one_failure_and_all_count_as_outages():
    links = link([*trips(asset_id="a"), outage("4", "2010-03-03", asset_id="b")], 31)
    assert column(links.outages, "repeat_of") == {"0": None, "1": "0", "2": "0", "3": None, "4": None}
    assert links.outages["is_failure"].sum() == 3 and links.outages["counted"].all()


def test_nothing_is_joined_by_default_on_a_feeder_or_on_coarse_dates():
    for links in (
        link(trips(asset_id="a"), 0),
        link(trips(network_id="F"), 31),
        link(trips(asset_id="a"), 31, coarse_date=True),
    ):
        assert links.outages["is_failure"].all()


def test_earlier_trips_follow_the_one_that_left_a_repair_piece():
    segments = [
        line("a", 0, 50),
        line("piece", 50, 52, installed="2010-04-21"),
        line("a2", 52, 100),
        line("b", 100, 200),
    ]
    links = link(
        trips(connection_id="h"), 31, segments, connections=[house("h", 150)], sources=[source("S", 0)]
    )
    assert column(links.outages, "cable_id") == {"0": "a", "1": "a", "2": "a", "3": "b"}
    assert links.outages["is_failure"].sum() == 2


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_bursts_are_warned_of_and_chance_is_not(seed):
    rng = np.random.default_rng(seed)
    segments = [line(f"c{i}", 100 * i, 100 * i + 90) for i in range(40)]
    cable = np.repeat(np.arange(40), rng.poisson(5 * rng.gamma(0.5, 2, 40)))
    day = rng.uniform(0, 7200, len(cable))

    def log(cable, day):
        started = pd.Timestamp("2000-01-01") + pd.to_timedelta(day.round(), unit="D")
        return [outage(f"{i:04}", started[i], asset_id=f"c{cable[i]}") for i in range(len(day))]

    assert found(link(log(cable, day), 0, segments), BURSTS).empty
    bursts = log(np.append(cable, cable[::2]), np.append(day, day[::2] + 9))
    assert "same_defect_days" in found(link(bursts, 0, segments), BURSTS).iloc[0].handling
    assert found(link(bursts, 31, segments), BURSTS).empty
