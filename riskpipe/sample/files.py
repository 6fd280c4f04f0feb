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
from riskpipe.sample.settings import TWO_LEVELS, configuration
from riskpipe.sample.town import SAMPLE_CABLES, SAMPLE_SEED, Town, generate_town
from riskpipe.sample.truth import Truth


def write_town(
    folder: Path | str,
    cables: int = SAMPLE_CABLES,
    seed: int = SAMPLE_SEED,
    *,
    plain: bool = False,
    medium_voltage: bool = False,
) -> Town:
    """Write a town's inputs, its `riskpipe.toml` and `truth/`, and return it.

    `plain` leaves every setting at its default but the main prices and a budget, and writes only what that
    configuration reads. `medium_voltage` adds the MV network's files, and `two_levels.toml` to read them all.

    >>> town = write_town("tiny", cables=100, seed=1, plain=True)
    >>> isinstance(town, Town), Path("tiny/riskpipe.toml").exists()
    (True, True)
    """
    folder = Path(folder)
    (folder / "truth").mkdir(parents=True, exist_ok=True)
    town = generate_town(cables, seed, medium_voltage=medium_voltage)
    network = {"cables": town.segments, "connections": town.connections, "substations": town.sources}
    surroundings = {"soil": town.soil, "trees": town.trees} | ({} if plain else {"gas_works": town.gas_works})
    _write_layers(folder / "network.gpkg", network)
    _write_layers(folder / "surroundings.gpkg", surroundings)
    _write_log(folder / "outages.csv", town.outages)
    _write_truth(folder / "truth", "", town.truth)
    assets = ""
    if not plain:
        assets = (
            "\n" + write_assets(folder, tuple(town.segments.total_bounds), CRS, PERIOD.end, seed).lstrip()
        )
    _write_text(folder / "riskpipe.toml", configuration(cables, plain=plain) + assets)

    if mv := town.medium_voltage:
        layers = {"cables": mv.segments, "switchgear": mv.switchgear, "primary_substations": mv.primaries}
        _write_layers(folder / "mv_network.gpkg", layers)
        _write_log(folder / "mv_outages.csv", mv.outages)
        _write_truth(folder / "truth", "mv_", mv.truth)
        _write_text(folder / TWO_LEVELS, configuration(cables, plain=plain, medium_voltage=True) + assets)
    return town


def _write_log(path: Path, log: pd.DataFrame) -> None:
    log.to_csv(path, index=False, lineterminator="\n", float_format="%.0f", date_format="%Y-%m-%d %H:%M")


def _write_truth(folder: Path, prefix: str, truth: Truth) -> None:
    for name in ("cables", "segments", "outages", "connections"):
        _write_table(folder / f"{prefix}{name}.csv", getattr(truth, name))
    _write_text(folder / f"{prefix}hazard.json", json.dumps(asdict(truth.hazard), indent=2) + "\n")


def _write_layers(path: Path, layers: dict[str, gpd.GeoDataFrame]) -> None:
    path.unlink(missing_ok=True)
    for name, layer in layers.items():
        with gdal_path(path) as plain:
            layer.to_file(plain, layer=name, use_arrow=True, VERSION="1.2", SPATIAL_INDEX="NO")


def _write_table(path: Path, table: pd.DataFrame) -> None:
    """Seven digits are plenty, and Arrow writes millions of rows many times faster than pandas."""
    short = table.astype(dict.fromkeys(table.select_dtypes(float), "float32"))
    with path.open("wb") as file:
        csv.write_csv(pa.Table.from_pandas(short, preserve_index=False), file)


def _write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", newline="\n")
