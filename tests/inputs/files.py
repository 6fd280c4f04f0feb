"""Small input files, written for one test and read back."""

import sqlite3
from contextlib import closing

import geopandas as gpd
import pandas as pd
import shapely

from riskpipe.config.inputs import InputSettings, Observation
from riskpipe.inputs import read_cable_inputs

REGISTER = """\
segment_id,installed,length_m,material
A,1960,100.5,PILC
B,1975-06-15,1250.25,XLPE
C,1990,30,PILC
"""
X, Y = 155_000, 463_000  # the middle of the Dutch grid, EPSG:28992


def line(x=0, y=0, length=100):
    return shapely.LineString([(X + x, Y + y), (X + x + length, Y + y)])


def lines(geometry, crs=28992, **columns):
    ids = [f"S{place}" for place in range(len(geometry))]
    return gpd.GeoDataFrame({"segment_id": ids, "installed": 1970, **columns}, geometry=geometry, crs=crs)


def written(folder, name, content):
    """Text and bytes become a CSV file, and a GeoDataFrame a GeoPackage."""
    if isinstance(content, gpd.GeoDataFrame):
        content.to_file(path := folder / f"{name}.gpkg", mode="w")
    elif isinstance(content, str | bytes):
        (path := folder / f"{name}.csv").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
    else:
        path = content
    return path


def _source(folder, name, given):
    content, more = given if isinstance(given, tuple) else (given, {})
    return {"path": written(folder, name, content), **more}


def read(folder, cables=REGISTER, *, start=None, end=None, attributes=(), options=None, **others):
    """Each input is its content or path, or a pair of that and its settings, or a list of such parts."""
    settings = {}
    for name, given in {"cables": cables, **others}.items():
        if isinstance(given, list):
            settings[name] = [_source(folder, f"{name}{at}", part) for at, part in enumerate(given, 1)]
        else:
            settings[name] = _source(folder, name, given)
    observation = Observation(start=start, end=end)
    return read_cable_inputs(InputSettings(**settings, **(options or {})), observation, attributes)


def found(inputs, words):
    return inputs.findings[inputs.findings["problem"].str.contains(words, regex=False)]


def content(table):
    """A table without where its rows came from."""
    plain = table.to_wkt(rounding_precision=2) if isinstance(table, gpd.GeoDataFrame) else table
    return pd.DataFrame(plain).drop(columns=["file", "row", "part"])


def values(column):
    return [None if pd.isna(value) else value for value in column]


def with_domains(path, **domains):
    layer = path.stem
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript("""
            CREATE TABLE gpkg_data_columns (table_name TEXT, column_name TEXT, name TEXT, title TEXT,
                description TEXT, mime_type TEXT, constraint_name TEXT);
            CREATE TABLE gpkg_data_column_constraints (constraint_name TEXT, constraint_type TEXT, value TEXT,
                min NUMERIC, min_is_inclusive BOOLEAN, max NUMERIC, max_is_inclusive BOOLEAN,
                description TEXT)""")
        for column, labels in domains.items():
            database.execute(
                "INSERT INTO gpkg_data_columns (table_name, column_name, constraint_name) VALUES (?, ?, ?)",
                (layer, column, column),
            )
            database.executemany(
                "INSERT INTO gpkg_data_column_constraints VALUES (?, 'enum', ?, NULL, NULL, NULL, NULL, ?)",
                [(column, str(code), label) for code, label in labels.items()],
            )
    return path
