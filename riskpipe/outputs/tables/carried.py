"""The register's own columns that `outputs.carry` names, as they are added wherever cables are listed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from riskpipe.config.root import Config
from riskpipe.features.register_values import OUR_COLUMNS, register_column
from riskpipe.indexing import find, take
from riskpipe.results import Results
from riskpipe.schema.base import Column, Table
from riskpipe.schema.published import PUBLISHED

CABLE_LAYERS = ("cables", "replacements")
_PREFIX = "register_"
_TAKEN = {
    *(name for table in (*CABLE_LAYERS, "projects") for name in PUBLISHED[table].names),
    *("fid", "geom", "geometry", "rowid", "decision"),
}


def carried_columns(config: Config) -> dict[str, Column]:
    """By the register's name. One that is ours too, or could start a formula, is shown with a prefix."""
    columns, taken = {}, set(_TAKEN)
    for name in config.outputs.carried:
        shown = name
        if name in OUR_COLUMNS:
            columns[name] = OUR_COLUMNS[name]
            continue
        while shown.casefold() in taken or not shown[0].isalnum():
            shown = _PREFIX + shown
        taken.add(shown.casefold())
        meaning = f"The register's `{name}`: the value on most of the cable's original length."
        columns[name] = Column(shown, "text", shown, meaning)
    return columns


def with_carried(
    results: Results, columns: Sequence[Column], rows: pd.DataFrame
) -> tuple[tuple[Column, ...], pd.DataFrame]:
    """Add the carried columns that a list of cables lacks, to its declarations and to its rows."""
    listed, added = {column.name for column in columns}, {}
    for name, column in carried_columns(results.config).items():
        if column.name in listed:
            continue
        if name in OUR_COLUMNS:
            cables = results.tables["cables"]
            added[column] = take(cables[name], find(rows["cable_id"], cables["cable_id"]))
        else:
            added[column] = register_column(rows, results.tables, name, "outputs.carry")["text"]
    if added:
        rows = rows.copy(deep=False)
        for column, values in added.items():
            rows[column.name] = values.array
    return (*columns, *added), rows


def as_written(results: Results, name: str) -> tuple[Table, pd.DataFrame]:
    """Return a published table as the GIS files hold it."""
    table, rows = PUBLISHED[name], results.tables[name]
    if name not in CABLE_LAYERS:
        return table, rows
    columns, rows = with_carried(results, table.columns, rows)
    return replace(table, columns=columns), rows


def with_carried_names(columns: Mapping[str, list[str]], config: Config) -> dict[str, list[str]]:
    """Complete the record of the columns written, so that the next run does not take them for a user's."""
    carried = [column.name for column in carried_columns(config).values()]
    return {
        table: list(dict.fromkeys([*names, *carried])) if table in CABLE_LAYERS else names
        for table, names in columns.items()
    }
