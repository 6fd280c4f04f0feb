"""What a user has added inside an earlier result, and would lose if a run replaced it."""

import re
from collections.abc import Collection
from pathlib import Path

import pyogrio
from pyogrio.errors import DataSourceError

from riskpipe.errors import InputError
from riskpipe.gdal_paths import gdal_path
from riskpipe.outputs.gis.layers import GEOMETRY
from riskpipe.outputs.storage.received import geopackage_layers, is_link
from riskpipe.schema.views import VIEWS

GEODATABASE = "riskpipe.gdb"
_BESIDE_THE_TABLES = {"layer_styles", *(view.name for views in VIEWS.values() for view in views)}


def added_to_geopackage(path: Path, written: dict[str, list[str]]) -> list[str]:
    """Each layer, view, saved QGIS project and field that the run did not write."""
    try:
        layers = geopackage_layers(path)
    except InputError:  # a damaged file is what a new run mends
        return []
    added = [f"the layer {name}" for name in layers if name not in {*written, *_BESIDE_THE_TABLES}]
    return added + [
        f"the field {column} of {name}"
        for name, columns in written.items()
        for column in layers.get(name, ())
        if column not in ("fid", GEOMETRY, *columns)
    ]


def added_to_geodatabase(path: Path, files: Collection[str], written: Collection[str]) -> list[str]:
    """Each table has its own file, which `files` lists if the run wrote it. GDAL can name most of them."""
    foreign = [file.name for file in path.glob("*.gdbtable") if f"{path.name}/{file.name}" not in files]
    if not foreign:
        return []
    layers = []
    if all(file.is_file() and not is_link(file) for file in path.iterdir()):
        try:
            with gdal_path(path) as plain:
                layers = [name for name, _ in pyogrio.list_layers(plain) if name not in written]
        except DataSourceError:
            pass
    return [f"the layer {name}" for name in layers] or [f"the table in {name}" for name in sorted(foreign)]


def geodatabase_indexes(path: Path, files: Collection[str]) -> list[str]:
    """The indexes that ArcGIS keeps beside the run's tables. They would corrupt the next run's."""
    return [
        f"{path.name}/{file.name}"
        for file in path.glob("*")
        if re.fullmatch(r"a[0-9a-f]{8}\.(.+\.)?(atx|spx|freelist|horizon|gdbindexes)", file.name)
        and f"{path.name}/{file.name[:9]}.gdbtable" in files
    ]
