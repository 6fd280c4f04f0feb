"""Links that are only drawn, such as busbars and service lines.

They meet cables, substations, devices and each other by the same rules as cables do. So they are put behind
the register's lines while the joints are found, and then become devices between those joints.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Ints
from riskpipe.config.network import NetworkSettings
from riskpipe.findings import Findings
from riskpipe.indexing import components, geometry_of
from riskpipe.network.register import Register
from riskpipe.network.topology.gaps import TOUCH_M
from riskpipe.network.topology.graph import split_lines
from riskpipe.network.topology.joints import Joints, find_joints
from riskpipe.network.topology.lines import Lines

_NODES = ["from_node", "to_node", "node"]


def joints_with_links(
    segments: pd.DataFrame,
    sources: pd.DataFrame,
    devices: pd.DataFrame,
    register: Register,
    settings: NetworkSettings,
    findings: Findings,
) -> Joints:
    """As `find_joints`, for devices among which some are lines."""
    geometry = geometry_of(devices)
    link = np.flatnonzero(shapely.get_dimensions(geometry) == 1)
    if not len(link):
        return find_joints(segments, sources, devices, register, settings, findings)

    others = devices.copy()
    others.loc[others.index[link], [*_NODES, "geometry"]] = None
    rows = others.iloc[link].assign(segment_id="link " + devices["device_id"].iloc[link])
    names = ["segment_id", "from_node", "to_node", "file", "row"]
    both = pd.concat([segments[names], rows[names]], ignore_index=True)
    lines = Lines(geometry[link])
    level = _levels(lines, register.level_of(rows["voltage_kv"]), register, settings)
    is_open = rows["normally_open"].to_numpy(bool)
    joints = find_joints(
        both, sources, others, register.with_links(lines, level, is_open), settings, findings
    )
    return _as_devices(joints, link, lines, level, devices, register)


def _levels(links: Lines, stated: Ints, register: Register, settings: NetworkSettings) -> Ints:
    """A link without a voltage takes the lowest level that it touches, or else the lowest of all."""
    none, reach_m = register.level_count, max(settings.snap_tolerance_m, TOUCH_M)
    touched = np.full(len(stated), none)
    if none > 1 and (stated < 0).any():
        on_cable = register.lines.within(links.ends.reshape(-1, 2), reach_m)
        on_link = links.within(register.lines.ends.reshape(-1, 2), reach_m)
        link = np.append(on_cable.point // 2, on_link.line)
        segment = np.append(on_cable.line, on_link.point // 2)
        live = register.live[segment]
        np.minimum.at(touched, link[live], register.level[segment[live]])
    return np.where(stated >= 0, stated, touched % none)


def _as_devices(
    joints: Joints, link: Ints, lines: Lines, level: Ints, devices: pd.DataFrame, register: Register
) -> Joints:
    """Cut each link at its taps and devices, and keep the parts that lead to a cable or a substation."""
    first = len(register.level)
    is_link = np.arange(len(joints.ends)) >= first
    on_link, on_cable = is_link[joints.cuts["segment"]], joints.tap_segment < first
    count, u, v, line, _, _, gear = split_lines(
        joints, is_link, np.zeros(len(is_link), bool), joints.cuts[on_link], devices
    )
    parts = pd.DataFrame({"device": link[line - first], "u": u, "v": v})
    between = pd.concat([gear[list(parts)], parts], ignore_index=True)
    chain = components(count, between["u"].to_numpy(), between["v"].to_numpy())
    met = [joints.ends[:first][register.live].ravel(), joints.tap_node[on_cable], joints.substation_nodes]
    leads = np.isin(chain, chain[np.concatenate(met)])
    node, (x, y) = joints.ends[first:].ravel(), lines.ends.reshape(-1, 2).T
    return replace(
        joints,
        count=count,
        ends=joints.ends[:first],
        tap_node=joints.tap_node[on_cable],
        tap_segment=joints.tap_segment[on_cable],
        tap_share=joints.tap_share[on_cable],
        lies_on=np.where(joints.lies_on < first, joints.lies_on, -1)[:first],
        located=joints.located[:first],
        between=between[leads[between["u"]]].reset_index(drop=True),
        cuts=joints.cuts[~on_link],
        link_ends=pd.DataFrame({"node": node, "x": x, "y": y, "level": np.repeat(level, 2)})[leads[node]],
    )
