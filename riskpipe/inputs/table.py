"""Reading any input table by its declaration."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pyproj import CRS

from riskpipe.arrays import Objects
from riskpipe.config.inputs import Input, InputSettings, parts_of
from riskpipe.findings import Findings
from riskpipe.inputs.column_mapping import check_names, find_column, map_files, rows_to_keep
from riskpipe.inputs.formats.raw import Origin, RawTable, Request, folded
from riskpipe.inputs.formats.reader import raw_tables
from riskpipe.inputs.geometry import placing, shapes
from riskpipe.inputs.geometry.crs import LOCAL, parse_crs, swapped
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.result import CoordinateFrame
from riskpipe.inputs.typed_columns import TypedColumns, unify_classes
from riskpipe.schema.base import TEXT, Column, Shape, Table
from riskpipe.schema.inputs import GEOMETRY_COLUMNS

RESERVED = ("file", "row", "part", "geometry")


def read_table(
    source: Input,
    declaration: Table,
    frame: CoordinateFrame | None,
    findings: Findings,
    *,
    name: str,
    extra: Sequence[str] | Literal["all"] = (),
    any_shape: bool = False,
    bounds: Sequence[float] | None = None,
    near_register: bool = False,
    may_be_wider: bool = False,
    placeholder_years: Collection[int] = tuple(InputSettings().placeholder_years),
) -> pd.DataFrame:
    """Read an input's rows, in the order of its parts and their files.

    The result has every declared column (empty where the file lacks it), `file`, `row` and `part` (from 1),
    and those of the `extra` columns that the file has, as numbers or text. An extra column whose name is
    taken gets the prefix `own_`. A required column must exist, but may have empty cells. Beside each date
    and time whose offset from UTC is known stands `<column>_offset_min`. `attrs["header"]` lists the files'
    columns.

    If the declaration has a shape (or `any_shape`) and any row has a geometry, the result is a GeoDataFrame
    in the frame's working CRS; with no frame, in the first file's. A GIS layer may leave out what lies beyond
    `bounds`. With `near_register`, points far from the register are set aside; if the table
    `may_be_wider` than the register, `far_away` is 1 in their rows.
    """
    frame = frame if frame and frame.has_geometry else None
    shape = None if any_shape else declaration.shape
    spatial = any_shape or shape is not None
    located_by = [column for column in GEOMETRY_COLUMNS if column.name not in declaration.names]
    usable = [c for c in located_by if spatial and (c.name == "wkt" or shape in (None, "point"))]
    window = (bounds, frame.working_crs) if frame and bounds is not None else None

    pieces: list[pd.DataFrame] = []
    geometries: list[Objects | None] = []
    systems: list[CRS | None] = [parse_crs(frame.working_crs or LOCAL)] if frame else []
    header: list[str] = []
    for number, part in enumerate(parts_of(source), 1):
        request = Request(part, name, findings, None, spatial, window)
        request = replace(request, part=number if isinstance(source, list) else None)
        check_names([*declaration.columns, *located_by], request)
        for typed in _files(request, declaration, [*declaration.columns, *usable], extra):
            header += [name for name in typed.table.header if name and name not in header]
            data = typed.declared(declaration, placeholder_years) | _extra_columns(typed, declaration, extra)
            pieces.append(pd.DataFrame({**data, "row": typed.table.rows, "part": number}, copy=False))
            pieces[-1].attrs["file"] = typed.table.file
            geometry, named = _geometry(typed, shape) if spatial else (None, None)
            if geometry is not None:
                crs = placing.crs_of(named, geometry, frame, typed.origin)
                systems = systems or [crs]
                if near_register and frame and frame.bounds:
                    geometry = swapped(geometry) if part.swap_axes else geometry
                    geometry, far = placing.near_register(geometry, crs, frame, typed.origin, may_be_wider)
                    if may_be_wider:
                        pieces[-1]["far_away"] = far.astype(float)
                else:
                    geometry = placing.as_claimed(geometry, crs, typed.origin, warn=frame is None)
                    geometry = placing.in_frame(geometry, crs, systems[0], typed.origin)
            geometries.append(geometry)

    records = unify_classes(_stacked(pieces), declaration, findings, name)
    if any(geometry is not None for geometry in geometries):
        filled = [
            np.full(len(piece), None) if given is None else given
            for piece, given in zip(pieces, geometries, strict=True)
        ]
        records = gpd.GeoDataFrame(
            records, geometry=gpd.array.GeometryArray(np.concatenate(filled), systems[0]), copy=False
        )
    records.attrs["header"] = header
    return records


def _files(
    request: Request, declaration: Table, columns: Sequence[Column], extra: Sequence[str] | Literal["all"]
) -> Iterator[TypedColumns]:
    """The kept rows of each file of one part."""
    source = request.source
    if extra != "all":
        names = [*(column.name for column in columns), *source.columns.values(), *source.keep, *source.values]
        request = replace(request, wanted={folded(name) for name in [*names, *extra] if name})
    tables = list(raw_tables(request))
    for places in map_files(tables, columns, request):
        yield _kept_rows(tables.pop(0), declaration, places, request)


def _kept_rows(table: RawTable, declaration: Table, places: dict[str, int], request: Request) -> TypedColumns:
    key = next(iter(declaration.names), "")
    ids = tidy.as_text(table.columns[places[key]]) if key.endswith("_id") and key in places else None
    origin = Origin(request, table.file, table.rows, ids)
    if not (keep := rows_to_keep(table, places, origin)).all():
        table = table.filtered(keep)
        origin = replace(origin, rows=table.rows, ids=None if ids is None else ids.filter(keep))
    return TypedColumns(table, places, origin)


def _extra_columns(
    typed: TypedColumns, declaration: Table, extra: Sequence[str] | Literal["all"]
) -> dict[str, Any]:
    table = typed.table
    if extra == "all":
        extra = [table.header[place] for place in table.columns if place not in typed.places.values()]
    places = {name: find_column(table, name) for name in extra}
    return {
        f"own_{name}" if name in (*declaration.names, *RESERVED) else name: typed.undeclared(place)
        for name, place in places.items()
        if place is not None
    }


def _geometry(typed: TypedColumns, shape: Shape | None) -> tuple[Objects | None, str | None]:
    """The layer's own geometry, or else that of its `wkt` or `x` and `y`, and the CRS that the file names."""
    table, origin, source = typed.table, typed.origin, typed.origin.request.source
    geometry, curved, named = table.geometry, table.curved, table.crs
    is_mapped = any(source.columns.get(column.name) for column in GEOMETRY_COLUMNS)
    if geometry is None or is_mapped or shapely.is_missing(geometry).all():
        wkt, x, y = GEOMETRY_COLUMNS
        axes = [axis for axis in (x, y) if typed.has(axis.name) and shape in (None, "point")]
        if typed.has("wkt") and not (source.columns.get("x") and not source.columns.get("wkt")):
            cells = typed.cells(wkt)
            text = cells.text(wkt)
            geometry, curved, named = shapes.from_text(text)
            cells.unreadable(text, shapely.is_missing(geometry), "a geometry in WKT")
        elif len(axes) == 2:
            xy = np.column_stack([typed.numbers(axis) for axis in axes])
            missing = np.isnan(xy)
            origin.report(
                missing[:, 0] != missing[:, 1], "The point lacks x or y", "Taken as having no geometry"
            )
            geometry = shapes.without(shapely.points(np.nan_to_num(xy)), missing[:, 0] | missing[:, 1])
            curved = named = None
        elif axes:
            raise origin.error(
                f"it has `{axes[0].name}` but no other axis. Name both under `columns` in {{section}}."
            )
    if geometry is None:
        return None, None
    if curved is not None:
        origin.report(curved, "The geometry has arcs", "Followed by short straight lines", severity="note")
    geometry = shapes.cleaned(geometry, shape, origin)
    if shape == "point":
        geometry = placing.without_null_island(geometry, parse_crs(source.crs or named or LOCAL), origin)
    return (None, None) if shapely.is_missing(geometry).all() else (geometry, named)


def _stacked(parts: list[pd.DataFrame]) -> pd.DataFrame:
    files = [part.attrs.pop("file") for part in parts]
    textual = {name for part in parts for name, values in part.items() if values.dtype == TEXT}
    for part in parts:
        for name in textual.intersection(part.select_dtypes("float")):
            part[name] = tidy.series(tidy.as_text(pa.array(part[name])))
    filled = [part for part in parts if len(part)] or parts[:1]
    records = filled[0] if len(filled) == 1 else pd.concat(filled, ignore_index=True)
    labels = pd.Categorical(files)
    records["file"] = labels.take(np.repeat(np.arange(len(files)), [len(part) for part in parts]))
    return records
