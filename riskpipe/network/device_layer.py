"""The published `devices` and `sources` layers, and the list of the devices that could not be placed."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Bools, Floats, Ints, Objects
from riskpipe.findings import Findings
from riskpipe.indexing import at, best_of, geometry_of, places, take
from riskpipe.network.register import Register
from riskpipe.network.topology.devices import has_two_nodes
from riskpipe.network.topology.graph import Graph
from riskpipe.network.topology.joints import Joints
from riskpipe.schema.base import TEXT

OPEN_SEGMENT = "open segment"


def device_layer(
    devices: pd.DataFrame,
    segments: pd.DataFrame,
    cables: pd.DataFrame,
    register: Register,
    joints: Joints,
    graph: Graph,
    findings: Findings,
) -> pd.DataFrame:
    """Return a row for each device and each open segment, with the cable that it sits on or next to."""
    gear = graph.wiring.gear[graph.wiring.gear["device"] >= 0]
    row = best_of(len(devices), gear["device"].to_numpy(), np.arange(len(gear)))
    _report_unplaced(devices, row < 0, findings)

    # A device between two nodes is shown with the line that feeds it, or else with any that it meets.
    edge, share = _lines_at(graph, *(at(graph.wiring.joint, at(gear[side], row)) for side in ("u", "v")))
    cuts = joints.cuts[graph.carries[joints.cuts["segment"]]].drop_duplicates("device")
    edge[cuts["device"]] = graph.edge_at(cuts["segment"].to_numpy(), cuts["share"].to_numpy())
    share[cuts["device"]] = cuts["share"]

    opened = graph.open_segments
    edge = np.append(edge, graph.edge_at(opened, np.zeros(len(opened))))
    share, segment = np.append(share, np.full(len(opened), 0.5)), at(graph.segment, edge)
    cable = at(graph.branches["cable"], at(graph.branch, edge))
    open_rows = {"device_id": take(segments["segment_id"], opened), "remote": False, "normally_open": True}
    open_rows["kind"] = pd.Series(OPEN_SEGMENT, range(len(opened)), TEXT)
    layer = pd.concat([devices[list(open_rows)], pd.DataFrame(open_rows)], ignore_index=True).assign(
        placed=np.append(row >= 0, np.ones(len(opened), bool)),
        voltage_kv=at(register.voltage_kv, segment, np.nan),
        **{name: take(cables[name], cable) for name in ("cable_id", "network_id", "feeder_id")},
    )
    if not isinstance(segments, gpd.GeoDataFrame):
        return layer
    # A link may be a service line, whose own point would show a customer's house.
    points = np.append(geometry_of(devices), np.full(len(opened), None))
    points[layer["kind"].to_numpy(object) == "link"] = None
    return _located(layer, points, segment, share, segments, register)


def source_layer(
    sources: pd.DataFrame, segments: pd.DataFrame, register: Register, joints: Joints, graph: Graph
) -> pd.DataFrame:
    """Return a row for each source. One that is given by its node alone is drawn where its line begins."""
    node = at(graph.wiring.joint, joints.source_node)
    edge, share = _lines_at(graph, node, node)
    segment, feeds_transformer = at(graph.segment, edge), (node >= 0) & np.isin(node, graph.feeds["supply"])
    layer = sources[["source_id"]].assign(
        placed=(edge >= 0) | feeds_transformer, voltage_kv=at(register.voltage_kv, segment, np.nan)
    )
    if not isinstance(segments, gpd.GeoDataFrame):
        return layer
    return _located(layer, geometry_of(sources).copy(), segment, share, segments, register)


def _lines_at(graph: Graph, node: Ints, other: Ints) -> tuple[Ints, Floats]:
    """Return an edge that meets each node, or else the other, and where on its segment it does."""
    touching = np.where(graph.traced.feeding_edge >= 0, graph.traced.feeding_edge, graph.touching)
    node = np.where(at(touching, node) >= 0, node, other)
    edge = at(touching, node)
    stop = np.where(np.diff(graph.segment, append=-1) == 0, np.roll(graph.start, -1), 1)
    return edge, np.where(at(graph.u, edge) == node, at(graph.start, edge), at(stop, edge))


def _located(
    layer: pd.DataFrame,
    points: Objects,
    segment: Ints,
    share: Floats,
    segments: pd.DataFrame,
    register: Register,
) -> gpd.GeoDataFrame:
    blank = np.flatnonzero(shapely.is_missing(points) & (segment >= 0))
    lines = register.lines.geometry[segment[blank]]
    points[blank] = shapely.line_interpolate_point(lines, share[blank], normalized=True)
    return gpd.GeoDataFrame(layer, geometry=gpd.array.GeometryArray(points, crs=segments.crs))


def _report_unplaced(devices: pd.DataFrame, unplaced: Bools, findings: Findings) -> None:
    def given(*columns: str) -> Bools:
        return devices[list(columns)].notna().any(axis=1).to_numpy()

    reasons = {
        "its segment is not in service, or neither its node nor a point says where on it": given(
            "segment_id"
        ),
        "neither of its two nodes leads to a cable in service": has_two_nodes(devices),
        "no cable in service is near enough to its point": ~shapely.is_missing(geometry_of(devices)),
        "no cable in service meets its node": given("node", "from_node", "to_node"),
        "it has no node, segment or point": np.ones(len(devices), bool),
    }
    for reason, applies in reasons.items():
        findings.add(
            "devices",
            f"the device could not be placed: {reason}",
            "left out of the trace, so it neither joins nor parts any lines",
            **places(devices, "device_id", unplaced & applies),
        )
        unplaced = unplaced & ~applies
