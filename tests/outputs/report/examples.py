"""Small results whose figures are easy to check by hand, and ways to read a report back."""

import json
import re
from functools import cache
from html.parser import HTMLParser

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.outputs.report import write_report
from riskpipe.results import Results
from riskpipe.schema.published import PUBLISHED


def table(name, **columns):
    """A published table with these columns, and the others empty."""
    geometry, crs = columns.pop("geometry", None), columns.pop("crs", None)
    frame = PUBLISHED[name].conform(pd.DataFrame(columns).reindex(columns=PUBLISHED[name].names))
    return frame if geometry is None else gpd.GeoDataFrame(frame, geometry=geometry, crs=crs)


def backtest(capture=0.5, oldest=0.2, sd=0.03, observed=200, forecast=210):
    return table(
        "backtest_scores",
        cutoff_year=2019,
        test_years=5,
        model=["nhpp", "oldest_first"],
        observed=observed,
        forecast=[forecast, None],
        capture_10=[capture, oldest],
        capture_10_sd=sd,
    )


def outages(linked=180, unplaced=20, gone=0, confidence=0.9):
    """Also five that do not count."""
    counts = [linked, unplaced, gone, 5]
    return table(
        "outages",
        cable_id=np.repeat(["C0", None, None, None], counts),
        link_method=np.repeat(["trace", "unlinked", "unlinked", "unlinked"], counts),
        link_note=np.repeat(["", "no cable near", "asset gone", "planned"], counts),
        link_confidence=np.repeat([confidence, 0, 0, 0], counts),
        counted=np.repeat([True, True, True, False], counts),
        is_ageing=True,
    )


def scenarios(oldest_avoids=1e6, oldest_costs=2e6):
    return table(
        "scenarios",
        scenario=["do nothing", "oldest first", "plan"],
        cost=[0, oldest_costs, 2e6],
        risk_avoided=[0, oldest_avoids, 3e6],
        benefit=[0, 4000, 6000],
        risk=[1000, 900, 750],
    )


def cables(count=4, crs="EPSG:28992", **columns):
    """Lines of 100 m from west to east, 200 m apart in a square. The first two are in the plan."""
    number, side = np.arange(count), np.ceil(np.sqrt(count))
    x, y = 155_000 + 200 * (number % side), 463_000 + 200 * (number // side)
    defaults = {
        "cable_id": np.char.add("C", number.astype(str)),
        "length_m": 100.0,
        "customers": 10.0,
        "expected_failures": 2.5,
        "risk": 1000.0 + number,
        "benefit": 10.0,
        "replacement_cost": 11_000.0,
        "action": np.where(number < 2, "replace", "keep"),
        "action_year": np.where(number < 2, 2025 + number, np.nan),
        "geometry": shapely.linestrings(np.c_[x, x + 100], np.c_[y, y]),
    }
    return table("cables", crs=crs, **defaults | columns)


@cache
def _sound_tables():
    return {
        "cables": cables(),
        "outages": outages(),
        "models": table("models", model=["nhpp"], selected=True),
        "backtest_scores": backtest(),
        "replacements": table("replacements", cable_id=["C0", "C1"], project_id="2025-1", cost=1e6),
        "plan_years": table(
            "plan_years",
            year=[2025, 2026],
            cables=1,
            length_km=0.1,
            cost=1e6,
            risk_avoided=1.5e6,
            benefit=3000,
        ),
        "scenarios": scenarios(),
    }


def example(settings=None, plan=None, **changed):
    """A sound run. A table given as None is left out."""
    tables = {name: frame.copy() for name, frame in _sound_tables().items()}
    run = {
        "settings": {"outputs": {"currency": "€"}, **(settings or {})},
        "observation": {"start": "2005-01-01", "end": "2024-12-31"},
        "plan": {"status": "optimal", "gap": 0.0, **(plan or {})},
    }
    return Results({name: frame for name, frame in (tables | changed).items() if frame is not None}, run)


class WrittenPage(HTMLParser):
    """A folder's report: its `path`, visible `text`, `tags` with their attributes, and `map` data."""

    def __init__(self, folder):
        super().__init__()
        self.path, self.tags, self._texts = folder / "report.html", [], []
        html = self.path.read_text(encoding="utf-8")
        self.feed(html)
        self.text = " ".join(" ".join(self._texts).split())
        data = re.search('id="map-data">(.*?)</script>', html)
        self.map = data and json.loads(data[1])

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.lasttag not in ("script", "style"):
            self._texts.append(data)


class Page(WrittenPage):
    def __init__(self, results, folder):
        write_report(results, folder)
        super().__init__(folder)


def values_of(holder, name):
    """One column of a layer or of the grid in the map's data."""
    field = next(field for field in holder["fields"] if field["name"] == name)
    return [field["words"][value] for value in field["values"]] if "words" in field else field["values"]
