"""Synthetic fleets for the selection benchmark, made to be awkward.

Lengths span two orders of magnitude. Cables age along three different curves, so no one ranking suits every
year. Risk clusters along streets and differs by region, so projects are long and regional limits bind. The
streets form one connected graph with loops and joints of up to four cables.
"""

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter

from riskpipe.config.plan import PlanSettings
from riskpipe.config.risk import RiskSettings
from riskpipe.forecast.curves import FailureCurves
from riskpipe.planning.model.fleet import PlanFleet
from riskpipe.planning.model.terms import Terms
from riskpipe.risk.benefit import avoided_failures
from riskpipe.schema.base import TEXT

YEARS, REGIONS_ACROSS = 5, 4
CABLES_PER_STREET, STREETS_KEPT = 3, 0.7
RENEWED_PER_YEAR = 0.01
MOBILISATION = 4000


def synthetic_fleet(count: int, seed: int) -> PlanFleet:
    random = np.random.default_rng(seed)
    side = int(np.sqrt(count / (2 * CABLES_PER_STREET * STREETS_KEPT))) + 2
    corner = np.arange(side * side).reshape(side, side)
    streets = np.hstack(
        [[corner[:, :-1].ravel(), corner[:, 1:].ravel()], [corner[:-1].ravel(), corner[1:].ravel()]]
    )
    streets = streets[:, np.sort(random.permutation(streets.shape[1])[: -(-count // CABLES_PER_STREET)])]
    between = side * side + np.arange(streets.shape[1] * (CABLES_PER_STREET - 1)).reshape(
        streets.shape[1], -1
    )
    nodes = np.column_stack([streets[0], between, streets[1]])
    ends = pd.DataFrame({"cable": np.tile(np.arange(count), 2)})
    ends["node"] = np.concatenate([nodes[:, :-1].ravel()[:count], nodes[:, 1:].ravel()[:count]])
    pairs = ends.merge(ends, on="node").query("cable_x < cable_y")[["cable_x", "cable_y"]].to_numpy().T
    place = np.repeat(streets[0], CABLES_PER_STREET)[:count]

    def field(width: float) -> np.ndarray:
        smooth = gaussian_filter(random.standard_normal((side, side)), width).ravel()
        return (smooth / smooth.std())[place]

    row, column = np.divmod(place, side)
    region = row * REGIONS_ACROSS // side * REGIONS_ACROSS + column * REGIONS_ACROSS // side
    length_m = random.lognormal(4, 0.9, count).clip(3, 1500)
    age = (45 + 15 * field(2) + random.normal(0, 8, count)).clip(1, 100).astype(np.int64)
    ages = np.arange(200) + 0.5
    baselines = np.array([shape / 70 * (ages / 70) ** (shape - 1) for shape in (1.3, 2.6, 4.5)])
    level = (length_m / 100) ** 0.9 * np.exp(
        0.5 * field(1) + random.normal(0, 0.3, REGIONS_ACROSS**2)[region]
    )
    own = level * random.gamma(2, 0.5, count)
    curves = FailureCurves(
        baselines, age, random.integers(3, size=count), own, np.ones(count, np.int64), level / 3
    )
    customers = np.exp(3.3 + 0.7 * field(0.5)).round()
    avoided = avoided_failures(curves, YEARS, RiskSettings())
    return PlanFleet(
        2030,
        RiskSettings(),
        pd.Series(np.arange(count)).astype(TEXT),
        length_m,
        110 * length_m * random.choice([1, 1.5], count),
        np.column_stack([np.ones(count), customers, 120 * customers, 3500 + 50 * customers]),
        region,
        [f"region {index}" for index in range(REGIONS_ACROSS**2)],
        curves,
        avoided,
        np.zeros_like(avoided),
        pairs,
        yearly_gain=np.zeros(count),
        material=curves.curve,
        end_of_life_year=np.full(count, np.inf),
        replaced_in=np.zeros(count, np.int64),
        shortest_job_m=0,
        shortest_job_cost=np.zeros(count),
    )


def budget_terms(fleet: PlanFleet, *, projects: bool = False, regions: bool = False) -> Terms:
    """A budget that renews 1% a year. Each region's floor is 70% of its share by size, and its cap 130%."""
    budget = RENEWED_PER_YEAR * float(fleet.cost.sum())
    shares = RENEWED_PER_YEAR * np.bincount(fleet.region, fleet.cost)
    limits = {
        name: {"min_total": 0.7 * YEARS * share, "max_per_year": 1.3 * share}
        for name, share in zip(fleet.regions, shares, strict=True)
    }
    given = {
        "budget_per_year": budget,
        "mobilisation_cost": MOBILISATION * projects,
        "regions": limits if regions else {},
    }
    no_areas = pd.DataFrame(columns=["cable", "year", "kind", "saving"])
    return Terms(fleet, PlanSettings.model_validate(given), no_areas)
