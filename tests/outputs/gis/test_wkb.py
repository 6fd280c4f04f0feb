import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st

from riskpipe.outputs.gis.wkb import flat_wkb

SHAPES = [
    None,
    "POINT (1 -2.5)",
    "POINT Z (1 2 3)",
    "POINT EMPTY",
    "LINESTRING (0 0, 1e300 0.1)",
    "LINESTRING Z (0 0 1, 1 1 2, 5 7 3)",
    "LINESTRING EMPTY",
    "MULTILINESTRING ((0 0, 1 1), (2 2, 3 4, 5 5))",
    "MULTILINESTRING EMPTY",
    "POLYGON ((0 0, 1 0, 1 1, 0 0))",
]


@given(st.lists(st.sampled_from(SHAPES)))
def test_the_bytes_are_those_that_geos_writes(texts):
    shapes = shapely.from_wkt(np.array(texts, object))
    expected = shapely.to_wkb(shapes, output_dimension=2, byte_order=1)
    expected[shapely.is_empty(shapes)] = None
    assert flat_wkb(shapes).to_pylist() == expected.tolist()
