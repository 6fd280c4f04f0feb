"""Geometry of any flavour becomes flat points, lines or polygons, or None."""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
import pyogrio.raw
import shapely
from shapely import GeometryType

from riskpipe.arrays import Bools, Objects
from riskpipe.inputs.formats.raw import Origin
from riskpipe.inputs.parsing import text as tidy
from riskpipe.schema.base import Shape

_TYPES = {
    "point": (GeometryType.POINT, GeometryType.MULTIPOINT),
    "line": (GeometryType.LINESTRING, GeometryType.MULTILINESTRING),
    "polygon": (GeometryType.POLYGON, GeometryType.MULTIPOLYGON),
}
_CURVED_WKB = range(8, 13)
_BEYOND_ANY_MAP = 1e12
_NONE = "Taken as having no geometry"


def without(geometry: Objects, which: Bools) -> Objects:
    """A copy with None in those places."""
    kept = geometry.copy()
    kept[which] = None
    return kept


def from_wkb(blobs: Objects) -> tuple[Objects, Bools]:
    """The geometries, with arcs as short straight lines, and which of them had arcs."""
    curved = np.zeros(len(blobs), dtype=bool)
    with np.errstate(invalid="ignore"):  # NaN coordinates are found later
        try:
            geometry = shapely.from_wkb(blobs, on_invalid="ignore")
            suspects = np.flatnonzero(shapely.is_missing(geometry))
        except NotImplementedError:
            geometry, suspects = np.full(len(blobs), None), np.arange(len(blobs))
        curved[suspects] = [_is_curved(blob) for blob in blobs[suspects]]
        straight = suspects[~curved[suspects]]
        geometry[straight] = shapely.from_wkb(blobs[straight], on_invalid="ignore")
    geometry[curved] = _straightened([blob.hex() for blob in blobs[curved]])
    return geometry, curved


def from_text(text: pa.Array) -> tuple[Objects, Bools, str | None]:
    """Read WKT, PostGIS's extended WKT, hexadecimal WKB or GeoJSON. Also gives any CRS that it names."""
    codes = set()
    if (extended := tidy.matches(text, r"(?i)^srid=")).any():
        codes = set(tidy.replaced(text.filter(extended), r"(?is)^srid=(\d*).*", r"\1").unique().to_pylist())
        text = tidy.replaced(text, r"(?i)^srid=\d*;\s*")
    is_hex = tidy.matches(text, r"^0[01](?:[0-9A-Fa-f]{2}){8,}$")
    curved = tidy.matches(
        text, r"(?i)^(?:circular|compound|curve|multicurve|multisurface|geometryc.*circular)"
    )
    is_json = tidy.matches(text, r"^\{")
    cells = text.to_numpy(zero_copy_only=False)
    with np.errstate(invalid="ignore", over="ignore"):
        geometry = shapely.from_wkt(without(cells, is_hex | curved), on_invalid="ignore")
    geometry[curved] = _straightened(list(cells[curved]))
    geometry[is_json] = shapely.from_geojson(cells[is_json], on_invalid="ignore")
    blobs = np.array([bytes.fromhex(cell) for cell in cells[is_hex]], dtype=object)
    geometry[is_hex], curved[is_hex] = from_wkb(blobs)
    codes |= {str(code) for code in np.unique(shapely.get_srid(geometry[is_hex]))}
    codes -= {"", "0", "-1"}
    return geometry, curved, f"EPSG:{codes.pop()}" if len(codes) == 1 else None


def cleaned(geometry: Objects, shape: Shape | None, origin: Origin) -> Objects:
    """Flat geometry of the declared shape (None: of any shape), with None for what is unusable."""
    geometry = geometry.copy()
    geometry[shapely.is_empty(geometry)] = None
    kinds = shapely.get_type_id(geometry)
    if shape:
        for place in np.flatnonzero(kinds == GeometryType.GEOMETRYCOLLECTION):
            parts = shapely.get_parts(geometry[place])
            if len(parts := parts[np.isin(shapely.get_type_id(parts), _TYPES[shape])]):
                geometry[place] = shapely.union_all(parts)
                kinds[place] = shapely.get_type_id(geometry[place])
        _drop_other_shapes(geometry, kinds, shape, origin)
    if (raised := shapely.has_z(geometry) | shapely.has_m(geometry)).any():
        geometry[raised] = shapely.force_2d(geometry[raised])
        origin.notice(
            "The geometry has heights or measures", "Read as flat", value=str(raised.sum()), severity="note"
        )
    with np.errstate(invalid="ignore", over="ignore"):
        extent = shapely.length(geometry) if shape == "line" else shapely.bounds(geometry).sum(axis=1)
    broken = ~(np.abs(extent) < _BEYOND_ANY_MAP) & ~shapely.is_missing(geometry)
    origin.report(broken, "The coordinates are not numbers, or far too large", _NONE)
    geometry[broken] = None
    if shape == "line":
        origin.report(extent == 0, "The line has no length", _NONE)
        geometry[extent == 0] = None
        _join_parts(geometry, origin)
    elif shape == "point":
        several = shapely.get_type_id(geometry) == GeometryType.MULTIPOINT
        origin.report(
            several & (shapely.get_num_geometries(geometry) > 1),
            "The point has several parts",
            "Its centre is used",
        )
        geometry[several] = shapely.centroid(geometry[several])
    return geometry


def outlines_in(geometry: Objects) -> Objects:
    """The polygons, and the closed lines as which CAD draws them. None for every other shape."""
    kinds = shapely.get_type_id(geometry)
    outlines = without(geometry, ~np.isin(kinds, _TYPES["polygon"]))
    rings = np.isin(kinds, _TYPES["line"]) & shapely.is_closed(geometry)
    outlines[rings] = shapely.build_area(geometry[rings])
    outlines = shapely.make_valid(shapely.force_2d(outlines))
    return without(outlines, shapely.is_empty(outlines))


def _drop_other_shapes(geometry: Objects, kinds: np.ndarray, shape: Shape, origin: Origin) -> None:
    other = (kinds >= 0) & ~np.isin(kinds, _TYPES[shape])
    if shape == "point" and other.any():
        areas = outlines_in(without(geometry, ~other))
        outlines = ~shapely.is_missing(areas)
        geometry[outlines] = shapely.point_on_surface(areas[outlines])
        origin.report(
            outlines, "The point is drawn as an outline", "A point inside it is used", severity="note"
        )
        other &= ~outlines
    if 2 * other.sum() > (kinds >= 0).sum():
        found = geometry[other.argmax()].geom_type
        message = f"it holds a {found}, where {shape}s are needed. Check `path` and `layer` in {{section}}."
        raise origin.error(message, position=int(other.argmax()))
    origin.report(other, f"The geometry is not a {shape}", _NONE)
    geometry[other] = None


def _join_parts(lines: Objects, origin: Origin) -> None:
    multi = shapely.get_type_id(lines) == GeometryType.MULTILINESTRING
    several = multi & (shapely.get_num_geometries(lines) > 1)
    lines[multi & ~several] = shapely.get_geometry(lines[multi & ~several], 0)
    lines[several] = shapely.line_merge(lines[several])
    origin.report(
        several, "The line has several parts", "Kept as one segment, joined where they meet", severity="note"
    )


def _is_curved(blob: bytes | None) -> bool:
    if not blob or len(blob) < 5:
        return False
    return (int.from_bytes(blob[1:5], "little" if blob[0] else "big") & 0xFFFF) % 1000 in _CURVED_WKB


def _straightened(texts: list[str]) -> Objects:
    """Shapely has no arcs, so GDAL approximates them as it reads them from a file of WKT or hex WKB."""
    if not texts:
        return np.array([], dtype=object)
    with TemporaryDirectory(prefix="riskpipe-") as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # what GDAL cannot read comes back as None, and is reported
        path = Path(folder) / "arcs.csv"
        lines = (
            f'{place},"{" ".join(text.replace(chr(34), "").split())}"\n' for place, text in enumerate(texts)
        )
        path.write_text("place,arc\n" + "".join(lines), encoding="utf-8")
        blobs = pyogrio.raw.read(path, GEOM_POSSIBLE_NAMES="arc", KEEP_GEOM_COLUMNS="NO", MAX_LINE_SIZE="-1")[
            2
        ]
    return shapely.from_wkb(blobs, on_invalid="ignore")
