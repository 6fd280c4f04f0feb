"""Customers and restoration steps by cable, from registers with devices."""

import numpy as np
import pytest

from riskpipe.schema.network import CUSTOMERS_BACK
from tests.network.made import column, device, edge, found, house, line, network_of, source
from tests.network.restoration.brute_force import Edge, search, still_off


def steps(network):
    """By cable: the customers back after remote switching, manual switching and the repair."""
    cables = network.cables
    return dict(zip(cables["cable_id"], cables[CUSTOMERS_BACK].to_numpy().tolist(), strict=True))


class RandomNetwork:
    """Joints on a circle with chords between them, both as inputs and as edges for the brute force."""

    def __init__(self, seed, drawn):
        self.rng, self.drawn = np.random.default_rng(seed), drawn
        rng, count = self.rng, 11
        self.xy = 1000 * np.column_stack([f(np.arange(count) * 2 * np.pi / count) for f in (np.cos, np.sin)])
        pairs = {(int(rng.integers(max(node - 3, 0), node)), node) for node in range(1, count)}
        ties = {tuple(sorted(rng.choice(count, 2, replace=False).tolist())) for _ in range(rng.integers(6))}
        self.fed = {0, *rng.integers(0, count, rng.integers(3)).tolist()}
        self.segments, self.devices, self.edges = [], [], []
        self.at_joint = {
            node: self.add_device(False, **self.place(node)) for node in range(count) if rng.random() < 0.15
        }
        for number, ends in enumerate(sorted(pairs | ties)):
            self.add_line(f"L{number:02}", ends, ends not in pairs and rng.random() < 0.7)
        self.customers = rng.integers(1, 500, count)
        self.houses = [house(f"H{n}", customers=self.customers[n], **self.place(n)) for n in range(count)]
        self.sources = [source(f"S{node}", **self.place(node)) for node in self.fed]

    def place(self, node):
        return dict(zip("xy", self.xy[node], strict=True)) if self.drawn else {"node": str(node)}

    def add_device(self, is_open, **place):
        kind, remote = str(self.rng.choice(["switch", "switch", "fuse", "breaker"])), self.rng.random() < 0.5
        name = f"D{len(self.devices)}"
        self.devices.append(device(name, kind, remote=remote, normally_open=is_open, **place))
        return kind, is_open, remote

    def add_line(self, name, ends, is_open):
        """A line is two halves, so that an open point or a device can lie between them."""
        open_at = self.rng.choice(["start", "middle", "segment"]) if is_open else None
        nodes, (a, b) = [str(node) for node in ends], self.xy[list(ends)]
        for side, node in enumerate(ends):
            chain = [self.at_joint[node]] if node in self.at_joint else []
            opens = open_at == "start" and side == 0
            if opens or self.rng.random() < 0.4:
                inwards = (b - a) / np.linalg.norm(b - a) * (1 - 2 * side)
                place = dict(zip("xy", self.xy[node] + 2 * inwards, strict=True))
                if not self.drawn and not chain and self.rng.random() < 0.5:
                    nodes[side] = f"{name}/{side}"
                    place = {"from_node": str(node), "to_node": nodes[side]}
                elif not self.drawn:
                    place = {"segment_id": name, "node": str(node)}
                chain.append(self.add_device(opens, **place))
            stops = [node, *((name, side, k) for k in range(len(chain))), (name, side)]
            self.edges += [
                Edge(*pair, *gear) for *pair, gear in zip(stops, stops[1:], [*chain, ()], strict=False)
            ]
        middle = ("link", open_at == "segment")
        if self.drawn and (open_at == "middle" or (open_at != "segment" and self.rng.random() < 0.2)):
            middle = self.add_device(open_at == "middle", **dict(zip("xy", (a + b) / 2, strict=True)))
        self.edges.append(Edge((name, 0), (name, 1), *middle))
        made = line(name, tuple(a), tuple(b)) if self.drawn else edge(name, *nodes)
        self.segments.append({**made, "normally_open": open_at == "segment"})

    def expected(self):
        """The mean over each line's live halves. A line that leaves a source unprotected gets a breaker."""
        devices = [e for e in self.edges if not (isinstance(e.b, tuple) and len(e.b) == 2)]
        bus = search(self.fed, [e for e in devices if e.kind == "switch" and not e.is_open])
        edges = [e._replace(kind="breaker") if e not in devices and e.a in bus else e for e in self.edges]
        for segment in self.segments:
            name = segment["segment_id"]
            halves = filter(None, (still_off(edges, self.fed, (name, side)) for side in (0, 1)))
            off = [
                [sum(self.customers[n] for n in nodes if n in range(11)) for nodes in half] for half in halves
            ]
            yield name, (-np.diff(np.mean(off, axis=0), append=0)).tolist()


@pytest.mark.slow
@pytest.mark.parametrize("drawn", [False, True], ids=["by nodes", "by points"])
@pytest.mark.parametrize("seed", range(15))
def test_random_networks_equal_brute_force(seed, drawn):
    made = RandomNetwork(seed, drawn)
    network = network_of(made.segments, made.houses, made.sources, made.devices)
    ours = steps(network)
    assert network.tables["devices"]["placed"].all()
    for name, expected in made.expected():
        assert ours[name] == pytest.approx(expected), name


RING = [line("a", 0, 100), line("b", 100, 200), line("c", 200, 300), line("spur", 100, (100, 80))]
HOMES = [
    house("on a", 50, customers=1),
    house("on b", 150, customers=10),
    house("on c", 250, customers=100),
    house("on spur", 108, 60, customers=1000),
]
ENDS = [source("S", 0), source("T", 300)]
GEAR = [
    device("F", "fuse", 100, 1),
    device("W", "switch", 101, remote=True),
    device("O", "switch", 200, normally_open=True, remote=True),
]


def test_each_step_brings_back_its_own():
    network = network_of(RING, HOMES, ENDS, GEAR)
    assert steps(network) == {"a": [10, 0, 1001], "b": [1001, 0, 10], "c": [0, 0, 100], "spur": [0, 0, 1000]}
    assert column(network.cables, "customers") == {"a": 1011, "b": 1011, "c": 100, "spur": 1000}
    assert column(network.cables, "network_id") == {"a": "S", "b": "S", "c": "T", "spur": "S"}
    protection = column(network.cables, "protection")
    assert (protection["spur"], protection["b"]) == ("fuse F", "the feeder's protection at S")


def test_a_cable_in_two_zones_takes_their_mean_by_length():
    homes = [house("near", 10, customers=30, customer_group="home"), house("far", 90, customer_group="shop")]
    network = network_of([line("a", 0, 100)], homes, [source("S", 0)], [device("F", "fuse", 25)])
    assert column(network.cables, "customers")["a"] == pytest.approx(0.25 * 31 + 0.75 * 1)
    loads = network.tables["supply_loads"]
    assert loads["customers_back_repaired"].tolist() == pytest.approx([7.5, 1])


def test_downstream_gives_every_cable_a_fuse_and_still_switches():
    network = network_of(RING, HOMES, ENDS, GEAR[2:], customers="downstream")
    assert steps(network) == {"a": [0, 1010, 1], "b": [0, 0, 10], "c": [0, 0, 100], "spur": [0, 0, 1000]}


def test_without_devices_nothing_is_said_of_the_steps():
    cables = network_of(RING, HOMES, ENDS[:1]).cables
    assert cables[[*CUSTOMERS_BACK, "protection"]].isna().all(axis=None)
    assert set(cables["customers"]) == {1111}


def test_a_missing_energy_is_filled_in_per_customer():
    homes = [house("known", 10, customers=10, annual_kwh=87600), house("not", 20, customers=5)]
    assert column(network_of([line("a", 0, 100)], homes, [source("S", 0)]).cables, "load_kw") == {"a": 15}


def test_a_manual_breaker_above_remote_switches_is_reported():
    network = network_of(RING, HOMES, ENDS, [*GEAR, device("B", "breaker", 1)])
    assert found(network, "not remote")["record_id"].tolist() == ["B"]
    assert column(network.cables, "breaker_id")["spur"] == "B"
