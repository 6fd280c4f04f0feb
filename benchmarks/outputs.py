"""Writing the results, beside bare pyogrio on the same tables. They are copies of the sample town's."""

import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from rich.console import Console

from benchmarks.figures import Figure, show, timed
from riskpipe.config.loading import load_config
from riskpipe.flows.executor import Executor
from riskpipe.flows.pipeline import run_pipeline
from riskpipe.outputs.gis.geopackage import write_geopackages
from riskpipe.outputs.qgis import write_qgis_project
from riskpipe.outputs.workbook import write_workbook
from riskpipe.results import Results
from riskpipe.schema.base import TEXT

_IDS = ("cable_id", "neighbour_id", "network_id", "project_id", "segment_id", "connection_id", "outage_id")
_TOWNS_PER_ROW, _TOWNS_APART_M = 14, 8000


def repeated(town: Results, copies: int) -> Results:
    """Copy the tables that grow with the network, each copy with its own ids and place."""
    tables = dict(town.tables)
    for name, frame in town.tables.items():
        if not (ids := [column for column in _IDS if column in frame]):
            continue
        copy = np.repeat(np.arange(copies), len(frame))
        tables[name] = rows = pd.concat([frame] * copies, ignore_index=True)
        prefix = pd.array([f"{number:03}-" for number in range(copies)], TEXT)[copy]
        for column in ids:
            rows[column] = prefix + rows[column].array
        if isinstance(rows, gpd.GeoDataFrame):
            shapes = rows.geometry.to_numpy()
            points, owner = shapely.get_coordinates(shapes, return_index=True)
            points += _TOWNS_APART_M * np.column_stack(np.divmod(copy[owner], _TOWNS_PER_ROW))
            rows.geometry = gpd.GeoSeries(shapely.set_coordinates(shapes.copy(), points), crs=frame.crs)
    return Results(tables, town.run)


def write_bare(results: Results, folder: Path) -> None:
    for name, frame in results.tables.items():
        pyogrio.write_dataframe(frame, folder / "bare.gpkg", layer=name, use_arrow=True)


def measure(quick: bool = False) -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        config = load_config(Path(__file__).parents[1] / "sample_data" / "riskpipe.toml")
        town = run_pipeline(config, folder / "town", Executor(Console(quiet=True)))
        results = repeated(town, round((100_000 if quick else 1_000_000) / len(town.tables["cables"])))
        _, bare = timed(lambda: write_bare(results, folder))
        _, packages = timed(lambda: write_geopackages(results, folder))
        _, project = timed(lambda: write_qgis_project(results, folder))
        _, workbook = timed(lambda: write_workbook(results, folder))
    cables, planned = (len(results.tables[name]) for name in ("cables", "replacements"))
    return [
        Figure(f"Bare pyogrio, writing the tables of {cables:,} cables", bare, "s"),
        Figure(
            "GeoPackages with views and styles, over bare pyogrio", packages / bare, "times", at_most=1.25
        ),
        Figure("QGIS project, over bare pyogrio", project / bare, "times"),
        Figure(f"Workbook with {planned:,} planned cables, over bare pyogrio", workbook / bare, "times"),
    ]


if __name__ == "__main__":
    show(measure())
