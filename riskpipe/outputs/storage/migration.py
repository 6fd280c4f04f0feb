"""Reading the tables of an earlier riskpipe as if today's had written them.

A folder says which tables and columns its run wrote. One that is declared today and was not written then
needs no entry anywhere: the table is absent, and the column is empty. A column that was written and is
missing has been deleted, which is an error. `results.FORMAT_VERSION` need rise only when the meaning of
something stored changes.
"""

from collections.abc import Callable, Mapping
from typing import Any

import geopandas as gpd
import pandas as pd

from riskpipe.outputs.storage.format_1 import FORMAT_1_COLUMNS
from riskpipe.results import Results
from riskpipe.schema.base import DTYPES, Table
from riskpipe.schema.published import PUBLISHED

Derivation = Callable[[pd.DataFrame, Results], Any]
"""From a table's stored rows, and the run's other tables and `run.json`, to one value or one per row."""

DERIVED: dict[tuple[str, str], Derivation] = {
    ("outages", "customer_minutes"): lambda rows, _: rows["customers"] * rows["duration_min"],
}
"""By table and column: how to work out a column that a folder lacks, where its data give the right value."""


def column_record(tables: Mapping[str, pd.DataFrame]) -> dict[str, list[str]]:
    """What `run.json` holds under `columns`."""
    return {name: [column for column in frame if column != "geometry"] for name, frame in tables.items()}


def written_columns(run: dict[str, Any]) -> dict[str, list[str]]:
    """The columns of each table that the run could have written. Any other in its files is the user's."""
    if run.get("format_version") == 1:
        return FORMAT_1_COLUMNS
    return run.get("columns") or {name: table.names for name, table in PUBLISHED.items()}


def with_later_columns(stored: pd.DataFrame, table: Table, results: Results) -> pd.DataFrame:
    """Add the declared columns that `stored` lacks: derived where that is possible, else empty."""
    later = {}
    for column in table.columns:
        if column.name not in stored:
            derive = DERIVED.get((table.name, column.name))
            values = derive(stored, results) if derive else None
            later[column.name] = pd.Series(values, index=stored.index, dtype=DTYPES[column.kind])
    return stored.assign(**later) if later else stored


def without_callers(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Format 1 quotes the skipped rows of a log, and draws outages on houses. A new folder may do neither."""
    findings, outages = tables["findings"], tables["outages"].copy()
    findings = findings.assign(value=findings["value"].mask(findings["handling"] == "Skipped"))
    if isinstance(outages, gpd.GeoDataFrame):
        at_home = outages.index[outages["drawn_at"] == "caller"]
        lines = tables["cables"].set_index("cable_id").geometry.reindex(outages["cable_id"][at_home])
        middles = lines.interpolate(0.5, normalized=True).set_axis(at_home)
        outages.loc[at_home, "geometry"] = middles
        outages.loc[at_home, "drawn_at"] = middles.notna().map({True: "middle of the cable", False: None})
    return tables | {"findings": findings, "outages": outages}
