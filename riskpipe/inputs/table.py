"""Reading any input table by its declaration."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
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
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.inputs.column_mapping import check_names, find_column, map_files, rows_to_keep
from riskpipe.inputs.formats.raw import SHAPEFILE_NAME_LENGTH, Origin, RawTable, Request, folded
from riskpipe.inputs.formats.reader import raw_tables
from riskpipe.inputs.geometry import placing, shapes
from riskpipe.inputs.geometry.crs import LOCAL, parse_crs, swapped
from riskpipe.inputs.geometry.from_columns import drawn_shapes
from riskpipe.inputs.log_columns import SPARE_COLUMNS, add_time_columns
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.codes import note_bare_codes
from riskpipe.inputs.result import CoordinateFrame
from riskpipe.inputs.typed_columns import TypedColumns, unify_classes
from riskpipe.schema.base import TEXT, Column, Shape, Table
from riskpipe.schema.inputs import DISPENSABLE, GEOMETRY_COLUMNS

RESERVED = ("file", "row", "part", "id_prefix", "merged_ids", "geometry")
SHOWN = "shown: "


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
    with_outlines: bool = False,
    spare: Sequence[str] = (),
    shown: Sequence[str] = (),
) -> pd.DataFrame:
    """Read an input's rows, in the order of its parts and their files.

    The result has every declared column (empty where the file lacks it), `file`, `row` and `part` (from 1),
    and those of the `extra` columns that the file has, as numbers or text. An extra column whose name is
    taken gets the prefix `own_`. A required column must exist, but may have empty cells. Beside each date
    and time whose offset from UTC is known stands `<column>_offset_min`. `attrs["header"]` lists the files'
    columns. Those of the `shown` columns that a file has come as plain text, with the prefix `SHOWN`.

    If the declaration has a shape (or `any_shape`) and any row has a geometry, the result is a GeoDataFrame
    in the frame's working CRS; with no frame, in the first file's. A GIS layer may leave out what lies beyond
    `bounds`. With `near_register`, points far from the register are set aside; if the table
    `may_be_wider` than the register, `far_away` is 1 in their rows. `with_outlines` adds `outline`, as WKT,
    if any point is drawn as a polygon. If any part has an `id_prefix`, the result has that column too.
    The `spare` columns are added as plain text where the file has them, and never cause an error.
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
    has_labels = False
    texts: list[pd.DataFrame] = []
    wanted = extra if extra == "all" else [*extra, *shown]
    for number, part in enumerate(parts_of(source), 1):
        request = Request(part, name, findings, None, spatial, window)
        request = replace(request, part=number if isinstance(source, list) else None)
        check_names([*declaration.columns, *located_by], request)
        for typed in _files(request, declaration, [*declaration.columns, *usable], wanted, spare):
            header += [name for name in typed.table.header if name and name not in header]
            data = typed.declared(declaration, placeholder_years) | _extra_columns(typed, declaration, extra)
            data |= _spare_columns(typed.table, spare)
            pieces.append(pd.DataFrame({**data, "row": typed.table.rows, "part": number}, copy=False))
            pieces[-1].attrs["file"] = typed.table.file
            texts.append(_shown_columns(typed, shown))
            has_labels |= bool(typed.table.labels)
            drawn, named = drawn_shapes(typed, shape) if spatial else (None, None)
            geometry = None if drawn is None else _cleaned(drawn, shape, named, typed.origin)
            if drawn is not None and geometry is not None:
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
                if with_outlines and not shapely.is_missing(outlines := shapes.outlines_in(drawn)).all():
                    outlines = placing.outlines_around(geometry, outlines, crs, systems[0])
                    pieces[-1]["outline"] = tidy.series(
                        tidy.arrow(shapely.to_wkt(outlines, rounding_precision=4))
                    )
            geometries.append(geometry)

    records = unify_classes(_stacked(pieces), declaration, findings, name)
    if has_labels:
        note_bare_codes(records, findings, name)
    for column, values in pd.concat(texts).items() if shown else ():
        records[column] = values.astype(TEXT).array
    if any(prefixes := [part.id_prefix for part in parts_of(source)]):
        records["id_prefix"] = pd.Categorical(prefixes).take(records["part"].to_numpy() - 1)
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
    request: Request,
    declaration: Table,
    columns: Sequence[Column],
    extra: Sequence[str] | Literal["all"],
    spare: Sequence[str],
) -> Iterator[TypedColumns]:
    """The kept rows of each file of one part."""
    source = request.source
    if extra != "all":
        named = [header for name in source.columns for header in source.headers(name)]
        dispensable = [*DISPENSABLE.get(request.name, ()), *spare]
        ours = [column.name for column in columns if column.name not in dispensable]
        wanted = {folded(name) for name in [*ours, *named, *source.keep, *source.values, *extra] if name}
        patterns = [f"^(?:{folded(name)}|{folded(name[:SHAPEFILE_NAME_LENGTH])})$" for name in dispensable]
        patterns += [SPARE_COLUMNS.pattern] if declaration.name == "outages" else []
        request = replace(request, wanted=wanted, spare=re.compile("|".join(patterns)) if patterns else None)
    tables = list(raw_tables(request))
    if (len(tables) > 1 or request.part) and not request.window:
        empty = [table.file for table in tables if not len(table.rows)]
        request.findings.add(request.name, "The file has no rows", "The others are used", file=empty)
    for places in map_files(tables, columns, request):
        if declaration.name == "outages":
            add_time_columns(tables[0], places, request)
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
        f"own_{name}" if name in (*declaration.names, *RESERVED) else name: typed.cells_at(
            place, name=name
        ).undeclared()
        for name, place in places.items()
        if place is not None
    }


def _shown_columns(typed: TypedColumns, names: Sequence[str]) -> pd.DataFrame:
    places = {name: place for name in names if (place := find_column(typed.table, name)) is not None}
    texts = {SHOWN + name: typed.cells_at(place, name=name).as_written() for name, place in places.items()}
    return pd.DataFrame(texts, index=range(len(typed.table.rows)))


def _spare_columns(table: RawTable, names: Sequence[str]) -> dict[str, pd.Series]:
    found = {}
    for name in names:
        with suppress(InputError):  # the file has it twice
            if (place := find_column(table, name)) is not None:
                found[name] = tidy.series(table.labels.get(place, tidy.as_text(table.columns[place])))
    return found


def _cleaned(drawn: Objects, shape: Shape | None, named: str | None, origin: Origin) -> Objects | None:
    geometry = shapes.cleaned(drawn, shape, origin)
    if shape == "point":
        crs = parse_crs(origin.request.source.crs or named or LOCAL)
        geometry = placing.without_null_island(geometry, crs, origin)
    return None if shapely.is_missing(geometry).all() else geometry


def _stacked(parts: list[pd.DataFrame]) -> pd.DataFrame:
    files = [part.attrs.pop("file") for part in parts]
    dtypes = [dict(part.dtypes.items()) for part in parts] if len(parts) > 1 else []
    textual = {name for own in dtypes for name, dtype in own.items() if dtype == TEXT}
    for part, own in zip(parts, dtypes, strict=False):
        for name in textual.intersection(name for name, dtype in own.items() if dtype.kind == "f"):
            part[name] = tidy.series(tidy.as_text(pa.array(part[name])))
    filled = [part for part in parts if len(part)] or parts[:1]
    records = filled[0] if len(filled) == 1 else pd.concat(filled, ignore_index=True)
    labels = pd.Categorical(files)
    records["file"] = labels.take(np.repeat(np.arange(len(files)), [len(part) for part in parts]))
    return records
