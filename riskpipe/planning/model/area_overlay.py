"""Which cables lie in joint works, in closed areas and in which region."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Floats, Ints, Objects
from riskpipe.config.plan import PlanSettings, Scenario
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.indexing import best_rows, pair_numbers, sums
from riskpipe.inputs.tables.areas import Areas, area_key
from riskpipe.schema.base import TEXT

JOINT, CLOSED = "joint works", "closed"
TOUCH_M = 0.01
"""A cable with less than this inside an area only touches it."""
_COLUMNS = {"cable": "int64", "year": "int64", "kind": TEXT, "name": TEXT, "saving": "float64"}


@dataclass(frozen=True)
class _Overlap:
    """The parts of cables that lie inside areas."""

    area: Ints
    cable: Ints
    part: Objects
    share: Floats
    """Of the cable's line."""


def _typed(part: pd.DataFrame) -> pd.DataFrame:
    columns = {name: part[name].array if name in part else np.full(len(part), np.nan) for name in _COLUMNS}
    return pd.DataFrame({name: pd.array(values, _COLUMNS[name]) for name, values in columns.items()})


class AreaOverlay:
    """Lays the plan's areas over the cables, each layer once however many scenarios use it."""

    def __init__(self, cables: pd.DataFrame, areas: Areas, findings: Findings) -> None:
        self._cables, self._areas, self._findings = cables, areas, findings
        self._overlaps: dict[tuple[str, float], _Overlap] = {}
        self._savings: dict[tuple[str, float, float], list[pd.DataFrame]] = {}

    def regions(self, settings: PlanSettings) -> pd.Series:
        """The register's region, or else that of the area that holds most of the cable."""
        regions = self._cables["region"].astype(TEXT)
        if settings.region_areas is None:
            return regions
        key = area_key("region_areas")
        found = self._overlap(key)
        names = self._areas.layers[key]["region"].array[found.area]
        inside = pd.DataFrame({"cable": found.cable, "region": names, "share": found.share})
        inside = inside.groupby(["cable", "region"], as_index=False).sum()
        most = inside.sort_values("share", ascending=False, kind="stable").drop_duplicates("cable")
        return regions.fillna(most.set_index("cable")["region"].reindex(regions.index))

    def cable_areas(self, settings: PlanSettings, scenario: Scenario | None, calendar: Ints) -> pd.DataFrame:
        """One row per cable, plan year and kind of area that it lies in, with the area's name and saving."""
        parts: list[pd.DataFrame] = []
        if settings.joint_works is not None:
            key = (area_key("joint_works", scenario), settings.joint_within_m, settings.joint_saving)
            if key not in self._savings:
                self._savings[key] = self._joint(key[0], settings, calendar, scenario is None)
            parts += self._savings[key]
        if settings.closed_areas is not None:
            parts += self._closed(area_key("closed_areas", scenario), calendar)
        if not parts:
            return pd.DataFrame({name: pd.array([], kind) for name, kind in _COLUMNS.items()})
        rows = pd.concat([_typed(part) for part in parts]) if len(parts) > 1 else _typed(parts[0])
        order = np.lexsort((rows["kind"].to_numpy() == JOINT, rows["year"], rows["cable"]))
        return rows.take(order).reset_index(drop=True)

    def _joint(self, key: str, settings: PlanSettings, calendar: Ints, is_main: bool) -> list[pd.DataFrame]:
        """A cable saves in proportion to its length inside. Where works overlap, the larger saving counts."""
        works, found = self._areas.layers[key], self._overlap(key, settings.joint_within_m)
        if is_main or not key.startswith("plan."):
            other = works[~works["year"].isin(calendar)]
            problem = "Joint works fall outside the plan years"
            place = {"file": other["file"], "row": other["row"], "value": other["year"]}
            self._findings.add(key, problem, "They save nothing", **place, column="year", severity="note")
        year, name = (
            works["year"].to_numpy(float, na_value=np.nan)[found.area],
            works["name"].array[found.area],
        )
        saving = works["saving"].to_numpy(float, na_value=settings.joint_saving)[found.area]
        by_name = pd.factorize(works["name"], sort=True)[0][found.area]
        rows = np.flatnonzero(np.isin(year, calendar))
        rows = rows[np.lexsort((-by_name[rows], -saving[rows]))]
        first, own = pair_numbers(found.cable[rows], year[rows].astype(np.int64))
        order, depth = np.argsort(own, kind="stable"), np.empty(len(rows), np.int64)
        depth[order] = np.arange(len(rows)) - np.searchsorted(own[order], own[order])
        part, share = found.part[rows], found.share[rows]
        covered = np.empty(len(rows), object)
        covered[own[depth == 0]] = part[depth == 0]
        for layer in range(1, depth.max(initial=0) + 1):
            at = depth == layer
            before = covered[own[at]]
            covered[own[at]] = shapely.union(
                before, shapely.difference(part[at], shapely.buffer(before, 1e-4))
            )
            share[at] *= (shapely.length(covered[own[at]]) - shapely.length(before)) / shapely.length(
                part[at]
            )
        summed = {
            "cable": found.cable[rows[first]],
            "year": year[rows[first]].astype(np.int64),
            "kind": JOINT,
            "name": name[rows[best_rows(own, by_name[rows] < 0)]],
            "saving": sums(own, saving[rows] * share, len(first)).clip(0, 1),
        }
        return [pd.DataFrame(summed)]

    def _closed(self, key: str, calendar: Ints) -> list[pd.DataFrame]:
        """A cable with any length inside cannot be replaced."""
        found = self._overlap(key)
        rows = self._areas.layers[key][["first_year", "last_year", "name"]].take(found.area)
        rows = rows.assign(cable=found.cable, kind=CLOSED).sort_values("name")
        first, last = rows["first_year"].fillna(0), rows["last_year"].fillna(9999)
        return [
            rows[(first <= year) & (year <= last)].drop_duplicates("cable").assign(year=year)
            for year in calendar
        ]

    def _overlap(self, key: str, within_m: float = 0) -> _Overlap:
        if (key, within_m) in self._overlaps:
            return self._overlaps[key, within_m]
        if not isinstance(self._cables, gpd.GeoDataFrame):
            raise InputError(f"{key} needs a register with geometry. Give one, or remove the setting.")
        layer, lines = self._areas.layers[key], self._cables.geometry.to_numpy()
        shapes = (
            shapely.buffer(layer.geometry.to_numpy(), within_m) if within_m else layer.geometry.to_numpy()
        )
        if len(flat := layer[shapely.area(shapes) == 0]):
            remedy = "Set plan.joint_within_m, or draw" if key.endswith("joint_works") else "Draw"
            place = f"{flat['file'].iloc[0]}, row {flat['row'].iloc[0]}"
            raise InputError(f"{key}: {place} covers no ground. {remedy} it as a polygon.")
        shapely.prepare(shapes)
        area, cable = self._cables.sindex.query(shapes, predicate="intersects", sort=True)
        part = lines[cable]
        crosses = ~shapely.contains(shapes[area], part)
        part[crosses] = shapely.intersection(part[crosses], shapes[area[crosses]])
        length, whole = shapely.length(part), shapely.length(lines[cable])
        inside = length > np.minimum(TOUCH_M, whole / 2)
        if not inside.any():
            self._findings.add(key, "No cable lies in these areas", "They have no effect. Check their CRS")
        if unplaced := int(shapely.is_missing(lines).sum()):
            problem = "Some cables have no geometry to lay over the areas"
            self._findings.add(key, problem, "They count as lying outside", value=unplaced)
        found = _Overlap(area[inside], cable[inside], part[inside], length[inside] / whole[inside])
        return self._overlaps.setdefault((key, within_m), found)
