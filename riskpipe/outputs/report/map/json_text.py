"""The map's data as JSON. Nearly all of it is arrays of numbers, which are written a whole one at a time."""

import json
import math
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.arrays import Floats, Ints

_plain = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


def json_text(value: Any) -> str:
    """In an array, a whole number has no decimals and one that is not finite is null.

    >>> json_text({"fields": [{"name": "cost", "values": np.array([2.0, 0.25, np.nan])}]})
    '{"fields":[{"name":"cost","values":[2,0.25,null]}]}'
    """
    if isinstance(value, np.ndarray):
        return f"[{_listed(value)}]"
    if isinstance(value, dict):
        return "{" + ",".join([f"{_plain(key)}:{json_text(part)}" for key, part in value.items()]) + "}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return f"[{','.join(map(json_text, value))}]"
    return _plain(value)


def _listed(numbers: Ints | Floats) -> str:
    if numbers.dtype.kind == "f":
        codes, distinct = pd.factorize(numbers, use_na_sentinel=False)
        texts = pa.array(map(_number, distinct.tolist()), pa.string()).take(codes)
    else:
        texts = pa.array(numbers).cast(pa.string())
    return pc.binary_join(pa.ListArray.from_arrays([0, len(texts)], texts), ",")[0].as_py()


def _number(value: float) -> str:
    if not math.isfinite(value):
        return "null"
    return repr(int(value) if value.is_integer() and abs(value) < 2**53 else value)
