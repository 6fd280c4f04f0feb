"""One value for each cable from the values along it."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.indexing import sums
from riskpipe.schema.base import TEXT


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Return the quotient, or NaN where the denominator is not positive."""
    return np.divide(numerator, denominator, out=np.full(len(denominator), np.nan), where=denominator > 0)


def typical_value(owner: Ints, values: pd.Series, weight: Floats, count: int) -> pd.Series:
    """Return, for each of `count` owners, the weighted mean of numbers or the heaviest class of text.

    Missing values are skipped, and an owner with no other is missing too.
    """
    known = values.notna().to_numpy()
    owner, values, weight = owner[known], values[known], weight[known]
    if values.dtype == TEXT:
        return _heaviest_class(owner, values, weight, count)
    # Averaging the differences from one of the owner's values returns a constant exactly.
    numbers, base = values.to_numpy(float), np.full(count, np.inf)
    np.minimum.at(base, owner, numbers)
    excess = sums(owner, weight * (numbers - base[owner]), count)
    return pd.Series(base + ratio(excess, sums(owner, weight, count)))


def _heaviest_class(owner: Ints, values: pd.Series, weight: Floats, count: int) -> pd.Series:
    """Between classes that weigh the same, to a millionth, the first in the alphabet wins."""
    codes, names = pd.factorize(values, sort=True)
    pairs, pair = np.unique(owner * len(names) + codes, return_inverse=True)
    owner, codes = np.divmod(pairs, max(len(names), 1))
    total, heaviest = np.bincount(pair, weight), np.zeros(count)
    np.maximum.at(heaviest, owner, total)
    wins = total >= heaviest[owner] * (1 - 1e-6)
    winners, first = np.unique(owner[wins], return_index=True)
    chosen = np.full(count, -1)
    chosen[winners] = codes[wins][first]
    return pd.Series(pd.array(names, dtype=TEXT).take(chosen, allow_fill=True))


def as_classes(codes: pd.Series) -> pd.Series:
    """Return numeric class codes as text, with 3.0 written as `3`."""
    position, distinct = pd.factorize(codes)
    names = pd.array([f"{code:.15g}" for code in distinct], dtype=TEXT)
    return pd.Series(names.take(position, allow_fill=True))
