"""The quality indicator of an LV network (Verweij, van Houwelingen and Prein).

The functions take one value per network and know no dates, so they serve for any moment of the log.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.errors import InputError, suggestion
from riskpipe.spelling import class_key

QUALITY_CLASSES = ("high", "average", "low")
LEAST_RELATIVE_AGE = 0.05


def rated_cables(material: pd.Series, names: Sequence[str]) -> Bools:
    """Return the cables that the indicator rests on: those of the named materials, or all if none is named.

    The paper rates networks by their PILC alone, so that new cable does not hide the state of the old.
    """
    if not names:
        return np.ones(len(material), bool)
    present = {each: class_key(each) for each in material.dropna().unique()}
    for name in names:
        if class_key(name) not in present.values():
            raise InputError(
                f"model.quality_materials: no cable in the register is of '{name}'."
                f"{suggestion(name, present)} Name some of: {', '.join(sorted(present)[:20])}."
            )
    wanted = set(map(class_key, names))
    return material.isin([each for each, key in present.items() if key in wanted]).to_numpy(bool)


def quality_indicator(failure_rate: Floats, mean_age_years: Floats) -> Floats:
    """Return q = λ / u², where u is the mean age over the oldest network's, and at least 0.05.

    A network that fails while young scores worst. The paper scales age from the youngest network, which
    divides by zero for that one. A missing rate or age gives NaN.
    """
    oldest = np.nanmax(mean_age_years, initial=0.0)
    relative_age = mean_age_years / oldest if oldest > 0 else mean_age_years + 1
    return failure_rate / np.maximum(relative_age, LEAST_RELATIVE_AGE) ** 2


def quality_classes(indicator: Floats, mean_age_years: Floats, length: Floats) -> Ints:
    """Return positions in `QUALITY_CLASSES` that split the cable length in thirds; -1 where q is NaN.

    Networks are ranked by q, the older first among equals, and each takes the class in which the middle of
    its length falls. Networks equal in both stay together, so their order cannot matter.
    """
    classes = np.full(len(indicator), -1, dtype=np.int64)
    known = np.flatnonzero(~np.isnan(indicator))
    if not length[known].sum() > 0:
        return classes
    # Rounding keeps the last bits of a sum from ranking networks that are equal.
    q, age = np.round(indicator[known], 10), np.round(mean_age_years[known], 8)
    order = np.lexsort((-age, q))
    rank = np.cumsum(np.r_[False, (np.diff(q[order]) != 0) | (np.diff(age[order]) != 0)])
    lengths = np.bincount(rank, length[known[order]])
    middle = (np.cumsum(lengths) - lengths / 2) / lengths.sum()
    classes[known[order]] = np.minimum(middle * 3, 2).astype(np.int64)[rank]
    return classes
