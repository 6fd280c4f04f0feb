"""Cables from segments: the assets that fail and are replaced."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Bools, Floats, Ints, Objects
from riskpipe.findings import Findings
from riskpipe.indexing import (
    at,
    best_of,
    components,
    find,
    first_given,
    path_sums,
    places,
    sums,
    take,
)
from riskpipe.network.cables.repair_pieces import Pieces
from riskpipe.network.register import Register


@dataclass(frozen=True)
class Assembly:
    cables: pd.DataFrame
    """With the register's own `customers` and `network_id`."""
    cable: Ints
    """The cable of each segment, and of each later repair piece."""
    is_piece: Bools
    certainty: Floats
    """The chance that each piece was given to the right cable."""
    in_cable: Bools
    """The segments that make up their cable's length as it last stood."""


def assemble_cables(
    segments: pd.DataFrame, register: Register, pieces: Pieces, findings: Findings
) -> Assembly:
    group, is_piece = _groups(register, pieces)
    original = np.flatnonzero(~is_piece & ~register.later)
    count = len(group)
    named = register.named_cable[original] >= 0
    namer = best_of(count, group[original], original, ~named)
    groups = np.flatnonzero(namer >= 0)
    names = _names(segments, namer[groups])
    order = names.argsort().to_numpy()
    position = np.full(count, -1)
    position[groups[order]] = np.arange(len(groups))
    cable = np.where(register.later & ~is_piece, -1, position[group])
    is_piece &= cable >= 0

    count, of = len(groups), cable[original]
    last_out = best_of(count, of, original, -register.removed[original])
    gone = register.removed[last_out]
    in_cable = (cable >= 0) & (register.removed >= at(gone, cable, 0)) & ~(is_piece & pieces.stacked)
    in_cable &= ~register.later | pieces.spliced
    oldest = best_of(
        count,
        of,
        original,
        ~in_cable[original],
        register.short[original],
        register.estimated[original],
        register.year[original],
        -register.length_m[original],
    )
    removal = segments["removed"].to_numpy().astype("datetime64[s]")
    never = np.where(np.isnat(removal), np.iinfo(np.int64).max, removal.astype(np.int64))
    members = np.flatnonzero(in_cable)
    cables = pd.DataFrame(
        {
            "cable_id": take(names, order),
            "installed": take(segments["installed"], oldest),
            "install_year": register.year[oldest],
            "install_estimated": register.estimated[oldest],
            "removed": removal[best_of(count, of, original, -never[original])],
            "in_service": np.isinf(gone),
            "length_m": sums(cable[members], register.length_m[members], count),
        }
    )
    columns = {name: segments[name] for name in ("material", "network_id", "region", "cost_class")}
    for name, values in (*columns.items(), ("voltage_kv", pd.Series(register.voltage_kv))):
        given = original[values.notna().to_numpy()[original]]
        stated = best_of(count, cable[given], given, given != oldest[cable[given]], -register.length_m[given])
        cables[name] = take(values, stated)
    customers = np.full(count, np.nan)
    np.fmax.at(customers, of, segments["customers"].to_numpy(float, na_value=np.nan)[original])
    cables["customers"] = customers
    if isinstance(segments, gpd.GeoDataFrame):
        geometry = _merged_lines(register.lines.geometry[members], cable[members], count)
        cables = gpd.GeoDataFrame(cables, geometry=gpd.array.GeometryArray(geometry, crs=segments.crs))

    contested = is_piece & (pieces.other_host >= 0) & (at(cable, pieces.other_host) != cable)
    contested &= register.named_cable < 0
    _report(
        segments, register, findings, take(cables["cable_id"], cable), is_piece, contested, pieces.spliced
    )
    return Assembly(cables, cable, is_piece, np.where(contested, 0.5, 1.0), in_cable)


def _groups(register: Register, pieces: Pieces) -> tuple[Ints, Bools]:
    """Group the segments. The register's `cable_id` prevails, and two of them are never merged."""
    count, named = len(register.year), register.named_cable
    is_piece, (a, b) = pieces.is_piece.copy(), pieces.remainders
    with_name = np.flatnonzero(named >= 0)

    # Within a named cable, a short run is a piece if it is younger than the cable's long or lasting part.
    body = with_name[~is_piece[with_name] & ~register.later[with_name]]
    keys = pieces.short_run[body], register.estimated[body], register.year[body]
    first = at(best_of(count, named[body], body, *keys), named)
    younger = (first >= 0) & (register.year > register.year[first]) & ~register.estimated[first]
    # A piece with an id of its own is an asset of its own, unless it sits in the middle of one named cable.
    in_named = (named >= 0) & (first < 0) & _inside_named_cable(register, pieces)
    is_piece = np.where((named >= 0) & ~in_named, younger & (is_piece | pieces.short_run), is_piece)
    named = np.where(in_named, -1, named)

    joined = components(count, a, b)
    with_name = np.flatnonzero(named >= 0)
    adopted = np.where(named >= 0, named, best_of(count, joined[with_name], named[with_name])[joined])
    group = pd.factorize(np.where(adopted >= 0, count + adopted, joined))[0]
    parent = np.where(is_piece & (named < 0), pieces.host, -1)
    return path_sums(parent, np.where(parent < 0, group, 0)), is_piece


def _inside_named_cable(register: Register, pieces: Pieces) -> Bools:
    a, b = pieces.remainders
    named = register.named_cable
    whole = (named[a] >= 0) & (named[a] == named[b])
    return pieces.spliced & (pieces.other_host < 0) & np.isin(pieces.host, a[whole])


def _names(segments: pd.DataFrame, namer: Ints) -> pd.Series:
    """Name each cable by its `cable_id`, or else after a segment, marked if a `cable_id` has that name."""
    given, fallback = take(segments["cable_id"], namer), take(segments["segment_id"], namer)
    clash = given.isna().to_numpy() & (find(fallback, given) >= 0)
    return first_given(
        given, take(segments["segment_id"], np.where(clash, namer, -1)) + " (segment)", fallback
    )


def _merged_lines(lines: Objects, cable: Ints, count: int) -> Objects:
    drawn = np.flatnonzero(~shapely.is_missing(lines))
    drawn = drawn[np.argsort(cable[drawn], kind="stable")]
    lines, cable = lines[drawn], cable[drawn]
    geometry = np.full(count, None)
    geometry[cable] = lines
    several = np.bincount(cable)[cable] > 1
    if several.any():
        cut, label = np.unique(cable[several], return_inverse=True)
        geometry[cut] = shapely.line_merge(shapely.geometrycollections(lines[several], indices=label))
    return geometry


def _report(
    segments: pd.DataFrame,
    register: Register,
    findings: Findings,
    cable_id: pd.Series,
    is_piece: Bools,
    contested: Bools,
    spliced: Bools,
) -> None:
    fills = is_piece & spliced
    for rows, handling in (
        (register.later & ~fills, "left out"),
        (register.later & fills, "not counted as a repair; it stands for the length that it replaced"),
    ):
        findings.add(
            "cables",
            "laid after the observation period",
            handling,
            **places(segments, "segment_id", rows),
            column="installed",
            value=register.year[rows],
            severity="note",
        )
    given = segments["cable_id"]
    renamed = is_piece & (given != cable_id).fillna(False).to_numpy(bool)
    for rows, problem in (
        (contested & ~register.later, "the repair piece lies between different cables"),
        (renamed & ~register.later, "the repair piece has its own cable_id, but lies within another cable"),
    ):
        findings.add(
            "cables",
            problem,
            "counted as part of the cable given under value",
            **places(segments, "segment_id", rows),
            value=cable_id[rows],
            severity="note",
        )
