"""A layer's style: its symbols, field aliases and decimals."""

import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import pandas as pd

from riskpipe.config.root import Config
from riskpipe.outputs.gis.layers import GEOMETRY
from riskpipe.outputs.gis.views import register_table
from riskpipe.outputs.qgis.legends import Legend, legends
from riskpipe.outputs.qgis.network import network_legends
from riskpipe.outputs.qgis.templates import render
from riskpipe.outputs.text.labels import column_decimals, headings, numbers, with_benefit_unit
from riskpipe.schema.base import YEAR, Table
from riskpipe.schema.decisions import choices

_CREATE = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL,
    f_table_catalog TEXT(256), f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30), update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
)"""
_INSERT = """
INSERT INTO layer_styles (
    f_table_catalog, f_table_schema, f_table_name, f_geometry_column,
    styleName, styleQML, useAsDefault, description
) VALUES ('', '', ?, ?, ?, ?, ?, ?)"""
StyleRow = tuple[str, str, str, str, bool, str]


@dataclass(frozen=True)
class Style:
    table: Table
    name: str
    aliases: dict[str, str]
    decimals: dict[str, int]
    legend: Legend | None
    """None for a plain table."""
    choices: Sequence[str] = ()
    """What the drop-down of the field `decision` offers. Empty for a layer that is not to be edited."""

    @property
    def year_fields(self) -> list[str]:
        """These are shown as they are, where QGIS would write 2,025."""
        return [column.name for column in self.table.columns if column.unit == YEAR]


def styles_of(
    table: Table, frame: pd.DataFrame | None, config: Config, plan_years: Sequence[int] = ()
) -> list[Style]:
    """Return a table's styles, the default first. A view has no `frame`."""
    aliases = headings(with_benefit_unit(table, config).columns, config.outputs.currency)
    rows = None if frame is None else pd.DataFrame(frame, copy=False)
    places = {
        column.name: 2 if rows is None else column_decimals(column, numbers(rows[column.name]))
        for column in table.columns
        if column.kind == "number"
    }
    drawn = {}
    if isinstance(frame, gpd.GeoDataFrame):
        drawn = legends(table.name, rows, config) | network_legends(table.name, rows)
    offered = choices(plan_years) if any(column.editable for column in table.columns) else ()
    styles = [Style(table, name, aliases, places, legend, offered) for name, legend in drawn.items()]
    return styles or [Style(table, "fields", aliases, places, None, offered)]


def embed_styles(
    database: sqlite3.Connection,
    contents: list[tuple[Table, pd.DataFrame | None]],
    config: Config,
    plan_years: Sequence[int] = (),
) -> None:
    """Add the table from which QGIS styles a layer that is opened without the project."""
    store_styles(database, style_rows(contents, config, plan_years))


def store_styles(database: sqlite3.Connection, rows: list[StyleRow]) -> None:
    database.execute(_CREATE)
    register_table(database, "layer_styles", "Styles for QGIS.")
    database.executemany(_INSERT, rows)


def style_rows(
    contents: list[tuple[Table, pd.DataFrame | None]], config: Config, plan_years: Sequence[int]
) -> list[StyleRow]:
    rows = []
    for table, frame in contents:
        geometry = GEOMETRY if table.shape and isinstance(frame, gpd.GeoDataFrame) else ""
        for number, style in enumerate(styles_of(table, frame, config, list(plan_years))):
            if style.legend and style.legend.subset:
                continue
            title = style.legend.title if style.legend else table.meaning
            qml = render("style", style=style)
            rows.append((table.name, geometry, style.name, qml, number == 0, title))
    return rows
