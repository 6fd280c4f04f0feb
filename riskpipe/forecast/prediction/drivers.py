"""What sets each cable's forecast apart, in a few words."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.schema.base import TEXT

MOST_DRIVERS = 3
FACTORS = np.array([0.01, 0.03, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10, 20, 50, 100])


def describe_drivers(effects: dict[str, Floats], length_km: Floats) -> pd.Series:
    """Name the largest parts of each cable's log rate per km, as round factors on the average km."""
    weight = length_km / length_km.sum()
    parts = np.column_stack(
        [(effect - np.log(np.exp(effect) @ weight)).astype(np.float32) for effect in effects.values()]
    )
    edges = (np.log(FACTORS[1:]) + np.log(FACTORS[:-1])) / 2
    phrases = ["" if factor == 1 else f"{name} ×{factor:g}" for name in effects for factor in FACTORS]
    rows, key = np.arange(len(parts)), np.zeros(len(parts), np.int64)
    for _ in range(MOST_DRIVERS):
        largest = np.abs(parts).argmax(axis=1)
        key = key * len(phrases) + largest * len(FACTORS) + np.searchsorted(edges, parts[rows, largest])
        parts[rows, largest] = 0
    codes, distinct = pd.factorize(key)
    choices = np.column_stack(np.unravel_index(distinct, MOST_DRIVERS * (len(phrases),))).tolist()
    texts = [
        "; ".join(filter(None, (phrases[i] for i in choice))) or "close to average" for choice in choices
    ]
    return pd.Series(pd.array(texts, dtype=TEXT).take(codes))
