"""Soil, trees and the gas company's planned works."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from riskpipe.arrays import Ints
from riskpipe.sample.feeders import END, START
from riskpipe.sample.geography.terrain import CRS, beside, between, river_distance_m, smooth_noise, to_map
from riskpipe.sample.history import PERIOD
from riskpipe.sample.sampling import named, numbered

SOILS = ("sand", "clay", "peat")
TREE_REACH_M = 5
_PLOT_M = 160
_SHEET_M = 10_000


def map_soil(cables: pd.DataFrame, rng: np.random.Generator) -> tuple[gpd.GeoDataFrame, Ints]:
    """Return the soil map, with clay along the river, and the soil in which most of each cable lies.

    The map merges Voronoi cells, so the soil at any point is that of the nearest cell's centre.
    """
    start, end = cables[START].to_numpy(), cables[END].to_numpy()
    plots = np.unique(np.floor(start / _PLOT_M) @ (1, 1j))
    around = np.add.outer(np.arange(-3, 4), 1j * np.arange(-3, 4)).ravel()
    plots = np.unique(np.add.outer(plots, around))
    plan = (np.column_stack([plots.real, plots.imag]) + rng.uniform(0.2, 0.8, (len(plots), 2))) * _PLOT_M
    wetness = smooth_noise(plan, 1500, rng)
    is_clay = (wetness > 0.4) | (river_distance_m(plan) < 170)
    soil = np.where(wetness > 1, 2, is_clay.astype(np.int64))

    centres = to_map(plan)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(centres), ordered=True))
    inner = np.isin(np.add.outer(plots, (1, -1, 1j, -1j, 1 + 1j, 1 - 1j, 1j - 1, -1 - 1j)), plots).all(axis=1)
    sheet = np.round(plan / _SHEET_M)
    layer = gpd.GeoDataFrame({"soil_type": named(SOILS, soil)}, geometry=cells, crs=CRS)
    layer = layer.assign(east=sheet[:, 0], north=sheet[:, 1])[inner]
    layer = layer.dissolve(["east", "north", "soil_type"], method="coverage", as_index=False)

    shares = (np.arange(7) + 0.5) / 7
    found = soil[KDTree(centres).query(to_map(between(start[:, None], end[:, None], shares)))[1]]
    votes = np.stack([(found == kind).sum(axis=1) for kind in range(len(SOILS))], axis=1)
    return layer[["soil_type", "geometry"]].explode(ignore_index=True), votes.argmax(axis=1)


def plant_trees(cables: pd.DataFrame, rng: np.random.Generator) -> tuple[gpd.GeoDataFrame, Ints]:
    """Return trees along avenues and in gardens, and how many stand within reach of each cable."""
    street = cables["street"].to_numpy()
    is_avenue = (rng.random(street.max() + 1) < 0.14)[street]
    per_m = np.where(is_avenue, 1 / 14, 1 / 220)
    cable = np.repeat(np.arange(len(cables)), rng.poisson(cables["length_m"].to_numpy() * per_m))
    count = len(cable)
    offset_m = rng.uniform(1.5, np.where(is_avenue[cable], 4.5, 14)) * rng.choice((-1, 1), count)
    plan = beside(cables[START].to_numpy()[cable], cables[END].to_numpy()[cable], rng.random(count), offset_m)
    height_m = rng.gamma(7, 1.7, count)
    trees = gpd.GeoDataFrame(
        {
            "height_m": height_m.round(1),
            "crown_m2": (0.3 * height_m**2 * rng.lognormal(0, 0.3, count)).round(1),
        },
        geometry=shapely.points(to_map(plan)),
        crs=CRS,
    )
    near = trees.sindex.query(cables["line"].to_numpy(), predicate="dwithin", distance=TREE_REACH_M)[0]
    return trees, np.bincount(near, minlength=len(cables))


def plan_gas_works(cables: pd.DataFrame, rng: np.random.Generator) -> gpd.GeoDataFrame:
    """Return a few old blocks in which gas mains are renewed in the five years after the log."""
    count = max(2, len(cables) // 700)
    oldest = np.argsort(cables["installed"].to_numpy(), kind="stable")[: len(cables) // 3]
    middle = (cables[START].to_numpy() + cables[END].to_numpy())[oldest] / 2
    # One site at most in each square keeps the works apart.
    _, in_square = np.unique(np.floor(middle / 200) @ (1, 1j), return_index=True)
    apart = in_square[(np.floor(middle[in_square] / 200) % 2 == 0).all(axis=1)]
    sites = rng.permutation(apart if len(apart) else in_square[:1])[:count]
    lines = cables["line"].to_numpy()[oldest]
    areas = [
        shapely.convex_hull(shapely.multilinestrings(lines[near]))
        for near in KDTree(middle).query_ball_point(middle[sites], 110)
    ]
    return gpd.GeoDataFrame(
        {
            "name": numbered("Gas works ", np.arange(len(sites)), 1),
            "year": PERIOD.first_plan_year + np.arange(len(sites)) % 5,
            "saving": rng.choice((0.25, 0.3, 0.35, 0.4), len(sites)),
        },
        geometry=shapely.buffer(areas, 8, quad_segs=2),
        crs=CRS,
    )
