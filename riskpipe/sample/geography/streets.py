"""The street plan: radial and ring roads, with a neighbourhood of its own pattern in each space between."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from riskpipe.arrays import Floats, Ints, Objects
from riskpipe.indexing import components
from riskpipe.sample.geography.terrain import TOWN_SPACING_M, river_distance_m, smooth_noise

LARGEST_TOWN_M = 400_000
"""More street than this is shared among several towns."""
FIRST_YEAR, LAST_YEAR = 1932, 2019
DISTRICTS = ("Old Town", "East", "North", "West", "South")

_RINGS_M = (170, 420, 760, 1150, 1580, 2050, 2550, 3100, 3700, 4300)
_SHORTEST_STREET_M = 22


@dataclass(frozen=True)
class Streets:
    junctions: Floats
    """Plan coordinates."""
    table: pd.DataFrame
    """One row per street between two junctions: `start`, `end`, `length_m`, `built` and `district`."""


def lay_streets(length_m: float, rng: np.random.Generator) -> Streets:
    """Return about `length_m` of street, in as many towns as that takes."""
    count = int(np.ceil(length_m / LARGEST_TOWN_M))
    side = int(np.ceil(np.sqrt(count)))
    junctions, tables, first = [], [], 0
    for number in range(count):
        centre = (np.array(divmod(number, side)) - (side - 1) // 2) * TOWN_SPACING_M
        points, table = _town(length_m / count, rng)
        junctions.append(points + centre)
        tables.append(table.assign(start=table["start"] + first, end=table["end"] + first))
        first += len(points)
    return Streets(np.concatenate(junctions), pd.concat(tables, ignore_index=True))


def _town(length_m: float, rng: np.random.Generator) -> tuple[Floats, pd.DataFrame]:
    """Draw more streets than are needed, and keep those that a town growing outwards builds first."""
    roads = _main_roads(300 + 5.3 * np.sqrt(length_m), rng)
    quarters = shapely.get_parts(shapely.polygonize([shapely.node(roads)]))
    centres = shapely.get_coordinates(shapely.centroid(quarters))
    points, ends = _graph(np.append(_side_streets(quarters, centres, rng), shapely.get_parts(roads)))

    middle, length = points[ends].mean(axis=1), np.hypot(*(points[ends[:, 1]] - points[ends[:, 0]]).T)
    spots = shapely.points(middle)
    road_m = shapely.distance(spots, roads)
    is_main = road_m < 6
    quarter = KDTree(centres).query(middle)[1]
    inside, holder = shapely.STRtree(spots).query(quarters, predicate="contains")[::-1]
    quarter[inside] = holder

    places = np.concatenate([middle, centres])
    remoteness = np.hypot(*places.T) * np.exp(0.17 * smooth_noise(places, 3000, rng))
    own, shared = remoteness[: len(middle)], remoteness[len(middle) :] * rng.lognormal(0, 0.1, len(centres))
    turn = np.where(is_main, 0.92 * own, 0.45 * own + 0.55 * shared[quarter])

    is_park = (smooth_noise(middle, 800, rng) > 1.75) & (own > 450)
    hugs_road = road_m < np.minimum(24, 0.3 * length)
    is_gap = rng.random(len(ends)) < np.interp(own, (400, 1600), (0.1, 0.24))
    is_wet = river_distance_m(points)[ends].min(axis=1) < 45
    is_wet |= river_distance_m(middle) < np.maximum(45, length / 2.5)
    is_bridge = is_main & (np.abs(np.diff(points[ends, 1])[:, 0]) > 0.8 * length)  # the river runs east
    possible = np.flatnonzero((is_main | ~(is_park | hugs_road | is_gap)) & (is_bridge | ~is_wet))
    possible = possible[np.argsort(turn[possible], kind="stable")]
    kept = possible[np.cumsum(length[possible]) <= length_m]
    part = components(len(points), *ends[kept].T)[ends[kept, 0]]
    kept = kept[part == np.bincount(part).argmax()]

    # A quarter is built in one go, within a few years.
    progress = np.searchsorted(turn[kept], np.where(is_main, turn, shared[quarter])[kept]) / len(kept)
    built = FIRST_YEAR + (LAST_YEAR - FIRST_YEAR) * (0.93 * progress**0.85) + rng.uniform(0, 6, len(kept))
    x, y = centres[quarter[kept]].T
    compass = np.round(np.arctan2(y, x) / (np.pi / 2)).astype(np.int64) % 4
    table = pd.DataFrame(
        {
            "start": ends[kept, 0],
            "end": ends[kept, 1],
            "length_m": length[kept],
            "built": built.astype(np.int64),
            "district": np.where(np.hypot(x, y) < 1.25 * np.sqrt(length_m), 0, 1 + compass),
        }
    )
    return points, table.iloc[np.argsort(quarter[kept], kind="stable")]


def _main_roads(radius_m: float, rng: np.random.Generator) -> shapely.MultiLineString:
    """Return roads that fan out from a ring round the market, and the staggered rings that join them."""

    def at(radius: Floats, angle: Floats) -> Floats:
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])

    angles = (np.arange(7) + rng.uniform(-0.25, 0.25, 7)) * 2 * np.pi / 7
    rings = _RINGS_M[: np.searchsorted(_RINGS_M, radius_m) + 1]
    far = np.full(1, rings[-1] * 1.1)
    lines = [np.stack([at(np.full(1, rings[0] - 1), angles), at(far, angles)], axis=1)]
    for ring_m in rings:
        following = np.append(angles[1:], angles[0] + 2 * np.pi)
        radius = ring_m + (rng.uniform(-110, 110, len(angles)) if ring_m > 500 else np.zeros(len(angles)))
        overshoot = 1 / ring_m
        lines.append(np.stack([at(radius, angles - overshoot), at(radius, following + overshoot)], axis=1))
        wide = (following - angles) * ring_m > 560
        new = (angles + (following - angles) * rng.uniform(0.4, 0.6, len(angles)))[wide]
        half, centre = ((following - angles) / 2)[wide], ((following + angles) / 2)[wide]
        on_ring = radius[wide] * np.cos(half) / np.cos(new - centre)
        lines.append(np.stack([at(on_ring - 3, new), at(far, new)], axis=1))
        angles = np.sort(np.append(angles, new))
    return shapely.multilinestrings(np.concatenate(lines))


def _side_streets(quarters: Objects, centres: Floats, rng: np.random.Generator) -> Objects:
    """Fill each quarter with long streets and fewer cross streets. Blocks grow away from the centre."""
    count, lines = len(quarters), 21
    heading = np.arctan2(centres[:, 1], centres[:, 0]) + rng.normal(0, 0.12, count)
    heading += np.pi / 2 * rng.integers(0, 2, count)
    block_m = np.interp(np.hypot(*centres.T), (200, 1500), (52, 72)) * rng.uniform(0.9, 1.12, count)
    drawn = []
    for angle, spacing_m in (
        (heading, block_m),
        (heading + np.pi / 2, block_m * rng.uniform(1.5, 2.4, count)),
    ):
        along = np.column_stack([np.cos(angle), np.sin(angle)])[:, None]
        steps = np.arange(lines) - lines // 2 + rng.random((count, 1)) + rng.normal(0, 0.09, (count, lines))
        through = centres[:, None] + along[..., ::-1] * (-1, 1) * (steps * spacing_m[:, None])[..., None]
        drawn.append(shapely.linestrings(np.stack([through - 900 * along, through + 900 * along], axis=2)))
    reach = shapely.buffer(quarters, 0.5, join_style="mitre")
    streets = shapely.get_parts(shapely.intersection(np.hstack(drawn), reach[:, None]).ravel())
    return streets[shapely.length(streets) > 50]


def _graph(lines: Objects) -> tuple[Floats, Ints]:
    """Split straight lines where they meet, and merge junctions that lie close together."""
    pieces = shapely.get_parts(shapely.node(shapely.multilinestrings(lines)))
    corners = shapely.get_coordinates(pieces).round(3)
    last = np.cumsum(shapely.get_num_coordinates(pieces)) - 1
    corners = corners[np.column_stack([np.append(0, last[:-1] + 1), last]).ravel()]
    unique, ends = np.unique(corners[:, 0] + 1j * corners[:, 1], return_inverse=True)
    points, ends = np.column_stack([unique.real, unique.imag]), ends.reshape(-1, 2)
    while len(close := KDTree(points).query_pairs(_SHORTEST_STREET_M, output_type="ndarray")):
        merged = components(len(points), *close.T)
        points = np.column_stack([np.bincount(merged, axis) / np.bincount(merged) for axis in points.T])
        ends = merged[ends]
    ends = np.unique(np.sort(ends, axis=1), axis=0)
    return points, _without_slivers(points, ends[ends[:, 0] != ends[:, 1]])


def _without_slivers(points: Floats, ends: Ints) -> Ints:
    """Drop the longer of two streets that leave a junction in nearly the same direction."""
    junction, towards = np.concatenate([ends, ends[:, ::-1]]).T
    step = points[towards] - points[junction]
    length = np.hypot(*step.T)
    headings = KDTree(np.column_stack([junction, step / length[:, None]]))
    one, other = headings.query_pairs(np.radians(25), output_type="ndarray").T
    return np.delete(ends, np.where(length[one] > length[other], one, other) % len(ends), axis=0)
