"""Results with arbitrary values in every declared column, for tests of the files' form."""

import json
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.config.plan import DO_NOTHING, PLAN
from riskpipe.results import FORMAT_VERSION, Results
from riskpipe.schema.base import SHARE, YEAR
from riskpipe.schema.published import PUBLISHED

AWKWARD_TEXT = ["=1+1", "<script>alert(1)</script>", "007", "@SUM(A1)", 'O\'Neill "Łódź" & co', "-2+3", "1E5"]
AWKWARD_TITLE = "=1+1 & <b>[% 2+2 %]</b>"


def made_up_table(table, rows=12, crs="EPSG:28992", geometry=True, seed=0):
    """The last row is empty throughout, and the second has a geometry of two parts."""
    random = np.random.default_rng(seed)
    frame = pd.DataFrame({column.name: _values(column, rows, random) for column in table.columns})
    frame = table.conform(frame)
    if rows >= 3:
        frame = frame.iloc[:-1].reindex(range(rows))
    if not (geometry and table.shape):
        return frame
    return gpd.GeoDataFrame(frame, geometry=_shapes(table.shape, rows, random), crs=crs)


def made_up_results(names=None, settings=None, **options):
    tables = {name: made_up_table(PUBLISHED[name], **options) for name in names or PUBLISHED}
    run = {"format_version": FORMAT_VERSION, "created": "2025-02-03T04:05:06", "settings": settings or {}}
    if "cables" in tables:
        run["observation"] = {"start": "2005-01-01", "end": "2024-12-31"}
    return Results(tables, run)


@cache
def kinds_of_run():
    """Results of every shape that a run can have, by name. Tests read them and never change them."""
    cables = ["cables", "outages", "networks", "findings", "replacements", "projects", "plan_years"]
    nothing_planned = made_up_results(cables)
    for name in ("replacements", "projects"):
        nothing_planned.tables[name] = nothing_planned.tables[name].iloc[:0]
    nowhere = made_up_results(["circuits", "findings"])
    nowhere.tables["circuits"].geometry = gpd.GeoSeries([None] * 12, crs="EPSG:28992")
    return {
        "everything": made_up_results(settings={"outputs": {"title": AWKWARD_TITLE, "currency": "<€&>"}}),
        "no geometry": made_up_results(cables, {"plan": {"benefit": "customer_minutes"}}, geometry=False),
        "local grid": made_up_results(cables, crs=None),
        "degrees": made_up_results(cables, crs="EPSG:4326"),
        "feet": made_up_results(cables, crs="EPSG:2263"),
        "no EPSG code": made_up_results(cables, crs="+proj=tmerc +lon_0=5.3 +ellps=GRS80"),
        "nothing planned": nothing_planned,
        "one mast": made_up_results(["masts", "findings"], rows=1),
        "circuits with no place": nowhere,
    }


def write_run(results, folder):
    (folder / "run.json").write_text(json.dumps(results.run), encoding="utf-8")


def _values(column, rows, random):
    match column.kind:
        case "text" if column.name == "scenario":
            return np.sort(np.resize([PLAN, DO_NOTHING, AWKWARD_TEXT[0]], rows))
        case "text":
            return np.resize(AWKWARD_TEXT, rows)
        case "integer":
            return random.integers(2025, 2030, rows) if column.unit == YEAR else random.integers(0, 500, rows)
        case "number":
            return random.random(rows) * (1 if column.unit == SHARE else 1000)
        case "boolean":
            return random.random(rows) < 0.5
        case "date":
            return np.datetime64("2025-01-01") + random.integers(0, 2000, rows)
        case "datetime":
            return np.datetime64("2005-01-01T00:00:00") + random.integers(0, 6e8, rows)


def _shapes(shape, rows, random):
    x, y = random.uniform(5, 6, rows), random.uniform(50, 51, rows)
    if shape == "point":
        shapes, several = shapely.points(x, y), None
    elif shape == "line":
        shapes = shapely.linestrings(np.c_[x, x + 0.1], np.c_[y, y + 0.1])
        several = shapely.MultiLineString
    else:
        shapes, several = shapely.box(x, y, x + 0.01, y + 0.01), shapely.MultiPolygon
    if rows >= 3:
        shapes[-1] = None
        shapes[1] = several(list(shapes[:2])) if several else shapes[1]
    return shapes
