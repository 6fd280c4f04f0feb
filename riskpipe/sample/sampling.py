"""Array idioms that the generator's steps share."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.arrays import Floats, Ints
from riskpipe.schema.base import TEXT


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """Return, for `counts[i]` items of each owner `i`, every item's owner and its rank within the owner."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def apportion(total: int, weights: Floats) -> Ints:
    """Split `total` into whole numbers, each within 1 of its share by `weights`."""
    reached = np.cumsum(weights)
    return np.diff(np.round(total * (reached / reached[-1])), prepend=0).astype(np.int64)


def numbered(prefix: str, positions: Ints, digits: int = 5) -> pd.Series:
    """Return ids such as `S00001` for positions from 0."""
    text = pc.utf8_lpad(pa.array(np.asarray(positions) + 1).cast(pa.string()), digits, "0")
    return prefix + pd.Series(text, dtype=TEXT)


def named(names: tuple[str, ...], codes: Ints) -> pd.Series:
    return pd.Series(pd.array(names, dtype=TEXT).take(np.asarray(codes)))
