"""The town as files."""

import json
from dataclasses import asdict
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from riskpipe.gdal_paths import gdal_path
from riskpipe.sample.assets import write_assets
from riskpipe.sample.geography.terrain import CRS
from riskpipe.sample.history import PERIOD
from riskpipe.sample.settings import configuration
from riskpipe.sample.town import SAMPLE_CABLES, SAMPLE_SEED, Town, generate_town


def write_town(
    folder: Path | str, cables: int = SAMPLE_CABLES, seed: int = SAMPLE_SEED, *, plain: bool = False
) -> Town:
    """Write a town's inputs, its `riskpipe.toml` and `truth/`, and return it.

    `plain` leaves every setting at its default but the main prices and a budget, and writes only what that
    configuration reads.

    >>> town = write_town("tiny", cables=100, seed=1, plain=True)
    >>> isinstance(town, Town), Path("tiny/riskpipe.toml").exists()
    (True, True)
    """
    folder = Path(folder)
    (folder / "truth").mkdir(parents=True, exist_ok=True)
    town = generate_town(cables, seed)
    network = {"cables": town.segments, "connections": town.connections, "substations": town.sources}
    surroundings = {"soil": town.soil, "trees": town.trees} | ({} if plain else {"gas_works": town.gas_works})
    _write_layers(folder / "network.gpkg", network)
    _write_layers(folder / "surroundings.gpkg", surroundings)
    town.outages.to_csv(
        folder / "outages.csv",
        index=False,
        lineterminator="\n",
        float_format="%.0f",
        date_format="%Y-%m-%d %H:%M",
    )
    settings = configuration(cables, plain=plain)
    if not plain:
        settings += (
            "\n" + write_assets(folder, tuple(town.segments.total_bounds), CRS, PERIOD.end, seed).lstrip()
        )
    _write_text(folder / "riskpipe.toml", settings)

    for name in ("cables", "segments", "outages", "connections"):
        _write_truth(folder / "truth" / f"{name}.csv", getattr(town.truth, name))
    _write_text(folder / "truth" / "hazard.json", json.dumps(asdict(town.truth.hazard), indent=2) + "\n")
    return town


def _write_layers(path: Path, layers: dict[str, gpd.GeoDataFrame]) -> None:
    path.unlink(missing_ok=True)
    for name, layer in layers.items():
        with gdal_path(path) as plain:
            layer.to_file(plain, layer=name, use_arrow=True, VERSION="1.2", SPATIAL_INDEX="NO")


def _write_truth(path: Path, table: pd.DataFrame) -> None:
    """Seven digits are plenty, and Arrow writes millions of rows many times faster than pandas."""
    short = table.astype(dict.fromkeys(table.select_dtypes(float), "float32"))
    with path.open("wb") as file:
        csv.write_csv(pa.Table.from_pandas(short, preserve_index=False), file)


def _write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", newline="\n")
