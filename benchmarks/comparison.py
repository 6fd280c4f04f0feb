"""`compare`: how well it follows real mains under new ids, and its time on copies of a synthetic town.

`python -m benchmarks.comparison [CABLES]`; a million by default.
"""

import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from benchmarks.figures import Figure, show
from riskpipe.outputs.comparison.following.result import follow_cables
from riskpipe.outputs.comparison.page.layout import comparison_page
from riskpipe.outputs.comparison.result import compare_cycles
from riskpipe.results import Results
from riskpipe.sample import write_town
from tests.kitchener import kitchener_toml
from tests.next_cycle import next_cycle
from tests.outputs.comparison.plain_grid import BRIEF
from tests.support import run_directly

TOWN_CABLES = 2000
_COPIED = ("cables", "cable_curves", "segments", "outages", "replacements")


def measure(quick: bool, cables: int | None = None) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        yield from speed(Path(scratch), cables or (100_000 if quick else 1_000_000))
        config = Path(scratch, "kitchener.toml")
        config.write_text(kitchener_toml(geometry=True), encoding="utf-8")
        yield from following(run_directly(config, Path(scratch, "kitchener"), *BRIEF))


def speed(folder: Path, cables: int) -> Iterator[Figure]:
    write_town(folder / "town", TOWN_CABLES, plain=True)
    old = run_directly(folder / "town/riskpipe.toml", folder / "old", *BRIEF)
    due = old.tables["replacements"].query("year == 2026")["cable_id"]
    cycle = next_cycle(folder / "town", folder / "next", due, new_ids=True)
    new = run_directly(cycle.config, folder / "new", *BRIEF)
    old, new = (_copies(run, max(cables // TOWN_CABLES, 1)) for run in (old, new))

    pyogrio.write_dataframe(old.tables["cables"], folder / "cables.gpkg", use_arrow=True, SPATIAL_INDEX="NO")
    start = time.process_time()
    pyogrio.read_dataframe(folder / "cables.gpkg", use_arrow=True)
    bare = 2 * (time.process_time() - start)
    for name, later in (
        ("new ids", new),
        (
            "new ids, every line redrawn",
            _with_lines(new, shapely.transform(new.tables["cables"].geometry, _moved)),
        ),
        ("new ids, no geometry", _with_lines(new, None)),
    ):
        start = time.process_time()
        comparison_page(compare_cycles(old, later), ("old", "new"))
        seconds, label = time.process_time() - start, f"{len(old.tables['cables']):,} cables, {name}"
        yield Figure(label, seconds, "CPU-seconds")
        yield Figure(f"{label}, over reading both `cables` layers", seconds / bare, "times")


def following(old: Results) -> Iterator[Figure]:
    """Deal the ids out anew, so that the right pairs are known."""
    ids = pd.concat([old.tables["segments"][name] for name in ("segment_id", "cable_id")]).unique()
    renamed = pd.Series(np.random.default_rng(1).permutation(ids), ids, dtype=ids.dtype)
    tables = {
        name: old.tables[name].assign(
            **{
                key: old.tables[name][key].map(renamed)
                for key in ("cable_id", "segment_id")
                if key in old.tables[name]
            }
        )
        for name in _COPIED
    }
    new = replace(old, tables={**old.tables, **tables})
    for name, later in (("with geometry", new), ("without geometry", _with_lines(new, None))):
        found = follow_cables(old, later)
        wrong = (found.pairs["old"] != found.pairs["new"]).sum()
        yield Figure(f"Kitchener under new ids, {name}: followed", 100 * found.old.kept.mean(), "%")
        yield Figure(f"Kitchener under new ids, {name}: in doubt", 100 * found.old.doubtful.mean(), "%")
        yield Figure(f"Kitchener under new ids, {name}: wrong pairs", wrong)


def _moved(points: np.ndarray) -> np.ndarray:
    return points + 0.4


def _with_lines(results: Results, lines: np.ndarray | None) -> Results:
    cables = results.tables["cables"]
    plain = pd.DataFrame(cables.drop(columns="geometry"))
    cables = plain if lines is None else gpd.GeoDataFrame(plain, geometry=np.asarray(lines), crs=cables.crs)
    return replace(results, tables={**results.tables, "cables": cables})


def _copies(results: Results, count: int) -> Results:
    """So many towns, 10 km apart."""
    tables = dict(results.tables)
    for name in _COPIED:
        copy, row = np.divmod(np.arange(count * len(tables[name])), len(tables[name]))
        table = tables[name].iloc[row].reset_index(drop=True)
        for key in {"cable_id", "segment_id", "project_id"} & set(table):
            table[key] = pd.Series(copy).astype(table[key].dtype) + "-" + table[key]
        if name == "cables":
            points, line = shapely.get_coordinates(table.geometry, return_index=True)
            points += 10_000 * np.c_[copy % 25, copy // 25][line]
            table.geometry = shapely.linestrings(points, indices=line)
        tables[name] = table
    return replace(results, tables=tables)


if __name__ == "__main__":
    show(measure(False, int(sys.argv[1]) if sys.argv[1:] else None))
