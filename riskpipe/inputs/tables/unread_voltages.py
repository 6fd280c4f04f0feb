"""A register that holds several voltage levels, in a column that the configuration does not name."""

from collections.abc import Sequence

import pandas as pd
import pyarrow as pa

from riskpipe.findings import Findings
from riskpipe.inputs.parsing.voltages import parse_voltages
from riskpipe.voltage import level_voltages, levels_in

VOLTAGE_NAMES = (
    *("voltage", "voltage_level", "nominal_voltage", "operating_voltage", "kv", "vn_kv"),
    *("spanning", "spanningsniveau", "spannung", "spannungsebene", "tensao", "tension"),
)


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
