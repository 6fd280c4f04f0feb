"""The synthetic town's HV circuits and its overhead line."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Floats, Objects
from riskpipe.gdal_paths import gdal_path

Bounds = tuple[float, float, float, float]

LOG_YEARS = 15
DETECTION = 0.85


@dataclass(frozen=True)
class TruePart:
    share: float
    interval_days: int
    max_interval_days: int
    failure_cost: int


@dataclass(frozen=True)
class TrueCohort:
    from_age_years: int
    defects_per_year: float
    delay_days: float


PARTS = {
    "body": TruePart(0.12, 180, 365, 60_000),
    "joint": TruePart(0.53, 180, 365, 70_000),
    "termination": TruePart(0.35, 120, 365, 50_000),
}
COHORTS = (TrueCohort(0, 0.15, 60), TrueCohort(20, 1.6, 45))
"""The older circuits have far more defects than real ones, so that a small log can show their delay."""

# Name, renewal cost, and the yearly chance of leaving each working state: mostly for the next, else to fail.
_MAST_PARTS = (
    ("pole", 2400, (0.04, 0.08, 0.18, 0.30)),
    ("crossarm", 450, (0.06, 0.12, 0.25, 0.40)),
    ("insulators", 120, (0.07, 0.08, 0.10, 0.15)),
    ("conductor", 700, (0.03, 0.04, 0.06, 0.10)),
)
_SUDDEN_FAILURE = 0.05


def write_assets(folder: Path, bounds: Bounds, crs: str, end: date, seed: int) -> str:
    """Write the circuits, their two logs and the masts, and return the configuration that reads them."""
    rng, start = np.random.default_rng([seed, 6]), date(end.year - LOG_YEARS + 1, 1, 1)
    routes = _ring_routes(bounds, rng)
    circuits = gpd.GeoDataFrame(
        {
            "circuit_id": [f"HV{number:02d}" for number in range(1, len(routes) + 1)],
            "installed": rng.integers(end.year - 50, end.year - 8, len(routes)),
        },
        geometry=routes,
        crs=crs,
    )
    failures, inspections = simulate_logs(circuits, start, end, rng)
    for name, layer in (("circuits", circuits), ("masts", _overhead_line(bounds, crs, end, rng))):
        (folder / f"{name}.gpkg").unlink(missing_ok=True)
        with gdal_path(folder / f"{name}.gpkg") as plain:
            layer.to_file(plain, layer=name, VERSION="1.2", SPATIAL_INDEX="NO")
    for name, log in (("circuit_failures", failures), ("inspections", inspections)):
        log.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n", date_format="%Y-%m-%d")
    return _circuit_settings(start, end) + _mast_settings()


def simulate_logs(
    circuits: pd.DataFrame,
    start: date,
    end: date,
    rng: np.random.Generator,
    cohorts: tuple[TrueCohort, ...] = COHORTS,
    parts: dict[str, TruePart] = PARTS,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the failures and the inspections from `start` to `end`, by following every defect."""
    origin, days, lead_days = np.datetime64(start), (end - start).days + 1, 1500
    ages = np.array([cohort.from_age_years for cohort in cohorts]) * 365.25
    rates = np.array([cohort.defects_per_year for cohort in cohorts]) / 365
    delays = np.array([cohort.delay_days for cohort in cohorts])
    failures, inspections = [], []
    for circuit, year in zip(circuits["circuit_id"], circuits["installed"], strict=True):
        installed = (date(year, 1, 1) - start).days
        since = max(installed, -lead_days)
        for name, part in parts.items():
            gaps = part.interval_days * rng.uniform(0.5, 1.5, 2 * (days - since) // part.interval_days + 3)
            visits = np.ceil(since + gaps.cumsum() - gaps[0] * rng.random())
            arisen = rng.uniform(since, days, rng.poisson(rates.max() * part.share * (days - since)))
            cohort = np.searchsorted(ages, arisen - installed, side="right") - 1
            fails = arisen + rng.exponential(delays[cohort])
            missed = (1 - DETECTION) ** (np.searchsorted(visits, fails) - np.searchsorted(visits, arisen))
            fails = fails[rng.random(len(fails)) < missed * rates[cohort] / rates.max()]
            failures += [(circuit, origin + int(day), name) for day in fails if 0 <= day < days]
            inspections += [(circuit, origin + int(day - 1), name) for day in visits if 0 < day <= days]
    return _log(failures, "failed"), _log(inspections, "inspected")


def _log(rows: Sequence[tuple[object, ...]], column: str) -> pd.DataFrame:
    log = pd.DataFrame(rows, columns=["circuit_id", column, "component"]).drop_duplicates()
    return log.sort_values([column, "circuit_id", "component"], ignore_index=True)


def _ring_routes(bounds: Bounds, rng: np.random.Generator) -> Objects:
    """Two rings of stations, with spokes to the middle of the town."""
    low, high = np.reshape(bounds, (2, 2))
    angle = np.concatenate([[0], np.arange(8) / 8, np.arange(16) / 16]) * 2 * np.pi + rng.normal(0, 0.07, 25)
    radius = np.repeat([0, 0.38, 0.74], [1, 8, 16]) * rng.uniform(0.9, 1.1, 25)
    stations = (low + high) / 2 + (high - low) / 2 * (radius * np.array([np.cos(angle), np.sin(angle)])).T
    ends = [(1 + k, other) for k in range(8) for other in (0, 1 + (k + 1) % 8)]
    ends += [(9 + k, other) for k in range(16) for other in (1 + k // 2, 9 + (k + 1) % 16)]
    first, second = stations[np.transpose(ends)]
    along, left = np.linspace(0, 1, 9)[:, None, None], (second - first)[:, ::-1] * (-1, 1)
    points = (
        first + along * (second - first) + np.sin(np.pi * along) * left * rng.normal(0, 0.06, (len(ends), 1))
    )
    return shapely.linestrings(points.swapaxes(0, 1).round(2))


def _deterioration(leaving: tuple[float, ...]) -> Floats:
    matrix = np.eye(len(leaving) + 1)
    for state, chance in enumerate(leaving):
        matrix[state, state] -= chance
        matrix[state, state + 1] += chance * (1 - _SUDDEN_FAILURE)
        matrix[state, -1] += chance * _SUDDEN_FAILURE
    return matrix.round(6)


def _overhead_line(bounds: Bounds, crs: str, end: date, rng: np.random.Generator) -> gpd.GeoDataFrame:
    """Sixty masts past the north of the town. The further from the line's start, the fewer lose supply."""
    west, south, east, north = bounds
    along = np.linspace(0, 1, 60)
    rise = np.interp(along, [0, 0.3, 0.7, 1], [0.8, 1.02, 1.04, 0.86])
    masts = {
        "mast_id": [f"M{number:03d}" for number in range(1, len(along) + 1)],
        "inspected": (end.year - np.repeat([6, 3, 1, 0], 15)),
        "failure_cost": np.repeat([9000, 5000, 2500], 20),
    }
    for name, _, leaving in _MAST_PARTS:
        working = np.linalg.matrix_power(_deterioration(leaving), 9)[0, :-1]
        masts[f"state_{name}"] = 1 + rng.choice(len(working), len(along), p=working / working.sum())
    points = shapely.points(
        (west + along * (east - west)).round(2), (south + rise * (north - south)).round(2)
    )
    return gpd.GeoDataFrame(masts, geometry=points, crs=crs)


def _circuit_settings(start: date, end: date) -> str:
    young, old = COHORTS
    text = f"""
[inputs.circuits]  # HV circuits and their two logs; they need no cables
path = "circuits.gpkg"

[inputs.circuit_failures]
path = "circuit_failures.csv"

[inputs.inspections]
path = "inspections.csv"

[circuits]
start = {start}
end = {end}
detection = {DETECTION}
inspection_cost = 900
cohorts = [
  {{ from_age_years = 0, delay_rate_per_day = {1 / young.delay_days:.3g} }},  # too few failures to fit it
  {{ from_age_years = {old.from_age_years} }},
]
"""
    for name, part in PARTS.items():
        text += f"""
[[circuits.components]]
name = "{name}"
failure_cost = {part.failure_cost:_}
current_interval_days = {part.interval_days}
max_interval_days = {part.max_interval_days}
"""
    return text


def _mast_settings() -> str:
    text = """
[inputs.masts]  # an overhead line, with each component's state at the last inspection
path = "masts.gpkg"

[masts.costs]
inspection = 150
setup = 600
failure = 5000
"""
    for name, cost, leaving in _MAST_PARTS:
        rows = "".join(f"  {row},\n" for row in _deterioration(leaving).tolist())
        text += f"""
[[masts.components]]  # state 1 is new, and state 5 has failed
name = "{name}"
cost = {cost}
end_cost = [0, {cost // 3}, {2 * cost // 3}, {cost}]
deterioration = [
{rows}]
"""
    return text
