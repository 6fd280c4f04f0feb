"""The customers' connections."""

import string

import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Ints
from riskpipe.sample.feeders import END, START, levels
from riskpipe.sample.geography.terrain import beside, river_distance_m, to_map
from riskpipe.sample.sampling import apportion, expand, named, numbered

HOUSES_PER_CABLE = 3
GROUPS = ("residential", "commercial", "industrial")
_MEDIAN_KWH = np.array([2_700, 14_000, 60_000])
_LETTERS = tuple(f" {first}{second}" for first in string.ascii_uppercase for second in string.ascii_uppercase)


def count_houses(cables: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Return, for each cable in service, its `own` houses, those `downstream` with them, and the `first`.

    Houses are numbered depth first, so those that a cable feeds are `first` to `first + downstream`.
    """
    middle = (cables[START].to_numpy() + cables[END].to_numpy()) / 2
    density = np.interp(cables["built"], (1940, 1990), (1.7, 1)) * rng.gamma(4, 1, len(cables))
    habitable = ~cables["is_open"].to_numpy() & (river_distance_m(middle) > 30)
    own = apportion(HOUSES_PER_CABLE * len(cables), cables["length_m"].to_numpy() * density * habitable)

    parent, steps = cables["parent"].to_numpy(), levels(cables)
    downstream = own.copy()
    for level in reversed(steps):
        np.add.at(downstream, parent[level], downstream[level])
    first = pd.Series(downstream).groupby(parent).cumsum().to_numpy() - downstream  # behind elder siblings
    for level in steps:
        first[level] += first[parent[level]] + own[parent[level]]
    return pd.DataFrame({"own": own, "downstream": downstream, "first": first})


def build_houses(cables: pd.DataFrame, counts: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Return the houses on both sides of their `cable`. Each street has a postcode."""
    order = np.argsort(counts["first"].to_numpy(), kind="stable")
    position, rank = expand(counts["own"].to_numpy()[order])
    cable = order[position]
    count = len(cable)
    corner = np.minimum(12 / cables["length_m"].to_numpy()[cable], 0.45)
    along = (rank + rng.uniform(0.2, 0.8, count)) / counts["own"].to_numpy()[cable]
    side = 1 - 2 * ((rank + cable) % 2)
    plan = beside(
        cables[START].to_numpy()[cable],
        cables[END].to_numpy()[cable],
        corner + along * (1 - 2 * corner),
        side * rng.uniform(6, 9, count),
    )

    street = cables["street"].to_numpy()[cable]
    on_side = pd.Series(street).groupby(2 * street + (side > 0)).cumcount().to_numpy()
    group = _groups(cables, rng, cable)
    return pd.DataFrame(
        {
            "connection_id": numbered("H", np.arange(count), 6),
            "postcode": numbered("", 1000 + street // len(_LETTERS), 4)
            + named(_LETTERS, street % len(_LETTERS)),
            "house_number": 2 * on_side + 1 + (side > 0),
            "customer_group": named(GROUPS, group),
            "annual_kwh": np.round(_MEDIAN_KWH[group] * rng.lognormal(0, 0.45, count)).astype(np.int64),
            "point": shapely.points(to_map(plan)),
            "cable": cable,
        }
    )


def _groups(cables: pd.DataFrame, rng: np.random.Generator, cable: Ints) -> Ints:
    """Shops crowd the old town, and workshops share a few substations outside it."""
    is_central = cables["district"].to_numpy()[cable] == 0
    source = cables["source"].to_numpy()
    is_estate = (rng.random(source.max() + 1) < 0.04)[source[cable]] & ~is_central
    draw = rng.random(len(cable))
    return np.select([is_estate & (draw < 0.3), draw > np.where(is_central, 0.8, 0.96)], [2, 1], 0)
