"""The voltage level of each segment, and what is doubtful about the levels."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.findings import Findings
from riskpipe.indexing import components, places
from riskpipe.network.register import Register
from riskpipe.network.topology.joints import Joints
from riskpipe.voltage import level_label, levels_in

_LOW_VOLTAGE_KV = 1


def with_levels(
    segments: pd.DataFrame,
    register: Register,
    has_transformers: bool,
    joints_at_one_level: Callable[[], Joints],
    findings: Findings,
) -> Register:
    """Rank the levels. Where there are several, a segment without a voltage takes that of what it joins."""
    voltage_kv, levels = register.voltage_kv, levels_in(register.voltage_kv)
    stated = segments["voltage_kv"].to_numpy(float)
    for level in levels:
        if len(spellings := np.unique(stated[voltage_kv == level])) > 1:
            findings.add(
                "cables",
                "several voltages are taken as one level",
                "the level goes by the commonest of them",
                column="voltage_kv",
                value=f"{level_label(level)}: {', '.join(f'{kv:g}' for kv in spellings[:10])}",
                severity="note",
            )
    blank, problem = np.isnan(voltage_kv), "the segment has no voltage, though others have"
    if not len(levels):
        return register
    if len(levels) == 1 and not (has_transformers and levels[0] > _LOW_VOLTAGE_KV and blank.any()):
        if blank.any():
            count = f"{blank.sum():,} of {len(blank):,} segments"
            handling = "all are traced as one level; fill in the voltage if they are not"
            findings.add("cables", problem, handling, column="voltage_kv", value=count)
        return register

    if blank.any():
        voltage_kv = _from_neighbours(voltage_kv, joints_at_one_level())
        for rows, handling in (
            (blank & (voltage_kv > 0), "it takes the lowest voltage that it joins, given under value"),
            (np.isnan(voltage_kv), "it joins no line that has one, and is traced as low voltage"),
        ):
            where = places(segments, "segment_id", rows)
            findings.add("cables", problem, handling, **where, column="voltage_kv", value=voltage_kv[rows])
    unknown_kv = levels[0] if levels[0] <= _LOW_VOLTAGE_KV else 0
    rank = np.unique(np.nan_to_num(voltage_kv, nan=unknown_kv), return_inverse=True)[1]
    return replace(register, voltage_kv=voltage_kv, level=rank)


def _from_neighbours(voltage_kv: Floats, joints: Joints) -> Floats:
    """Give each run of blank segments the lowest voltage that it meets outside a substation."""
    count = len(voltage_kv)
    segment = np.append(np.repeat(np.arange(count), 2), joints.tap_segment)
    node = np.append(joints.ends.ravel(), joints.tap_node)
    outside = ~joints.is_busbar[node]
    segment, node = segment[outside], count + node[outside]
    blank = np.isnan(voltage_kv[segment])
    run = components(count + joints.count, segment[blank], node[blank])
    lowest = np.full(count + joints.count, np.nan)
    np.fmin.at(lowest, run[node], voltage_kv[segment])
    return np.where(np.isnan(voltage_kv), lowest[run[:count]], voltage_kv)
