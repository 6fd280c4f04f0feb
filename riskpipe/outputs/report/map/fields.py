"""The details that the map shows of an asset, stored column by column."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.outputs.text.facts import Facts, is_filled
from riskpipe.outputs.text.labels import heading
from riskpipe.outputs.text.wording import clipped, counted
from riskpipe.schema.base import SHARE, YEAR, Column
from riskpipe.schema.cable_lists import MAP_DETAILS
from riskpipe.schema.published import PUBLISHED

GRID_COUNTS = (Column("cables", "integer", "Cables", ""), Column("planned", "integer", "In the plan", ""))
_OF_ASSETS = {
    "circuits": "circuit_id action next_inspection next_components age_years failures_observed "
    "expected_failures basis",
    "masts": "mast_id action action_year renew renewal_cost mast_type last_inspection states "
    "failure_probability next_inspection_year",
    "devices": "device_id kind normally_open remote placed voltage_kv cable_id feeder_id network_id",
    "sources": "source_id placed voltage_kv",
}


def detail_columns(facts: Facts, table: str) -> list[Column]:
    """The first is the id."""
    declared = PUBLISHED[table]
    if table != "cables":
        return [declared[name] for name in _OF_ASSETS[table].split()]
    horizon = counted(facts.config.risk.horizon_years, "year")
    labels = {
        "failure_probability": f"Chance of failure in {horizon}",
        "risk": f"Risk in {horizon}",
        "benefit": f"Risk removed if replaced in {facts.plan_years[0]}",
    }
    columns = [(declared if name in declared.names else PUBLISHED["projects"])[name] for name in MAP_DETAILS]
    return [replace(column, label=labels.get(column.name, column.label)) for column in columns]


def fields(rows: pd.DataFrame, columns: Sequence[Column], currency: str) -> list[dict[str, Any]]:
    return [
        {"name": column.name, "label": heading(column, currency), **_values(rows[column.name], column)}
        for column in columns
        if is_filled(rows[column.name])
    ]


def _values(values: pd.Series, column: Column) -> dict[str, Any]:
    """Text is stored as positions in a list of `words`. A flag shows only where it is unusual."""
    if column.kind in ("integer", "number"):
        return {
            "format": {YEAR: "year", SHARE: "share"}.get(column.unit, "number"),
            "values": _short(values.to_numpy(float, na_value=np.nan)),
        }
    if column.name == "placed":
        return {"words": ["no"], "values": -values.to_numpy(np.int64, na_value=1)}
    if column.kind == "boolean":
        return {"words": ["yes"], "values": values.to_numpy(bool, na_value=False) - 1}
    if column.kind != "text":
        values = values.dt.strftime("%Y-%m-%d")
    if column.name == "plan_status":
        values = values.str.replace("_", " ")
    codes, words = pd.factorize(values)
    return {"words": [clipped(word) for word in words.tolist()], "values": codes}


def _short(numbers: Floats) -> Floats:
    """Keep every whole digit, and decimals up to three significant digits."""
    size = np.abs(np.where(np.isfinite(numbers) & (numbers != 0), numbers, 1))
    scale = 10.0 ** np.clip(2 - np.floor(np.log10(size)), 0, 12)
    return np.round(numbers * scale) / scale
