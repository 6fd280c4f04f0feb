"""Names that people can say."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Ints
from riskpipe.features.surroundings.weighted import typical_value
from riskpipe.indexing import first_given, sums, take
from riskpipe.schema.base import TEXT

NAMING_COLUMNS = ["cable_id", "length_m", "region", "network_id", "feeder_id"]
SECOND_STREET_SHARE = 0.2
"""Of a project's length. A street with less is a corner, and is not named."""
_MOST_CHARACTERS = 60


def place_names(project: Ints, cables: pd.DataFrame, count: int) -> pd.Series:
    """Name each of `count` projects by its streets; else by its feeder, its network or its longest cable.

    `cables` has `NAMING_COLUMNS` and `street`, and `project` says whose each row is.
    """
    length_m = cables["length_m"].to_numpy(float)

    def commonest(values: pd.Series) -> pd.Series:
        return typical_value(project, values, length_m, count)

    streets = cables["street"].reset_index(drop=True).str.slice(0, _MOST_CHARACTERS)
    first = commonest(streets)
    second = commonest(streets.mask((streets == take(first, project)).fillna(True)))
    in_second = (streets == take(second, project)).to_numpy(bool, na_value=False)
    is_corner = sums(project, length_m * in_second, count) < SECOND_STREET_SHARE * sums(
        project, length_m, count
    )
    names = first_given(first + " and " + second.mask(is_corner), first)
    if not names.hasnans:
        return names.astype(TEXT)
    feeder, network, region, cable = (
        commonest(cables[name]).str.slice(0, _MOST_CHARACTERS)
        for name in ("feeder_id", "network_id", "region", "cable_id")
    )
    return first_given(
        names,
        "Feeder " + feeder + " of " + network,
        "Network " + network,
        region + ", cable " + cable,
        "Cable " + cable,
    ).astype(TEXT)


def unique_names(names: pd.Series, projects: pd.DataFrame) -> pd.Series:
    """Tell namesakes apart by their region, and then number them as they come in `projects`.

    >>> projects = pd.DataFrame({"project_id": list("123"), "region": ["Ash", "Elm", "Elm"]}, dtype=TEXT)
    >>> list(unique_names(pd.Series(["Mill Lane"] * 3, dtype=TEXT), projects))
    ['Mill Lane (Ash)', 'Mill Lane (Elm), part 1', 'Mill Lane (Elm), part 2']
    """
    regions = projects["region"].groupby(_spoken(names)).transform("nunique")
    names = first_given(names + " (" + projects["region"].where(regions > 1) + ")", names).astype(TEXT)
    part = (names.groupby(_spoken(names)).cumcount() + 1).astype(TEXT)
    names = names.mask(_is_shared(names), names + ", part " + part)
    # A street can itself be called "Mill Lane, part 1".
    return names.mask(_is_shared(names), names + " " + projects["project_id"])


def _spoken(names: pd.Series) -> Ints:
    return np.asarray(pd.factorize(names.str.lower())[0])


def _is_shared(names: pd.Series) -> pd.Series:
    return names.str.lower().duplicated(keep=False)
