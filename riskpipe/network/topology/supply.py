"""What joins the lines besides their joints, and where supply enters each level."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.findings import Findings
from riskpipe.indexing import at, components, first_given, places, take
from riskpipe.network.topology.devices import kinds_of
from riskpipe.network.topology.joints import Joints
from riskpipe.network.topology.trace import energise
from riskpipe.schema.base import TEXT
from riskpipe.schema.inputs import LINK, TRANSFORMER


@dataclass(frozen=True)
class Wiring:
    """The grid with its devices, each of which is an edge between two nodes."""

    count: int
    u: Ints
    """With `v`: the nodes of each edge of a line."""
    v: Ints
    gear: pd.DataFrame
    """The other edges: u, v, kind, is_open, remote, device (its row, if it is in the input) and name."""
    source_node: Ints
    """By source. -1 also for one that turned out to be a transformer."""
    feeding: Bools
    """By row of `gear`: a closed transformer that has supply, and passes it to another network."""
    joint: Ints
    """By node: what it becomes once closed devices, other than such transformers, are shrunk to a point."""


def gear_of(
    devices: pd.DataFrame, device: Ints, u: Ints, v: Ints, is_open: Bools | bool = False
) -> pd.DataFrame:
    """Return rows of `Wiring.gear`. An edge without a device is a link, which may be open."""
    return pd.DataFrame(
        {
            "u": u,
            "v": v,
            "kind": at(kinds_of(devices), device, LINK),
            "is_open": np.where(
                device >= 0, at(devices["normally_open"].to_numpy(bool), device, False), is_open
            ),
            "remote": at(devices["remote"].to_numpy(bool), device, False),
            "device": device,
            "name": take(devices["device_id"], device),
        }
    )


def wire(
    count: int,
    u: Ints,
    v: Ints,
    voltage_kv: Floats,
    gear: pd.DataFrame,
    joints: Joints,
    sources: pd.DataFrame,
    devices: pd.DataFrame,
    findings: Findings,
) -> Wiring:
    """Add the transformers that the inputs imply, and find which way each transformer feeds."""

    def transformers(high: Ints, low: Ints, names: pd.Series) -> pd.DataFrame:
        return gear_of(devices, np.full(len(high), -1), high, low).assign(kind=TRANSFORMER, name=names.array)

    if joints.level_nodes.shape[1] > 1:
        gear = pd.concat([gear, transformers(*_shared_node_ids(joints, gear, findings))], ignore_index=True)
    a, b, closed = gear["u"].to_numpy(), gear["v"].to_numpy(), ~gear["is_open"].to_numpy()
    transforms = gear["kind"].to_numpy() == TRANSFORMER
    plain, source_node = closed & ~transforms, joints.source_node
    if not transforms.any() and (joints.source_supply < 0).all():
        return Wiring(count, u, v, gear, source_node, transforms, components(count, a[plain], b[plain]))

    part = components(count, np.append(u, a[plain]), np.append(v, b[plain]))
    source_node, rows = _sources_at_two_levels(joints, part, b[closed & transforms], sources, findings)
    added = transformers(
        joints.source_supply[rows], joints.source_node[rows], take(sources["source_id"], rows)
    )
    gear = pd.concat([gear, added], ignore_index=True)

    part_kv = np.full(count, np.nan)
    np.fmax.at(part_kv, part[u], voltage_kv)
    rows = np.flatnonzero((gear["kind"] == TRANSFORMER) & ~gear["is_open"])
    high, low = gear["u"].to_numpy()[rows], gear["v"].to_numpy()[rows]
    fed, turned = part[source_node[source_node >= 0]], np.zeros(len(rows), bool)
    while True:
        _, supplied, one_way = energise(count, part[high], part[low], np.ones(len(rows), bool), fed)
        back = supplied[part[low]] & ~supplied[part[high]] & ~(part_kv[part[high]] > part_kv[part[low]])
        back &= ~np.isin(low, joints.substation_nodes)
        if not back.any():
            break
        high, low, turned = np.where(back, low, high), np.where(back, high, low), turned | back
    gear.loc[rows, "u"], gear.loc[rows, "v"] = high, low

    device = gear["device"].to_numpy()[rows]
    for chosen, problem, handling in (
        (
            turned & ~np.isin(device, joints.cuts["device"]),
            "supply reaches the transformer at its to_node, not its from_node",
            "its sides are taken the other way round",
        ),
        (
            ~one_way,
            "the transformer's two sides are joined by another route",
            "traced as a plain link; look for a missing open point, or for node ids that two levels share",
        ),
        (
            ~supplied[part[high]] & (len(sources) > 0),
            "no source reaches the transformer",
            "it feeds nothing; look for a gap on its higher side",
        ),
    ):
        findings.add(
            "devices", problem, handling, **places(devices, "device_id", device[chosen & (device >= 0)])
        )

    feeding, shrunk = np.zeros(len(gear), bool), ~gear["is_open"].to_numpy()
    feeding[rows], shrunk[rows] = one_way & supplied[part[high]], ~one_way
    joint = components(count, gear["u"].to_numpy()[shrunk], gear["v"].to_numpy()[shrunk])
    return Wiring(count, u, v, gear, source_node, feeding, joint)


def _shared_node_ids(joints: Joints, gear: pd.DataFrame, findings: Findings) -> tuple[Ints, Ints, pd.Series]:
    """Return the transformers that node ids at two levels imply, where the inputs list no transformers."""
    listed = gear[gear["kind"] == TRANSFORMER]
    taken = np.concatenate([listed["v"], listed["u"], joints.substation_nodes])
    name = np.flatnonzero((joints.level_nodes >= 0).sum(axis=1) > 1)
    name = name[~np.isin(joints.level_nodes[name], taken).any(axis=1)]
    findings.add(
        "cables",
        "lines of different voltage share a node id, and no transformer is listed there",
        "they are not joined"
        if len(listed)
        else "a transformer is taken to stand there, named after the node",
        value=take(joints.names, name),
    )
    name = name[:0] if len(listed) else name
    row, level = np.nonzero(joints.level_nodes[name] >= 0)
    node, pair = joints.level_nodes[name[row], level], np.flatnonzero(np.diff(row) == 0)
    return node[pair + 1], node[pair], take(joints.names, name[row[pair]])


def _sources_at_two_levels(
    joints: Joints, part: Ints, fed_nodes: Ints, sources: pd.DataFrame, findings: Findings
) -> tuple[Ints, Ints]:
    """Return the sources' nodes, and the sources that hold a transformer.

    A source that meets two levels is a transformer if something else feeds the higher one. If nothing does
    and it is alone on those lines, it feeds both levels.
    """
    node, rows = joints.source_node.copy(), np.flatnonzero(joints.source_supply >= 0)
    higher = part[joints.source_supply[rows]]
    is_fed = np.isin(higher, part[np.append(node[node >= 0], fed_nodes)])
    alone = ~is_fed & (np.bincount(higher)[higher] == 1)
    node[rows[is_fed]], node[rows[alone]] = -1, joints.source_supply[rows[alone]]
    problem = "lines of two voltage levels meet at the source"
    findings.add(
        "sources",
        problem,
        "taken as a transformer, since another source feeds the higher level",
        **places(sources, "source_id", rows[is_fed]),
        severity="note",
    )
    for chosen, handling in (
        (alone, "it feeds both levels, since nothing else feeds the higher one"),
        (~is_fed & ~alone, "it feeds the lower level only; add the primary substation, with its voltage_kv"),
    ):
        where = places(sources, "source_id", rows[chosen])
        findings.add("sources", f"{problem}, and no other source feeds the higher", handling, **where)
    return node, rows[is_fed | alone]


def feed_points(wiring: Wiring, sources: pd.DataFrame) -> pd.DataFrame:
    """Return the sources, then the feeding transformers: name, network_name, node and supply.

    `node` and `supply` (a transformer's higher side) are joints. `network_name` differs from `name` only
    where two would be alike.
    """
    transformers = wiring.gear[wiring.feeding]
    name = pd.concat([sources["source_id"], transformers["name"]], ignore_index=True)
    network_name = name
    if not name.is_unique:
        is_placed = np.append(wiring.source_node >= 0, wiring.feeding[wiring.feeding])
        repeat = name.groupby(name.where(is_placed)).cumcount()
        number = (" " + repeat.astype("Int64").astype(TEXT)).where(repeat > 1, "")
        network_name = first_given((name + " (transformer" + number + ")").where(repeat > 0), name)
    return pd.DataFrame(
        {
            "name": name,
            "network_name": network_name,
            "node": at(wiring.joint, np.append(wiring.source_node, transformers["v"])),
            "supply": np.append(np.full(len(sources), -1), wiring.joint[transformers["u"]]),
        }
    )
