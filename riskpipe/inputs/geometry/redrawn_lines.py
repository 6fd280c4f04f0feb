"""Cables that an export holds more than once: cut at the edges of map tiles, or drawn as a line per phase."""

import geopandas as gpd
import numpy as np
import pandas as pd
import scipy
import shapely

from riskpipe.arrays import Bools, Floats, Ints, Objects
from riskpipe.findings import Findings
from riskpipe.indexing import components, middles
from riskpipe.inputs.formats.raw import report_records
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.ids import shares_id
from riskpipe.schema.inputs import CABLES

ID_SEPARATOR = "\x1f"
"""Between the ids in `merged_ids`."""
_EDGE_GAP_M = 0.05
_PHASES_APART_M = 1.0
_ONE_PHASE = r"^(?:(?:ph?ase|fase|ph)[ _-]?)?(?:[abcnrstuvwy]|l?[123]|4|pen|neutral|red|yellow|blue|white)$"
_ALIKE = ["removed", "voltage_kv", "network_id"]


def join_tile_pieces(
    segments: pd.DataFrame, drawn_m: Floats, findings: Findings
) -> tuple[pd.DataFrame, Floats]:
    """Rows that differ only in their line and length, and whose lines make one, become one segment.

    `segments` are sorted by id. A length that all pieces state is the whole's, if that fits it better.
    """
    rows = np.flatnonzero(shares_id(segments) & (drawn_m > 0))
    if not len(rows):
        return segments, drawn_m
    lines = segments["geometry"].to_numpy().copy()
    group = _groups(segments.iloc[rows], [name for name in CABLES.names if name != "length_m"])
    order = np.lexsort((*middles(lines[rows]).T, -drawn_m[rows], group))
    rows, group = rows[order], group[order]
    first = rows[np.unique(group, return_index=True)[1]]
    whole = _joined(lines[rows], group)
    is_one = (shapely.get_type_id(whole) == shapely.GeometryType.LINESTRING) & ~shapely.is_closed(whole)
    is_one &= np.bincount(group) > 1

    scale = drawn_m[first] / shapely.length(lines[first])
    whole_m = shapely.length(whole) * scale
    stated = segments["length_m"].iloc[rows].groupby(group)
    longest, total = stated.max().to_numpy(), stated.sum(min_count=1).to_numpy()
    summed = np.where(
        stated.count() == stated.size(), total * whole_m / np.bincount(group, drawn_m[rows]), np.nan
    )
    is_repeated = (
        (stated.min().to_numpy() == longest)
        & ~np.isnan(summed)
        & ~(np.abs(summed - whole_m) < np.abs(longest - whole_m))
    )
    length_m, drawn_m, kept = segments["length_m"].to_numpy().copy(), drawn_m.copy(), first[is_one]
    length_m[kept], drawn_m[kept] = np.where(is_repeated, longest, summed)[is_one], whole_m[is_one]
    lines[kept] = whole[is_one]
    segments = segments.assign(length_m=length_m, geometry=gpd.array.GeometryArray(lines, segments.crs))
    merged = _mask(len(segments), rows[is_one[group] & (rows != first[group])])
    problem = "The row is a piece of a line that was cut, as at the edge of a map tile"
    handling = "Left out; the other pieces' row has the whole line"
    report_records(findings, "cables", segments, merged, problem, handling, severity="note")
    return segments[~merged].reset_index(drop=True), drawn_m[~merged]


def _joined(pieces: Objects, group: Ints) -> Objects:
    """The union of each group's lines. Snapping closes the gaps of rounding, and makes overlaps exact."""
    rank = pd.Series(group).groupby(group).cumcount().to_numpy()
    whole = pieces[rank == 0]
    for number in range(1, rank.max() + 1):
        of = group[rank == number]
        piece = shapely.snap(pieces[rank == number], whole[of], _EDGE_GAP_M)
        whole[of] = shapely.union(shapely.snap(whole[of], piece, _EDGE_GAP_M), piece)
    directed = shapely.line_merge(whole, directed=True)
    return np.where(shapely.get_num_geometries(directed) == 1, directed, shapely.line_merge(whole))


def merge_phases(segments: pd.DataFrame, drawn_m: Floats, findings: Findings) -> tuple[pd.DataFrame, Floats]:
    """The phases of one cable become one segment, whose `merged_ids` names the others.

    Lines on one route and between the same nodes are phases if `phase` gives each a different single phase,
    or, where it is empty, if they share `cable_id`, install date and material. The oldest stands for all.
    """
    phase = tidy.per_distinct(tidy.arrow(segments["phase"]), tidy.class_key)
    is_phase = tidy.matches(phase, _ONE_PHASE)
    in_cable = segments["cable_id"].notna().to_numpy()
    if not (is_phase | in_cable).any():
        return segments, drawn_m
    route = _routes(segments, drawn_m, is_phase, findings)
    rows = np.flatnonzero((route >= 0) & (is_phase | (in_cable & segments["phase"].isna().to_numpy())))
    if not len(rows):
        return segments, drawn_m
    lines = pd.DataFrame(segments.iloc[rows]).assign(route=route[rows], place=rows, is_phase=is_phase[rows])
    lines = lines.sort_values(["installed", "segment_id", "length_m"])
    is_replaceable = lines["is_phase"] & lines["cable_id"].notna()  # one phase may be younger than the rest
    lines[["installed", "material"]] = lines[["installed", "material"]].mask(is_replaceable, axis=0)
    keys = ["route", "is_phase", "cable_id", "installed", "material", *_ALIKE]
    lines["circuit"] = lines.groupby([*keys, "phase"], dropna=False).cumcount() * lines["is_phase"]
    group = _groups(lines, [*keys, "circuit"])
    is_first = ~pd.Series(group).duplicated().to_numpy()
    if is_first.all():
        return segments, drawn_m

    first = lines["place"].groupby(group).transform("first").to_numpy()
    segments = segments.assign(merged_ids=pd.Series(pd.NA, segments.index, segments["segment_id"].dtype))
    others = lines["segment_id"][~is_first].set_axis(first[~is_first]).dropna()
    named = (others + ID_SEPARATOR).astype(object).groupby(level=0).sum().str[:-1]
    segments.loc[named.index, "merged_ids"] = named.to_numpy()
    for name in ("customers", "normally_open", "length_m"):
        segments.loc[first[is_first], name] = lines[name].groupby(group).transform("max")[is_first].array
    merged = _mask(len(segments), lines["place"].to_numpy()[~is_first])
    standing_for = segments["segment_id"].copy()
    standing_for.iloc[lines["place"].to_numpy()] = segments["segment_id"].array.take(first)
    problem = "The line is another phase of the same cable"
    handling = "Left out; the other phase under value stands for the cable, whose length counts once"
    report_records(findings, "cables", segments, merged, problem, handling, values=standing_for)
    return segments[~merged].reset_index(drop=True), drawn_m[~merged]


def _routes(segments: pd.DataFrame, drawn_m: Floats, is_phase: Bools, findings: Findings) -> Ints:
    """A number that lines on one route between the same nodes share. -1 for a line that is alone."""
    count = len(segments)
    rows = np.flatnonzero(
        is_phase | segments["cable_id"].duplicated(keep=False) & segments["cable_id"].notna()
    )
    ends = pd.factorize(pd.concat([segments[end].iloc[rows] for end in ("from_node", "to_node")]))[0]
    nodes = np.full((count, 2), -1)
    nodes[rows] = np.sort(ends.reshape(2, -1).T, axis=1)

    undrawn = rows[~(drawn_m[rows] > 0) & (nodes[rows, 0] >= 0)]
    length_m = np.where(is_phase, 0, segments["length_m"].round())  # named phases may be measured apart
    alike = pd.DataFrame(nodes[undrawn]).assign(length_m=length_m[undrawn])
    a, b = undrawn, pd.Series(undrawn).groupby(_groups(alike, list(alike))).transform("first").to_numpy()
    if len(drawn := rows[drawn_m[rows] > 0]):
        near = _side_by_side(segments["geometry"].to_numpy(), drawn, is_phase)
        same_nodes = (nodes[near[0]] == nodes[near[1]]).all(axis=1)
        a, b = np.r_[a, near[0][same_nodes]], np.r_[b, near[1][same_nodes]]
        phases = segments["phase"].array
        other_phase = (phases.take(near[0]) != phases.take(near[1])).to_numpy(bool, na_value=False)
        apart = near[:, ~same_nodes & other_phase & is_phase[near].all(axis=0)]
        problem = "The line lies on another phase, but has nodes of its own"
        handling = "Each counts as a cable. To count them once, choose one phase with `keep`"
        report_records(findings, "cables", segments, _mask(count, apart.ravel()), problem, handling)
    route = components(count, a, b)
    return np.where(np.bincount(route)[route] > 1, route, -1)


def _side_by_side(lines: Objects, rows: Ints, is_phase: Bools) -> Ints:
    """The pairs of `rows` whose lines coincide, as (2, pairs). Named phases may be drawn a little apart."""
    tree = scipy.spatial.KDTree(middles(lines[rows]), balanced_tree=False, compact_nodes=False)
    reach = _PHASES_APART_M if is_phase.any() else _EDGE_GAP_M
    pairs = rows[tree.query_pairs(reach, output_type="ndarray")].T
    allowed = np.where(is_phase[pairs].all(axis=0), _PHASES_APART_M, _EDGE_GAP_M)
    allowed = np.minimum(allowed, shapely.length(lines[pairs]).min(axis=0, initial=np.inf) / 4)
    return np.asarray(pairs[:, shapely.hausdorff_distance(*lines[pairs]) <= allowed])


def spread_cable_lengths(segments: pd.DataFrame, drawn_m: Floats, findings: Findings) -> None:
    """Where each segment of a cable states the whole cable's length, share that length out by their lines."""
    stated = segments["length_m"].to_numpy()
    rows = np.flatnonzero(segments["cable_id"].notna().to_numpy() & (stated > 0) & (drawn_m > 0))
    if not len(rows):
        return
    group = _groups(segments.iloc[rows], ["cable_id", "length_m", "removed"])
    whole_m = np.bincount(group, drawn_m[rows])[group]
    longest_m = pd.Series(drawn_m[rows]).groupby(group).transform("max").to_numpy()
    fits_whole = (np.abs(stated[rows] / whole_m - 1) < 0.2) & (stated[rows] > (longest_m + whole_m) / 2)
    repeated = fits_whole & (np.bincount(group)[group] > 1)
    problem = "Each segment of the cable states the length of the whole cable"
    handling = "That length is shared out by the lengths of their lines"
    which = _mask(len(segments), rows[repeated])
    report_records(findings, "cables", segments, which, problem, handling, "length_m", stated)
    segments.loc[which, "length_m"] = (stated[rows] * drawn_m[rows] / whole_m)[repeated]


def _groups(rows: pd.DataFrame, columns: list[str]) -> Ints:
    return np.asarray(pd.DataFrame(rows).groupby(columns, dropna=False, sort=False).ngroup(), dtype=np.int64)


def _mask(count: int, places: Ints) -> Bools:
    mask = np.zeros(count, dtype=bool)
    mask[places] = True
    return mask
