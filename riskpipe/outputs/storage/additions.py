"""What a user has added inside an earlier result, and would lose if a run replaced it."""

import re
from collections.abc import Collection
from pathlib import Path

from riskpipe.errors import InputError
from riskpipe.inputs.formats.gis import layer_fields
from riskpipe.outputs.gis.geodatabase import stored_names
from riskpipe.outputs.gis.layers import GEOMETRY
from riskpipe.outputs.storage.received import geopackage_layers, is_link
from riskpipe.schema.views import VIEWS

GEODATABASE = "riskpipe.gdb"
_KEPT_BY_ARCGIS = ("Shape_Length", "Shape_Area")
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


def added_to_geodatabase(path: Path, files: Collection[str], written: dict[str, list[str]]) -> list[str]:
    """Each table has its own file, which `files` lists if the run wrote it. GDAL can name most of them."""
    foreign = [file.name for file in path.glob("*.gdbtable") if f"{path.name}/{file.name}" not in files]
    layers = _geodatabase_fields(path)
    if foreign:
        named = [f"the layer {name}" for name in layers if name not in written]
        return named or [f"the table in {name}" for name in sorted(foreign)]
    return [
        f"the field {field} of {name}"
        for name, columns in written.items()
        for ours in [{*stored_names(columns).values(), *_KEPT_BY_ARCGIS}]
        for field in layers.get(name, ())
        if field not in ours
    ]


def _geodatabase_fields(path: Path) -> dict[str, list[str]]:
    """Nothing for one that is damaged, which a new run mends."""
    if not path.is_dir() or not all(file.is_file() and not is_link(file) for file in path.iterdir()):
        return {}
    try:
        return layer_fields(path)
    except InputError:
        return {}


def geodatabase_indexes(path: Path, files: Collection[str]) -> list[str]:
    """The indexes that ArcGIS keeps beside the run's tables. They would corrupt the next run's."""
    return [
        f"{path.name}/{file.name}"
        for file in path.glob("*")
        if re.fullmatch(r"a[0-9a-f]{8}\.(.+\.)?(atx|spx|freelist|horizon|gdbindexes)", file.name)
        and f"{path.name}/{file.name[:9]}.gdbtable" in files
    ]
