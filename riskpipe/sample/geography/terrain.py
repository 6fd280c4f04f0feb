"""The land under the synthetic town.

Streets are drawn straight on a flat *plan*, and `to_map` bends the plan onto the map. The bend is a chain
of shears, so it keeps areas and never makes two streets cross.
"""

import numpy as np
import shapely

from riskpipe.arrays import Floats, Objects

CRS = "EPSG:28992"
ORIGIN = (147_000.0, 505_000.0)
"""Open water in the Dutch grid, so that the town is taken for no real one."""
TOWN_SPACING_M = 10_000.0
"""A large grid is several towns, on a square lattice with this step."""

# Wavelength (m), amplitude (m) and heading (radians) of each shear.
_SHEARS = (
    (3100, 130, 0.4),
    (2300, 100, 2.1),
    (1150, 34, 1.2),
    (870, 24, 2.8),
    (520, 9, 0.1),
    (430, 7, 1.7),
    (270, 2.5, 0.9),
    (230, 2, 2.4),
)


def to_map(plan: Floats) -> Floats:
    """Return the map coordinates, to the centimetre, of plan coordinates with x and y on the last axis."""
    x, y = plan[..., 0].copy(), plan[..., 1].copy()
    for wavelength_m, amplitude_m, heading in _SHEARS:
        east, north = np.cos(heading), np.sin(heading)
        shift = amplitude_m * np.sin((x * east + y * north) * (2 * np.pi / wavelength_m) + wavelength_m)
        x -= shift * north
        y += shift * east
    return (np.stack([x, y], axis=-1) + ORIGIN).round(2)


def between(start: Floats, end: Floats, share: Floats) -> Floats:
    """Return the points that lie `share` of the way; 0 and 1 give the ends to the last bit."""
    return start * (1 - share[..., None]) + end * share[..., None]


def beside(start: Floats, end: Floats, share: Floats, offset_m: Floats) -> Floats:
    """Return the points `offset_m` to the left of those that lie `share` of the way."""
    step = end - start
    left = step[:, ::-1] * (-1, 1) / np.hypot(*step.T)[:, None]
    return between(start, end, share) + left * offset_m[:, None]


def curved_lines(start: Floats, end: Floats) -> Objects:
    """Return the map's lines for straight lines of the plan, with a vertex about every 15 m."""
    steps = np.ceil(np.hypot(*(end - start).T) / 15).astype(np.int64)
    line = np.repeat(np.arange(len(steps)), steps + 1)
    share = (np.arange(len(line)) - (np.cumsum(steps + 1) - steps - 1)[line]) / steps[line]
    return shapely.linestrings(to_map(between(start[line], end[line], share)), indices=line)


def river_distance_m(plan: Floats) -> Floats:
    """Return the distance on the plan to the river that passes each town's centre."""
    x, y = ((plan + TOWN_SPACING_M / 2) % TOWN_SPACING_M - TOWN_SPACING_M / 2).T
    course = -430 + 0.3 * x + 170 * np.sin(x / 430 + 4.4)
    slope = 0.3 + 170 / 430 * np.cos(x / 430 + 4.4)
    return np.abs(y - course) / np.hypot(1, slope)


def smooth_noise(plan: Floats, wavelength_m: float, rng: np.random.Generator) -> Floats:
    """Return a random field with mean 0 and deviation 1 that varies over about `wavelength_m`."""
    waves = 8
    heading = rng.uniform(0, np.pi, waves)
    frequency = 2 * np.pi / wavelength_m * rng.uniform(0.6, 1.6, waves)
    phase = plan[:, :1] * np.cos(heading) * frequency + plan[:, 1:] * np.sin(heading) * frequency
    return np.sin(phase + rng.uniform(0, 2 * np.pi, waves)).sum(axis=1) * np.sqrt(2 / waves)
