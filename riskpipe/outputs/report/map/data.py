"""What the map holds, within a fixed number of bytes whatever the register."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj

from riskpipe.arrays import Bools, Floats, Ints, Objects
from riskpipe.indexing import find, middles, take
from riskpipe.outputs.report.map import network
from riskpipe.outputs.report.map import styles as map_styles
from riskpipe.outputs.report.map.briefs import briefs, surroundings
from riskpipe.outputs.report.map.budgets import budget_stops
from riskpipe.outputs.report.map.fields import GRID_COUNTS, detail_columns, fields
from riskpipe.outputs.report.map.json_text import json_text
from riskpipe.outputs.report.map.shapes import UNITS_PER_M, Plane, encode, grid_cells, main_extent
from riskpipe.outputs.report.map.styles import Colouring
from riskpipe.outputs.risk_classes import RiskClasses
from riskpipe.outputs.tables.carried import carried_columns, with_carried
from riskpipe.outputs.text.facts import Facts, some_of
from riskpipe.outputs.text.wording import counted, number
from riskpipe.schema.published import CABLES

MOST_BYTES = 14_000_000
MOST_ASSETS = 60_000
"""Of each kind, with their own shape and details."""
_FINEST_M = 0.25
_NOUNS = {"cables": "cable", "circuits": "HV circuit", "masts": "mast", **network.NOUNS}


@dataclass(frozen=True)
class MapData:
    json: str
    """Safe inside a script element: it has no "<"."""
    has_shapes: bool
    notes: list[str]


@dataclass(frozen=True)
class _Layer:
    table: str
    rows: pd.DataFrame
    geometry: Objects
    middles: Floats
    colourings: list[Colouring]
    priority: Ints
    """Row positions, from the one that matters most."""

    @property
    def has_shape(self) -> Bools:
        return np.isfinite(self.middles[:, 0] + self.middles[:, 1])

    def room(self, most: int) -> int:
        return most // network.CABLES_PER_DEVICE if self.table in network.NOUNS else most


def map_data(facts: Facts) -> MapData | None:
    """Halve the assets shown, and coarsen their lines, until the data fits."""
    frames = {table: facts.published(table) for table in _NOUNS if facts.has(table)}
    if not frames:
        return None
    crs = next((frame.crs for frame in frames.values() if getattr(frame, "crs", None)), None)
    views = network.views_of(facts.published("cables"))
    layers: list[_Layer] = []
    for table, frame in frames.items():
        rows = network.mapped_rows(table, frame)
        if table not in network.NOUNS or (views and len(rows)):
            layers.append(_layer(facts, table, rows, crs, views, len(layers[0].colourings) if layers else 0))
    points = np.vstack([layer.middles[layer.has_shape] for layer in layers])
    plane = Plane.around(points, crs) if len(points) else None
    most, tolerance_m = MOST_ASSETS, _FINEST_M
    while True:
        content = {"unitsPerMetre": UNITS_PER_M, **_content(facts, layers, plane, most, tolerance_m)}
        text = json_text(content).replace("<", "\\u003c")
        if len(text) <= MOST_BYTES or not most:
            notes = [
                _notes(layer, layer.room(most), content.get("grid"), plane is not None) for layer in layers
            ]
            notes.append(network.trace_note(facts) if plane else "")
            coarse = (
                f"Lines are simplified by up to {number(tolerance_m)} m." if tolerance_m > 1 and plane else ""
            )
            return MapData(text, plane is not None, list(filter(None, [*notes, coarse])))
        most, tolerance_m = most // 2, tolerance_m * 2


def _layer(
    facts: Facts,
    table: str,
    rows: pd.DataFrame,
    crs: pyproj.CRS | None,
    views: list[network.View],
    modes: int,
) -> _Layer:
    """`modes` is the number of colourings that the first layer has."""
    geometry = np.full(len(rows), None)
    if isinstance(rows, gpd.GeoDataFrame):
        geometry = np.asarray(
            (rows.geometry.to_crs(crs) if rows.crs and rows.crs != crs else rows.geometry).array
        )
    if table == "cables":
        risk = map_styles.by_risk(RiskClasses.of(rows, facts.config), rows)
        plan = map_styles.by_plan_year(facts, rows)
        has_work = plan.codes.any() or facts.has("budget_curve_replacements")
        colourings = [*([plan, risk] if has_work else [risk]), map_styles.by_action(rows)]
        priority = np.lexsort(
            (-rows["risk"].fillna(0).to_numpy(float), _work_order(facts, rows), -plan.codes)
        )
        colourings += [view.cables for view in views]
        priority = network.doubtful_first(priority, rows, int(np.count_nonzero(plan.codes)))
    elif table in network.NOUNS:
        colourings, priority = network.markers(table, rows, views, modes - len(views))
    else:
        colourings = [map_styles.of_circuits(rows) if table == "circuits" else map_styles.of_masts(rows)]
        priority = np.argsort(-colourings[0].codes, kind="stable")
    return _Layer(table, rows, geometry, middles(geometry), colourings, priority)


def _work_order(facts: Facts, cables: pd.DataFrame) -> Ints:
    """The plan project by project, then what ever larger budgets would add, and then the rest."""
    planned = facts.published("replacements")[["project_id", "cable_id"]].sort_values("project_id")
    work = pd.concat([planned["cable_id"], facts.published("budget_curve_replacements")["cable_id"]])
    place = find(cables["cable_id"], work)
    return np.where(place < 0, len(work), place)


def _work(facts: Facts, layer: _Layer, plane: Plane | None, most: int, tolerance_m: float) -> dict[str, Any]:
    """The slider's stops, the briefs, and for the briefs' maps the cables nearby that are not held."""
    shown = np.sort(layer.priority[:most])
    held = layer.rows["cable_id"].iloc[shown]
    content = {"budgets": budget_stops(facts, held), "briefs": briefs(facts, held, plane)}
    if plane and content["briefs"] and len(shown) < len(layer.rows):
        own = shown[[row for page in content["briefs"]["pages"] for row in page["rows"]]]
        near = surroundings(plane.metres(layer.middles), own, shown, most // 2)
        content["surroundings"] = {"shapes": encode(layer.geometry[near], plane, tolerance_m)}
    return content


def _content(
    facts: Facts, layers: list[_Layer], plane: Plane | None, most: int, tolerance_m: float
) -> dict[str, Any]:
    content: dict[str, Any] = {
        "layers": [_encoded(facts, layer, plane, layer.room(most), tolerance_m) for layer in layers]
    }
    if layers[0].table == "cables":
        content |= _work(facts, layers[0], plane, most, tolerance_m)
    if plane is None:
        return content
    layer = next(layer for layer in layers if layer.has_shape.any())
    points_m = plane.metres(layer.middles[layer.has_shape])
    extent = main_extent(points_m)
    content["extent"] = extent.round().tolist()
    if layer.table == "cables" and len(layer.rows) > most:
        content["grid"] = _grid(facts, layer, points_m, extent, most)
    return content


def _encoded(
    facts: Facts, layer: _Layer, plane: Plane | None, most: int, tolerance_m: float
) -> dict[str, Any]:
    shown = np.sort(layer.priority[:most])
    columns = detail_columns(facts, layer.table)
    if layer.table == "cables":
        columns += [CABLES[name] for name in network.cable_details(layer.rows, len(shown) == len(layer.rows))]
    rows = some_of(layer.rows, [column.name for column in columns if column.name in layer.rows], shown)
    if layer.table == "cables":
        planned = facts.published("replacements")
        row = find(rows["cable_id"], planned["cable_id"])
        for name in ("project_id", "project_name"):
            rows[name] = take(planned[name], row)
        listed, rows = with_carried(facts.results, columns, rows)
        columns = [listed[0], *listed[len(columns) :], *columns[1:]]
    noun = _NOUNS[layer.table]
    return {
        "noun": noun[0].upper() + noun[1:],
        "count": len(shown),
        "isComplete": len(shown) == len(layer.rows),
        "isPoints": layer.table in ("masts", *network.NOUNS),
        "followsColouring": layer.table in network.NOUNS,
        "isDashed": layer.table == "circuits",
        "id": columns[0].name,
        "searched": ["project_name", *(column.name for column in carried_columns(facts.config).values())],
        "fields": fields(rows, columns, facts.currency),
        "colourings": [_colouring(colouring, shown) for colouring in layer.colourings],
        "shapes": encode(layer.geometry[shown], plane, tolerance_m) if plane else None,
    }


def _colouring(colouring: Colouring, shown: Ints | slice = slice(None)) -> dict[str, Any]:
    return vars(colouring) | {"codes": colouring.codes[shown]}


def _grid(facts: Facts, layer: _Layer, points_m: Floats, extent: Floats, most: int) -> dict[str, Any]:
    """Sum every cable, shown or not, into the square that holds its middle."""
    size_m, places, cell = grid_cells(points_m, extent, most)
    cables = layer.rows
    summed = {
        name: cables[name].to_numpy(float, na_value=0) for name in ("length_m", "failures_observed", "risk")
    }
    summed |= {"cables": np.ones(len(cables)), "planned": cables["action"].isin(["replace"]).to_numpy(float)}
    sums = pd.DataFrame({name: np.bincount(cell, values[layer.has_shape]) for name, values in summed.items()})
    declared = {column.name: column for column in detail_columns(facts, "cables")}
    columns = [*GRID_COUNTS, *(declared[name] for name in ("length_m", "failures_observed", "risk"))]
    by_risk = map_styles.by_risk(RiskClasses.of(cables, facts.config), sums)
    worst = np.zeros(len(sums), np.int64)
    np.maximum.at(worst, cell, network.statuses(cables)[layer.has_shape])
    return {
        "size": size_m,
        "places": places.ravel(),
        "fields": fields(sums, columns, facts.currency),
        "risk": _colouring(by_risk),
        "trace": _colouring(network.by_status(worst)),
    }


def _notes(layer: _Layer, most: int, grid: dict[str, Any] | None, is_map: bool) -> str:
    noun, count = _NOUNS[layer.table], len(layer.rows)
    sentences = []
    if count > most:
        order = "those that matter most to the trace" if layer.table in network.NOUNS else "the most urgent"
        if layer.table == "cables":
            planned = layer.rows["action"].isin(["replace"]).sum()
            order = (
                "the plan's earliest"
                if planned > most
                else "all in the plan, what other budgets would add, and those with the most risk"
            )
            if planned < most and network.statuses(layer.rows).any():
                order += " or a doubtful trace"
        sentences.append(
            f"To keep this file small, it holds {most:,} of the {counted(count, noun)}: {order}."
        )
        if grid and layer.table == "cables":
            sentences.append(f"All cables are summed in squares of {number(grid['size'])} m.")
        sentences.append("The QGIS project has every one.")
    missing = int((~layer.has_shape).sum())
    if missing and is_map:
        sentences.append(f"The inputs give no location for {counted(missing, noun)}.")
    return " ".join(sentences)
