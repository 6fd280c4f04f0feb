"""A path of decisions, in words."""

from itertools import groupby

import numpy as np
import pandas as pd
import pyarrow as pa

from riskpipe.maintenance.cables.problem import ACTIONS, Decisions
from riskpipe.schema.base import TEXT


def schedule_text(path: Decisions, first_year: int = 0) -> str:
    """Return the decisions other than keep, as in "maintain 2025, 2031; replace 2040"."""
    runs = groupby(np.flatnonzero(path).tolist(), key=lambda year: ACTIONS[path[year]])
    return "; ".join(
        f"{action} {', '.join(str(first_year + year) for year in years)}" for action, years in runs
    )


def schedule_texts(paths: Decisions, first_year: int) -> pd.Series:
    """Return the text of each row, or nothing where it only keeps. Each distinct path is worded once."""
    data = pa.py_buffer(np.ascontiguousarray(paths))
    rows = pa.Array.from_buffers(pa.binary(paths.shape[1]), len(paths), [None, data]).dictionary_encode()
    distinct = (np.frombuffer(path, np.int8) for path in rows.dictionary.to_pylist())
    texts = pd.array([schedule_text(path, first_year) or None for path in distinct], dtype=TEXT)
    return pd.Series(texts.take(rows.indices.to_numpy()))
