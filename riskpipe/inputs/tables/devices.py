"""Devices: the breakers, fuses, switches, transformers and links that join or part the cables."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Bools
from riskpipe.config.inputs import Input
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.indexing import geometry_of
from riskpipe.inputs.formats.raw import report_records
from riskpipe.inputs.parsing.ids import all_of, resolve, sorted_by_id, with_unique_ids, without_copies
from riskpipe.inputs.references import resolve_references
from riskpipe.inputs.result import CoordinateFrame
from riskpipe.inputs.table import read_table
from riskpipe.inputs.tables.segments import files_in
from riskpipe.schema.base import TEXT
from riskpipe.schema.inputs import DEVICE_KINDS, DEVICES
from riskpipe.spelling import class_key

_NODES = ("from_node", "to_node", "node")
_OTHER_WORDS = {
    "breaker": ("circuit breaker", "circuit-breaker", "cb", "recloser"),
    "switch": ("disconnector", "isolator", "load break switch", "sectionaliser", "sectionalizer"),
    "link": ("busbar", "service line", "regulator", "jumper"),
}
_KINDS = {word: kind for kind in DEVICE_KINDS for word in (kind, *_OTHER_WORDS.get(kind, ()))}


def read_devices(
    source: Input | None, segments: pd.DataFrame, frame: CoordinateFrame, findings: Findings
) -> pd.DataFrame | None:
    """Return the devices, each with a `kind`, `remote` and `normally_open`, and a point if it is drawn.

    A link that only its line can place keeps that line.
    """
    if source is None:
        return None
    declaration = DEVICES if frame.has_geometry else replace(DEVICES, shape=None)
    devices = read_table(source, declaration, frame, findings, name="devices", any_shape=frame.has_geometry)
    devices.attrs.clear()
    if devices.empty:
        raise InputError(f"{files_in(devices)} has no rows. Check the export, or remove [inputs.devices].")
    devices = without_copies(sorted_by_id(devices), findings, "devices")
    _name_kinds(devices, findings)
    # Results and logs name transformers and breakers, so those keep an id that another part shares.
    devices["yields"] = devices["kind"].map({"transformer": 0, "breaker": 1}).fillna(2)
    devices = with_unique_ids(devices, findings, "devices", precedence=["yields"], within_parts=True)
    del devices["yields"]
    if isinstance(devices, gpd.GeoDataFrame):
        drawn = geometry_of(devices)
        shapes = np.where(_only_drawn_links(devices, segments), drawn, shapely.centroid(drawn))
        devices.geometry = gpd.array.GeometryArray(shapes, devices.crs)
    if devices[[*_NODES, "segment_id"]].isna().all(axis=None) and not isinstance(devices, gpd.GeoDataFrame):
        raise InputError(
            f"{files_in(devices)}: nothing says where the devices meet the cables. Under `columns` in "
            "[inputs.devices], name their `from_node` and `to_node`, their `node`, or their `x` and `y`."
        )
    _report_unknown_positions(devices, findings)
    for flag in ("remote", "normally_open"):
        devices[flag] = devices[flag].fillna(False).astype(bool)
    if len(nodes := all_of(segments["from_node"], segments["to_node"])):
        for column in _NODES:
            resolve(devices, column, nodes, findings, "devices")
    resolve_references(devices, "segment_id", segments, findings, "devices")
    return devices


def _only_drawn_links(devices: pd.DataFrame, segments: pd.DataFrame) -> Bools:
    drawn, ends = geometry_of(devices), ["from_node", "to_node"]
    by_nodes = devices[ends].notna().all(axis=1) & segments[ends].notna().any(axis=None)
    unplaced = (devices["kind"] == "link") & ~by_nodes & devices["segment_id"].isna()
    return unplaced.to_numpy(bool) & (shapely.get_dimensions(drawn) == 1) & (shapely.length(drawn) > 0)


def _name_kinds(devices: pd.DataFrame, findings: Findings) -> None:
    given = devices["kind"]
    kind = given.map({word: _KINDS.get(class_key(word)) for word in given.dropna().unique()}).astype(TEXT)
    handling = f"Taken as a switch. With `values` or `constants`, make it one of: {', '.join(DEVICE_KINDS)}"
    problem = "The device's kind is missing or not known"
    report_records(findings, "devices", devices, kind.isna().to_numpy(), problem, handling, "kind", given)
    devices["kind"] = kind.fillna("switch")


def _report_unknown_positions(devices: pd.DataFrame, findings: Findings) -> None:
    """A table of switches that says of none whether it is open has probably lost a column."""
    unknown = devices["normally_open"].isna().groupby(devices["part"]).transform("all")
    silent = devices[unknown & (devices["kind"] == "switch")]
    findings.add(
        "devices",
        "Nothing says which switches are open",
        "All are taken as closed. If some are open, name `normally_open` under `columns`",
        column="normally_open",
        value=np.array([files_in(part) for _, part in silent.groupby("part")], object),
    )
