"""A table's geometry: the layer's own, or that of a column of shapes or positions, or of `x` and `y`."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from riskpipe.arrays import Floats, Objects
from riskpipe.inputs.formats.raw import folded
from riskpipe.inputs.geometry import shapes
from riskpipe.inputs.geometry.crs import LOCAL, parse_crs
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.values import Cells
from riskpipe.inputs.typed_columns import TypedColumns
from riskpipe.schema.base import Shape
from riskpipe.schema.inputs import GEOMETRY_COLUMNS

_PAIRS = (
    r"^(?P<a>[-+]?\d+(?:\.\d+)?)(?:\s*[,;/]\s+|\s*[;/]\s*|\s+)(?P<b>[-+]?\d+(?:\.\d+)?)$",
    r"^(?P<a>[-+]?\d+(?:\.\d+)?)\s*,\s*(?P<b>[-+]?\d+(?:\.\d+)?)$",
    r"^(?P<a>[-+]?\d+(?:,\d+)?)(?:\s*,\s+|\s*[;/]\s*|\s+)(?P<b>[-+]?\d+(?:,\d+)?)$",
)
_X_FIRST = re.compile(r"(?:lon|lng).*lat|xy|east.*north")
_Y_FIRST = re.compile(r"lat.*(?:lon|lng)|yx|north.*east")


def drawn_shapes(typed: TypedColumns, shape: Shape | None) -> tuple[Objects | None, str | None]:
    """The shapes as they are drawn, and the CRS that the file names."""
    table, origin, source = typed.table, typed.origin, typed.origin.request.source
    geometry, curved, named = table.geometry, table.curved, table.crs
    is_mapped = any(source.columns.get(column.name) for column in GEOMETRY_COLUMNS)
    if geometry is None or is_mapped or shapely.is_missing(geometry).all():
        wkt, x, y = GEOMETRY_COLUMNS
        axes = [axis for axis in (x, y) if typed.has(axis.name) and shape in (None, "point")]
        in_one_cell = "x" in typed.places and typed.places["x"] == typed.places.get("y")
        if in_one_cell or (
            typed.has("wkt") and not (source.columns.get("x") and not source.columns.get("wkt"))
        ):
            cells = typed.cells_at(typed.places["x"]) if in_one_cell else typed.cells(wkt)
            text = cells.text(wkt)
            geometry, curved, named = shapes.from_text(text)
            if shape in (None, "point") and shapely.is_missing(geometry).sum() > text.null_count:
                geometry = np.where(shapely.is_missing(geometry), _positions(text, cells), geometry)
            cells.unreadable(text, shapely.is_missing(geometry), "a geometry in WKT")
        elif len(axes) == 2:
            xy = np.column_stack([typed.numbers(axis) for axis in axes])
            lacks_one = np.isnan(xy).sum(axis=1) == 1
            origin.report(lacks_one, "The point lacks x or y", "Taken as having no geometry")
            geometry, curved, named = _points(xy), None, None
        elif axes:
            raise origin.error(
                f"it has `{axes[0].name}` but no other axis. Name both under `columns` in {{section}}."
            )
    if geometry is not None and curved is not None:
        origin.report(curved, "The geometry has arcs", "Followed by short straight lines", severity="note")
    return geometry, named


def parse_pairs(text: pa.Array) -> Floats:
    """The two numbers of each cell such as `52.1, 5.3` or `(52,1; 5,3)`, in the order written, or NaN."""
    text = tidy.replaced(text, r"^[(\[]\s*|\s*[)\]]$")
    pairs = np.full((len(text), 2), np.nan)
    for pattern in _PAIRS:
        groups = pc.extract_regex(text, pattern).flatten()
        numbers = [
            tidy.replaced(tidy.replaced(group, ",", "."), r"^\+").cast(pa.float64()) for group in groups
        ]
        pairs = np.where(
            np.isnan(pairs), np.column_stack([n.to_numpy(zero_copy_only=False) for n in numbers]), pairs
        )
    return pairs


def _positions(text: pa.Array, cells: Cells) -> Objects:
    """Latitude comes first, as people write it; but x does on a national grid, and in JSON's brackets."""
    xy, source = parse_pairs(text), cells.origin.request.source
    if source.swap_axes is not None or np.isnan(xy).all():
        return _points(xy)
    crs, header = parse_crs(source.crs or LOCAL), folded(cells.header)
    is_named = _X_FIRST.search(header) or _Y_FIRST.search(header)
    is_usual = (crs is not None and crs.is_projected) or tidy.matches(text, r"^\[").any()
    is_x_first = bool(_X_FIRST.search(header) if is_named else is_usual)
    cells.origin.notice(
        "A position stands in one cell, which does not say which axis comes first",
        "Read as longitude or easting first. For the other order, set swap_axes = true"
        if is_x_first
        else "Read as latitude or northing first. For the other order, set swap_axes = false",
        column=cells.header,
        severity="note" if is_named or crs is not None else "warning",
    )
    return _points(xy if is_x_first else xy[:, ::-1])


def _points(xy: Floats) -> Objects:
    return shapes.without(shapely.points(np.nan_to_num(xy)), np.isnan(xy.sum(axis=1)))
