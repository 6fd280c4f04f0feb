"""GIS layers, through GDAL: GeoPackage, Shapefile, File Geodatabase and GeoJSON."""

import mmap
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from riskpipe import limits
from riskpipe.errors import InputError
from riskpipe.gdal_paths import gdal_path
from riskpipe.inputs.formats.domains import read_domains
from riskpipe.inputs.formats.encodings import report_assumed_cp1252
from riskpipe.inputs.formats.layer_choice import choose_layer
from riskpipe.inputs.formats.raw import SHAPEFILE_NAME_LENGTH, RawTable, Request, folded
from riskpipe.inputs.geometry.crs import named_crs, window_in
from riskpipe.inputs.geometry.shapes import from_wkb

_HOUSEKEEPING = {"layer_styles", "qgis_projects"}


def layer_names(path: Path) -> list[str]:
    with _gdal(path.name), gdal_path(path) as plain:
        return [str(name) for name, _ in pyogrio.list_layers(plain) if name not in _HOUSEKEEPING]


def layer_fields(path: Path) -> dict[str, list[str]]:
    """The names of each layer's columns."""
    names = layer_names(path)
    with _gdal(path.name), gdal_path(path) as plain:
        return {name: list(map(str, pyogrio.read_info(plain, layer=name)["fields"])) for name in names}


def read_layer(path: Path, file: str, request: Request) -> RawTable:
    suffix = path.suffix.lower()
    options: dict[str, Any] = {}
    if "json" in suffix:
        limits.refuse_above(limits.MAX_TEXT_BYTES, path.stat().st_size, "bytes", file)
        with path.open("rb") as stream:
            if b"\0" in stream.read(8):
                raise InputError(f"{file} is not in UTF-8, as GeoJSON must be. Save it as UTF-8.")
        options["DATE_AS_STRING"] = "YES"  # GDAL would take 01/02/03 for 3 February 2001
    if suffix == ".shp" and not any(path.with_suffix(ending).exists() for ending in (".dbf", ".DBF")):
        raise InputError(f"{file} has no .dbf file beside it. Copy all the files of the Shapefile together.")
    names = layer_names(path)
    layer = choose_layer(names, "layer", file, request)
    file = f"{file} ({layer})" if len(names) > 1 else file
    is_shapefile = suffix in {".shp", ".dbf"}
    if is_shapefile and request.source.encoding:
        options["encoding"] = request.source.encoding

    with _gdal(file) as remarks, gdal_path(path) as plain:
        info = pyogrio.read_info(plain, layer=layer, **options)
        header = [str(name) for name in info["fields"]]
        crs = named_crs(info["crs"])
        with_geometry = request.with_geometry and info["geometry_type"] is not None
        if request.window and with_geometry and not request.source.swap_axes:
            options["bbox"] = window_in(request.source.crs or crs, *request.window)
        if not options.get("bbox"):
            limits.refuse_above(limits.MAX_ROWS, info["features"], "rows", file)
        cut = is_shapefile and request.wanted is not None
        wanted = [name for name in header if request.wants(name) or (cut and _is_cut_short(name, request))]
        domains = read_domains(plain, layer, info["driver"])
        wanted = [name for name in header if name in wanted or name.lower() == domains.subtype_column]
        options |= {
            "layer": layer,
            "columns": wanted,
            "read_geometry": with_geometry or bool(options.get("bbox")),
        }
        table = _read(plain, options, request.max_rows)
        assumed_cp1252 = is_shapefile and not _is_valid(table) and "encoding" not in options
        if assumed_cp1252:
            table = _read(plain, options | {"encoding": "cp1252"}, request.max_rows)
    if not _is_valid(table):
        raise InputError(f"{file} holds text that is not UTF-8. Export it again as UTF-8.")
    request.findings.add(
        request.name,
        "GDAL remarked on the file",
        "Read all the same",
        file=file,
        value=remarks,
        severity="note",
    )

    columns = {header.index(name): _plain(table.column(place + 1)) for place, name in enumerate(wanted)}
    ids = table.column(0).combine_chunks()
    has_own_ids = "json" in suffix and not np.array_equal(ids, np.arange(len(ids)))
    for id_name in (info["fid_column"], "id" if has_own_ids else "", "fid"):
        if id_name and folded(id_name) not in map(folded, header):
            columns[len(header)] = ids
            header.append(id_name)
    raw = RawTable(
        file, header, columns, ids.to_numpy().astype(np.int64), crs=crs, decimal=".", short_names=is_shapefile
    )
    by_name = {header[place].lower(): column for place, column in columns.items()}
    for place in columns:
        if (labels := domains.labels(header[place].lower(), by_name)) is not None:
            raw.labels[place] = labels
    if with_geometry:
        raw.geometry, raw.curved = from_wkb(
            _plain(table.column(len(wanted) + 1)).to_numpy(zero_copy_only=False)
        )
    if "json" in suffix and request.max_rows is None and not options.get("bbox"):
        _check_nothing_skipped(path, raw)
    if assumed_cp1252:
        report_assumed_cp1252(raw, request)
    return raw


def _read(path: Path, options: dict[str, Any], max_rows: int | None) -> pa.Table:
    """The feature ids, the columns and the geometry, in that order. Times stay text, with their offsets."""
    return pyogrio.read_arrow(
        path, return_fids=True, datetime_as_string=True, max_features=max_rows, **options
    )[1]


def _check_nothing_skipped(path: Path, raw: RawTable) -> None:
    """GDAL passes over a malformed GeoJSON feature or geometry without a word, so count them in the text."""
    with path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as text:
        members = (rb'"%s"\s*:\s*(?:null|\{)' % name for name in (b"geometry", b"properties"))
        features = min(len(re.findall(member, text)) for member in members)
        quoted = re.search(rb'"coordinates"\s*:[\s\[]*\[\s*"', text) is not None
    if features > len(raw.rows):
        raise InputError(
            f"{raw.file}: only {len(raw.rows):,} of its {features:,} features are valid GeoJSON. Each needs "
            '"type": "Feature", spelt just so. Export it again.'
        )
    if quoted:
        raise InputError(f"{raw.file} has coordinates in quotes, which GeoJSON forbids. Export it again.")


def _is_cut_short(name: str, request: Request) -> bool:
    return len(name) == SHAPEFILE_NAME_LENGTH and any(
        wanted.startswith(folded(name)) for wanted in request.wanted or ()
    )


def _is_valid(table: pa.Table) -> bool:
    try:
        for column in table.columns:
            if pa.types.is_string(column.type):
                column.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _plain(column: pa.ChunkedArray) -> pa.Array:
    """One array of a basic type. A coded value is its code here; `domains` has the labels."""
    array = column.combine_chunks()
    if isinstance(array, pa.ExtensionArray):
        return array.storage
    return array.indices if isinstance(array, pa.DictionaryArray) else array


@contextmanager
def _gdal(file: str) -> Iterator[list[str]]:
    """Turn GDAL's errors into ours, and collect its warnings."""
    remarks: list[str] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield remarks
    except (DataSourceError, DataLayerError, pa.ArrowException, OSError, UnicodeError) as error:
        reason = str(error).split("; It might help")[0]
        raise InputError(
            f"{file} cannot be read: {reason} Check that it is complete, or export it again."
        ) from None
    remarks += sorted({str(warning.message) for warning in caught if warning.category is RuntimeWarning})
