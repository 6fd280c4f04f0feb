"""Names that people can say."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.features.surroundings.weighted import typical_value
from riskpipe.indexing import first_given, sums, take
from riskpipe.outputs.text.facts import is_filled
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

    def commonest(name: str) -> pd.Series:
        return typical_value(project, cables[name], length_m, count).str.slice(0, _MOST_CHARACTERS)

    names = _street_names(project, cables["street"], length_m, count)
    if names.hasnans:
        network = commonest("network_id")
        names = first_given(
            names, "Feeder " + commonest("feeder_id") + " of " + network, "Network " + network
        )
    if names.hasnans:
        cable = commonest("cable_id")
        names = first_given(names, commonest("region") + ", cable " + cable, "Cable " + cable)
    return names.astype(TEXT)


def _street_names(project: Ints, streets: pd.Series, length_m: Floats, count: int) -> pd.Series:
    if not is_filled(streets):
        return take(streets, np.full(count, -1))
    streets = streets.reset_index(drop=True).str.slice(0, _MOST_CHARACTERS)
    first = typical_value(project, streets, length_m, count)
    others = streets.mask((streets == take(first, project)).fillna(True))
    second = typical_value(project, others, length_m, count)
    in_second = (streets == take(second, project)).to_numpy(bool, na_value=False)
    on_second_m, whole_m = sums(project, length_m * in_second, count), sums(project, length_m, count)
    return first_given(first + " and " + second.mask(on_second_m < SECOND_STREET_SHARE * whole_m), first)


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
