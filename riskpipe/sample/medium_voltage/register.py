"""The MV cables, their segments with node ids, and the switchgear."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Ints
from riskpipe.sample.geography.streets import DISTRICTS, Streets
from riskpipe.sample.geography.surroundings import SOILS, TREE_REACH_M
from riskpipe.sample.geography.terrain import CRS
from riskpipe.sample.history import MATERIALS, PERIOD
from riskpipe.sample.medium_voltage.rings import spans_of
from riskpipe.sample.medium_voltage.routes import Routes
from riskpipe.sample.register import divide_cables
from riskpipe.sample.sampling import expand, named, numbered

LONGEST_CABLE_M = 200
_XLPE_FROM = 1980
_SWITCH_FROM_STOP_M = 4


def lay_cables(
    streets: Streets,
    stops: pd.DataFrame,
    routes: Routes,
    soil: gpd.GeoDataFrame,
    trees: gpd.GeoDataFrame,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Return the cables in the order of their chainage. All were laid before the log begins."""
    spans = spans_of(stops)
    span_m = np.diff(routes.stop_m)[spans]
    per_span = np.ceil(span_m / LONGEST_CABLE_M).astype(np.int64)
    owner, rank = expand(per_span)
    length_m, count = (span_m / per_span)[owner], len(owner)
    begin_m = routes.stop_m[spans[owner]] + rank * length_m

    street = np.zeros(len(streets.junctions), np.int64)
    for end in ("start", "end"):
        street[streets.table[end]] = np.arange(len(streets.table))
    beside = streets.table.iloc[street[routes.junction_at(begin_m + length_m / 2)]]
    built = np.minimum(beside["built"].to_numpy(), PERIOD.start.year - rng.integers(1, 8, count))
    renewed = built + 25 + rng.exponential(90, count).astype(np.int64)
    installed = np.where(renewed < PERIOD.start.year, renewed, built)

    lines = routes.lines(begin_m, begin_m + length_m)
    near = trees.sindex.query(lines, predicate="dwithin", distance=TREE_REACH_M)[0]
    shares = (np.arange(9) + 0.5) / 9
    probes = shapely.points(routes.at((begin_m[:, None] + length_m[:, None] * shares).ravel()))
    patch, probe = shapely.STRtree(probes).query(soil.geometry.to_numpy(), predicate="intersects")
    votes = np.zeros((count, len(SOILS)))
    np.add.at(votes, (probe // len(shares), pd.Index(SOILS).get_indexer(soil["soil_type"])[patch]), 1)
    is_xlpe = installed + rng.normal(0, 5, count) > _XLPE_FROM
    return pd.DataFrame(
        {
            "span": spans[owner],
            "begin_m": begin_m,
            "length_m": length_m,
            "installed": installed,
            "removed": np.nan,
            "is_open": False,
            "material": np.where(is_xlpe, MATERIALS.index("XLPE"), MATERIALS.index("PILC")),
            "district": beside["district"].to_numpy(),
            "soil": votes.argmax(axis=1),
            "trees": np.bincount(near, minlength=count),
        }
    )


def draw_segments(
    cables: pd.DataFrame, faults: pd.DataFrame, stops: pd.DataFrame, routes: Routes, rng: np.random.Generator
) -> gpd.GeoDataFrame:
    """Return the register in the order of the chainage, with each segment's `cable` and `span`."""
    segments = divide_cables(cables, faults).sort_values(["cable", "begin"], ignore_index=True)
    cable = cables.iloc[segments["cable"]].reset_index(drop=True)
    begin_m, finish_m = (cable["begin_m"] + cable["length_m"] * segments[end] for end in ("begin", "finish"))
    span, row = cable["span"].to_numpy(), np.arange(len(segments))
    digits = len(str(len(row)))

    def nodes(joint: Ints, stop: Ints, is_stop: np.ndarray) -> pd.Series:
        return numbered("J", joint, digits).mask(is_stop, stops["name"].array.take(stop))

    district = cable["district"].to_numpy()
    columns = {
        "segment_id": numbered("M", rng.permutation(len(row)), digits),
        "from_node": nodes(row, span, np.diff(span, prepend=-1) > 0),
        "to_node": nodes(row + 1, span + 1, np.diff(span, append=len(stops)) > 0),
        "installed": segments["installed"],
        "material": named(MATERIALS, segments["material"].to_numpy()),
        "region": named(DISTRICTS, district),
        "cost_class": named(("centre", "suburb"), np.minimum(district, 1)),
        "cable": segments["cable"],
        "span": span,
        "is_repair_piece": segments["is_repair_piece"],
    }
    return gpd.GeoDataFrame(columns, geometry=routes.lines(begin_m.to_numpy(), finish_m.to_numpy()), crs=CRS)


def place_switchgear(stops: pd.DataFrame, segments: pd.DataFrame, routes: Routes) -> gpd.GeoDataFrame:
    """Return a device on each end of each span: a breaker at the primary, or else a switch unless teed."""
    spans = spans_of(stops)
    stop, arrives = np.column_stack([spans, spans + 1]).ravel(), np.tile([False, True], len(spans))
    first, beyond = (np.searchsorted(segments["span"], spans, side) for side in ("left", "right"))
    at_stop = stops.iloc[stop].reset_index(drop=True)
    is_breaker = at_stop["substation"] < 0
    switch_id = at_stop["name"] + named(("-out", "-in"), arrives.astype(np.int64))
    columns = {
        "device_id": switch_id.mask(is_breaker, breaker_ids(2 * at_stop["ring"].to_numpy() + arrives)),
        "kind": named(("switch", "breaker"), is_breaker.to_numpy(np.int64)),
        "remote": at_stop["is_remote"],
        "normally_open": at_stop["is_open"] & arrives,
        "segment_id": segments["segment_id"].array.take(np.column_stack([first, beyond - 1]).ravel()),
        "node": at_stop["name"],
    }
    points = shapely.points(routes.at(routes.stop_m[stop] + _SWITCH_FROM_STOP_M * np.where(arrives, -1, 1)))
    return gpd.GeoDataFrame(columns, geometry=points, crs=CRS)[~at_stop["is_teed"]].reset_index(drop=True)


def breaker_ids(feeder: Ints) -> pd.Series:
    """Ring r leaves the primary as feeder 2r, and returns as feeder 2r + 1."""
    return numbered("Feeder ", feeder, 2)
