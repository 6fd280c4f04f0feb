"""Geometries as well-known binary. GEOS writes one at a time, and holds the interpreter lock meanwhile."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from riskpipe.arrays import Ints, Objects

_POINT, _LINE = 1, 2
"""The format's codes."""
_XY_BYTES = 16


def flat_wkb(shapes: Objects) -> pa.Array:
    """Return little-endian WKB without heights, and null for a missing or empty geometry.

    Points and single lines, which are nearly all of a register, are put together from their coordinates.
    """
    kind, count = shapely.get_type_id(shapes), shapely.get_num_coordinates(shapes)
    is_point, is_line = kind == shapely.GeometryType.POINT, kind == shapely.GeometryType.LINESTRING
    is_plain = (is_point | is_line) & (count > 0)
    heads = np.zeros(len(shapes), [("order", "u1"), ("code", "<u4"), ("count", "<u4")])
    heads["order"], heads["code"], heads["count"] = 1, np.where(is_point, _POINT, _LINE), count
    head = _cut(heads, np.full(len(shapes), heads.itemsize))
    head = pc.if_else(is_point, pc.binary_slice(head, 0, 5), head)  # a point has no count
    xy = shapely.get_coordinates(shapes[is_plain]).astype("<f8", copy=False)
    plain = pc.binary_join_element_wise(
        head, _cut(xy, _XY_BYTES * count * is_plain), pa.scalar(b"", head.type)
    )
    if is_plain.all():
        return plain
    others = shapes.copy()
    others[is_plain | (count == 0)] = None
    return pc.if_else(
        is_plain, plain, pa.array(shapely.to_wkb(others, output_dimension=2, byte_order=1), head.type)
    )


def _cut(data: np.ndarray, sizes: Ints) -> pa.Array:
    """The bytes of `data`, in pieces of these sizes."""
    offsets = np.append(0, np.cumsum(sizes, dtype=np.int64))
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data.ravel().view(np.uint8))]
    return pa.Array.from_buffers(pa.large_binary(), len(sizes), buffers)
