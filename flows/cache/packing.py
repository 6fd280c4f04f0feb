"""A stage's result as one file, and back.

The file is a zip archive, so that damage shows in its checksums. It holds JSON, Arrow tables and plain
arrays, and nothing is unpickled: reusing a folder that someone else made runs none of their code.
"""

import dataclasses
import hashlib
import importlib
import io
import json
import zipfile
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pyarrow import feather

from riskpipe.arrays import Objects
from riskpipe.outputs.gis.wkb import flat_wkb
from riskpipe.schema.base import TEXT

Members = dict[str, Callable[[], bytes]]
"""By name, what makes each member's bytes."""
_OUTLINE = "outline.json"
_Y = "y of the stored points"


def pack(value: Any) -> Members:
    """Return the members of the archive. That is quick, and another thread may then `save` them."""
    members: Members = {}
    members[_OUTLINE] = json.dumps(_outline(value, members)).encode
    return members


def digest(members: Members) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(data()).digest() for data in members.values())).hexdigest()


def save(members: Members, path: Path) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data())


def load(path: Path) -> Any:
    with zipfile.ZipFile(path) as archive:
        if any(member.compress_type != zipfile.ZIP_STORED for member in archive.infolist()):
            raise ValueError("`save` does not compress, and what is compressed could unpack to any size")
        return _rebuild(json.loads(archive.read(_OUTLINE)), archive)


def _outline(value: Any, members: Members) -> Any:
    """Describe `value` in JSON, moving its tables and arrays to `members`."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, date):
        return {"date": value.isoformat()}
    if isinstance(value, list | tuple):
        return {"list" if isinstance(value, list) else "tuple": [_outline(item, members) for item in value]}
    if isinstance(value, dict):
        return {"dict": [[_outline(part, members) for part in item] for item in value.items()]}
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return {"class": [type(value).__module__, type(value).__name__], "of": _outline(fields, members)}

    name = str(len(members))
    if isinstance(value, np.ndarray):
        members[name] = partial(_array_bytes, value)
        return {"array": name}
    if not isinstance(value, pd.DataFrame):
        raise TypeError(f"a stage's result cannot hold a {type(value).__name__}")
    rows = pd.DataFrame(value.copy(deep=False))  # two threads must not read one pandas object
    if not isinstance(value, gpd.GeoDataFrame):
        members[name] = partial(_table_bytes, rows)
        return {"table": name}
    column, shapes = value.geometry.name, value.geometry.to_numpy().copy()
    members[name] = lambda: _table_bytes(rows, _geometry_columns(column, shapes))
    return {"table": name, "geometry": column, "crs": value.crs and value.crs.to_wkt()}


def _geometry_columns(column: str, shapes: Objects) -> dict[str, Any]:
    """WKB; or x and y if every shape is a flat point, which is ten times as quick."""
    if shapely.has_z(shapes).any() or shapely.is_empty(shapes).any():
        return {column: shapely.to_wkb(shapes)}
    if (shapely.get_type_id(shapes) == shapely.GeometryType.POINT).all():
        return dict(zip((column, _Y), shapely.get_coordinates(shapes).T, strict=True))
    return {column: pd.arrays.ArrowExtensionArray(flat_wkb(shapes))}


def _array_bytes(array: np.ndarray) -> bytes:
    np.save(buffer := io.BytesIO(), array, allow_pickle=False)
    return buffer.getvalue()


def _table_bytes(rows: pd.DataFrame, replaced: dict[str, Any] | None = None) -> bytes:
    rows, buffer = rows.copy(deep=False), io.BytesIO()
    for name, values in (replaced or {}).items():
        rows[name] = values
    feather.write_feather(pa.Table.from_pandas(rows), buffer, compression="lz4", chunksize=2**30)
    return buffer.getvalue()


def _rebuild(outline: Any, archive: zipfile.ZipFile) -> Any:
    match outline:
        case {"date": text}:
            return date.fromisoformat(text)
        case {"list": items}:
            return [_rebuild(item, archive) for item in items]
        case {"tuple": items}:
            return tuple(_rebuild(item, archive) for item in items)
        case {"dict": items}:
            return {_rebuild(key, archive): _rebuild(item, archive) for key, item in items}
        case {"class": [module, name], "of": fields}:
            return _our_dataclass(module, name)(**_rebuild(fields, archive))
        case {"array": name}:
            return np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
        case {"table": name, "geometry": column, "crs": crs}:
            frame = _frame(archive.read(name))
            if _Y in frame:
                frame[column] = gpd.points_from_xy(frame[column], frame.pop(_Y), crs=crs)
            else:
                frame[column] = gpd.array.from_wkb(frame[column].to_numpy(object, na_value=None), crs=crs)
            return gpd.GeoDataFrame(frame, geometry=column)
        case {"table": name}:
            return _frame(archive.read(name))
    return outline


def _frame(data: bytes) -> pd.DataFrame:
    text = {pa.large_string(): pd.api.types.pandas_dtype(TEXT)}
    return feather.read_table(pa.BufferReader(data)).to_pandas(types_mapper=text.get)


def _our_dataclass(module: str, name: str) -> Any:
    if module.startswith("riskpipe."):
        found = getattr(importlib.import_module(module), name, None)
        if dataclasses.is_dataclass(found) and getattr(found, "__module__", None) == module:
            return found
    raise ValueError(f"{module}.{name} is not a stage's result")
