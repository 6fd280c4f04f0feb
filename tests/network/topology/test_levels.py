"""Several voltage levels in one register."""

import numpy as np
import pandas as pd
import pytest

from riskpipe.network.names import find_areas
from riskpipe.schema.base import TEXT
from riskpipe.schema.inputs import DEVICE_KINDS
from riskpipe.schema.network import CUSTOMERS_BACK
from tests.network.made import column, device, edge, found, house, line, network_of, pieces, source

MV, LV = {"voltage_kv": 11}, {"voltage_kv": 0.4}
LINES = [
    line("M1", 0, 500, **MV),
    line("M2", 500, 1000, voltage_kv=10.5),
    line("M3", 0, -500, **MV),
    line("L1", 500, (500, 100), **LV),
    line("L2", 1000, (1000, 100), **LV),
    line("L3", 1000, (1000, -100), **LV),
]
HOMES = [
    house("h", 505, 50, customers=3),
    house("i", 995, 4, customers=5),
    house("j", 1005, -50, customers=7),
]
PRIMARY = source("P", 0)
RIGHT = {"M1": 15, "M2": 15, "M3": 0, "L1": 3, "L2": 5, "L3": 7}
TRANSFORMERS = [device("T1", "transformer", 500), device("T2", "transformer", 1000)]


@pytest.mark.parametrize(
    ("sources", "devices"),
    [([PRIMARY], TRANSFORMERS), ([PRIMARY, source("T1", 500), source("T2", 1000)], None)],
    ids=["as devices", "as sources"],
)
def test_a_medium_voltage_cable_has_all_who_are_behind_it(sources, devices):
    network = network_of(LINES, HOMES, sources, devices)
    assert column(network.cables, "customers") == RIGHT
    assert network.cables["network_id"].tolist() == ["T1", "T2", "T2", "P", "P", "P"]
    assert network.cables["voltage_kv"].tolist() == [0.4] * 3 + [11] * 3
    supply = network.connections[["source_id", "transformer_id", "cable_id"]].to_numpy().tolist()
    assert supply == [["P", "T1", "L1"], ["P", "T2", "L2"], ["P", "T2", "L3"]]
    assert set(network.findings["severity"]) == {"note"}


def test_levels_do_not_join_without_a_transformer():
    network = network_of(LINES, HOMES, [PRIMARY])
    assert network.connections["source_id"].isna().all()
    assert found(network, "supplies any customer")["value"].tolist() == ["11 kV"]
    assert network.tables["cable_neighbours"].to_numpy().tolist() == [["L2", "L3"], ["M1", "M2"]]


def test_without_the_primary_the_higher_level_is_unknown_and_not_zero():
    network = network_of(LINES, HOMES, [source("T1", 500), source("T2", 1000)])
    assert column(network.cables, "customers") == RIGHT | dict.fromkeys(["M1", "M2", "M3"])
    assert (
        found(network, "no other source")["handling"].str.contains("add the primary").tolist() == [True] * 2
    )


def test_a_sources_voltage_says_which_level_it_feeds():
    lines = [*LINES, line("near", (5, 5), (5, 200), **LV)]
    sources = [source("P", 0, **MV), source("T1", 500), source("T2", 1000)]
    assert column(network_of(lines, HOMES, sources).cables, "customers") == RIGHT | {"near": None}


def test_lines_drawn_to_a_substations_wall_meet_in_it():
    lines = [
        line("in", 0, 497, **MV),
        line("out", 504, 1000, **MV),
        line("L1", (500, 3), (500, 100), **LV),
        line("L2", 1000, (1000, 100), **LV),
    ]
    network = network_of(lines, HOMES[:2], [PRIMARY], TRANSFORMERS)
    assert column(network.cables, "customers") == {"in": 8, "out": 8, "L1": 3, "L2": 5}


def test_a_short_young_line_is_no_repair_piece_of_another_level():
    def made(voltage):
        return network_of([line("M", 0, 100, **MV), line("p", 100, 102, installed=2010, **voltage)])

    assert (pieces(made(MV)), pieces(made(LV))) == ({"p": "M"}, {})


def test_a_segment_without_a_voltage_takes_that_of_its_neighbours():
    lines = [line("M0", 0, 200, **MV), line("M1", 200, 500), *LINES[1:]]
    network = network_of(lines, HOMES, [PRIMARY], TRANSFORMERS)
    assert column(network.cables, "customers") == RIGHT | {"M0": 15}
    assert found(network, "has no voltage")[["record_id", "value"]].to_numpy().tolist() == [["M1", "11.0"]]


def test_a_connection_by_point_prefers_the_lowest_level_unless_it_names_another():
    homes = [house("home", 450, 2), house("works", 450, 2, **MV), house("farm", 200, 2)]
    network = network_of(LINES, homes, [PRIMARY], TRANSFORMERS)
    assert column(network.connections, "cable_id") == {"home": "L1", "works": "M1", "farm": "M1"}
    assert found(network, "lowest voltage")["record_id"].tolist() == ["farm"]


BY_NODES = [edge("M", "p", "m", **MV), edge("L", "l", "e", **LV)]
AT_NODES = [house("h", node="e"), house("at the busbar", node="l", customers=10)]


@pytest.mark.parametrize(("high", "low", "turned"), [("m", "l", 0), ("l", "m", 1)])
def test_a_transformer_between_nodes(high, low, turned):
    gear = [device("T", "transformer", from_node=high, to_node=low)]
    network = network_of(BY_NODES, AT_NODES, [source("P", node="p")], gear)
    assert column(network.cables, "customers") == {"L": 1, "M": 11}
    assert column(network.connections, "cable_id") == {"h": "L", "at the busbar": "M"}
    assert len(found(network, "at its to_node")) == turned


def test_a_node_id_at_two_levels_is_a_transformer_unless_others_are_listed():
    lines, sources = [edge("M", "p", "l", **MV), BY_NODES[1]], [source("P", node="p")]
    network = network_of(lines, AT_NODES, sources)
    assert column(network.cables, "customers") == {"L": 1, "M": 11}
    assert set(network.connections["transformer_id"]) == {"l"}
    other = network_of(lines, AT_NODES, sources, [device("T", "transformer", from_node="p", to_node="x")])
    assert found(other, "share a node id")["handling"].tolist() == ["they are not joined"]
    assert other.connections["source_id"].isna().all()


def test_a_name_gives_its_cables_and_all_whom_it_serves():
    lines = [{**made, "network_id": "East"} if made["segment_id"] != "M3" else made for made in LINES]
    network = network_of(lines, HOMES, [PRIMARY], [*TRANSFORMERS, device("CB1", "breaker", 2)])
    names = ["P", "t2", "L3", "CB1", "East", "nowhere"]
    areas = find_areas(network, pd.Series(names, dtype=TEXT))

    def ids(pairs, area):
        return " ".join(network.cables["cable_id"][pairs.loc[pairs["area"] == area, "cable"]])

    assert areas.area[-1] == -1
    assert [
        (areas.table["customers"][area], ids(areas.cables, area), ids(areas.behind, area))
        for area in areas.area[:-1]
    ] == [
        (15, "M1 M2 M3", "L1 L2 L3"),
        (12, "L2 L3", ""),
        (7, "L3", ""),
        (15, "M1 M2", "L1 L2 L3"),
        (15, "L1 L2 L3 M1 M2", ""),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_any_jumble_of_levels_and_devices_gives_counts_that_add_up(seed):
    """Things of every kind, on a coarse lattice so that they coincide, by ids or points or neither."""
    rng = np.random.default_rng(seed)

    def place():
        x, y = rng.integers(0, 3, 2)
        by_point = {"x": 30.0 * x + rng.choice([0, 0, 1, 15]), "y": 30.0 * y}
        return rng.choice([by_point, by_point, {"node": f"{x}{y}"}])

    def voltage():
        return {"voltage_kv": rng.choice([0.4, 0.4, 11, 11, 33, np.nan])}

    lines = []
    for number in range(14):
        a, b = (divmod(spot, 3) for spot in rng.choice(9, 2, replace=False).tolist())
        ids = {"from_node": "{}{}".format(*a), "to_node": "{}{}".format(*b)} if rng.random() < 0.5 else {}
        gone = {"removed": pd.Timestamp("2010")} if rng.random() < 0.1 else {}
        ends = (tuple(30.0 * np.array(end)) for end in (a, b))
        lines.append(line(f"L{number}", *ends, normally_open=rng.random() < 0.1, **ids, **gone, **voltage()))
    gear = []
    for number in range(rng.integers(0, 12)):
        a, b = (f"{rng.integers(4)}{rng.integers(3)}" for _ in "ab")
        where = rng.choice([place(), {"from_node": a, "to_node": b}, {"segment_id": f"L{number}", **place()}])
        flags = {"normally_open": rng.random() < 0.2, "remote": rng.random() < 0.3}
        gear.append(device(f"D{number}", rng.choice([*DEVICE_KINDS, "transformer"]), **flags, **where))
    homes = [house(f"H{number}", customers=2**number, **place(), **voltage()) for number in range(10)]
    network = network_of(lines, homes, [source(f"S{n}", **place()) for n in range(rng.integers(1, 4))], gear)

    supplied = network.connections.dropna(subset="source_id")["customers"].sum()
    cables = network.cables.dropna(subset=CUSTOMERS_BACK)
    assert cables[CUSTOMERS_BACK].sum(axis=1).tolist() == pytest.approx(cables["customers"].tolist())
    assert (cables["customers"] <= supplied + 1e-6).all()
    assert network.areas["customers"].max() <= 2**10 - 1
    if gear:
        layer = network.tables["devices"]
        assert set(layer["device_id"][~layer["placed"]]) == set(found(network, "not be placed")["record_id"])
