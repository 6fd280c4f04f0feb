"""A register that holds several voltage levels, in a column that is not read, or that holds ratings."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from riskpipe.config.inputs import Input, parts_of
from riskpipe.findings import Findings
from riskpipe.indexing import geometry_of
from riskpipe.inputs.parsing.voltages import parse_voltages
from riskpipe.voltage import level_voltages, levels_in

VOLTAGE_NAMES = (
    *("voltage", "voltage_level", "nominal_voltage", "operating_voltage", "kv", "vn_kv"),
    *("spanning", "spanningsniveau", "spannung", "spannungsebene", "tensao", "tension"),
)
_LEAST_STEP = 2.9
"""A transformer changes the voltage by at least this factor, as from 33 to 11 kV."""
_FEW_JOINTS, _FEW_SHARE = 5, 0.02


def report_unread_voltages(segments: pd.DataFrame, wanted: Sequence[str], findings: Findings) -> None:
    """Warn of such a column, and drop those of `VOLTAGE_NAMES` that were read only to look."""
    for name in (name for name in VOLTAGE_NAMES if name in segments):
        values = sorted(map(str, segments[name].dropna().unique()))
        if name not in wanted:
            del segments[name]
        if len(values) < 2 or segments["voltage_kv"].notna().any():
            continue
        if len(levels_in(level_voltages(parse_voltages(pa.array(values)).kv))) != 1:
            findings.add(
                "cables",
                "A column holds several voltages, but is not read",
                "All cables are traced as one level. Name it as `voltage_kv` under `columns`",
                column=name,
                value=", ".join(values[:5]),
            )


def question_ratings(segments: pd.DataFrame, source: Input, findings: Findings) -> None:
    """Cables of 10 and 20 kV that are jointed end to end carry one voltage, so those are their ratings.

    Taken as levels, they would cut the network apart. A column that no setting names is then not used.
    """
    level = level_voltages(segments["voltage_kv"].to_numpy(float))
    if not (np.diff(np.log(levels_in(level))) < np.log(_LEAST_STEP)).any():
        return
    ends = pd.concat([segments["from_node"], segments["to_node"]]).to_numpy(object, na_value=None)
    if pd.isna(ends).all():
        points = np.concatenate([shapely.get_point(geometry_of(segments), end) for end in (0, -1)])
        ends = np.round(shapely.get_x(points), 1) + 1j * np.round(shapely.get_y(points), 1)
    at_end = pd.Series(np.tile(level, 2)).groupby(ends).agg(["count", "min", "max"])
    step = (at_end["max"] / at_end["min"])[at_end["count"] == 2]
    mixed = int(step.between(1, _LEAST_STEP, inclusive="neither").sum())
    if mixed < max(_FEW_JOINTS, _FEW_SHARE * len(step)):
        return
    is_named = any(
        "voltage_kv" in {*p.columns, *p.constants, *p.values, *p.factors} for p in parts_of(source)
    )
    findings.add(
        "cables",
        "Cables of different voltages are jointed end to end, so these may be their ratings",
        "No supply passes such a joint. Give the voltage of operation, or turn ratings into it with `values`"
        if is_named
        else "Not used: all cables are traced as one level. Name the voltage of operation under `columns`",
        column="voltage_kv",
        value=f"{mixed:,} of {len(step):,} joints",
    )
    if not is_named:
        segments["voltage_kv"] = np.nan
