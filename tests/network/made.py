"""Small registers and logs, written out in the tests, in the form that the reading stage hands on."""

from datetime import date

import geopandas as gpd
import pandas as pd
import shapely

from riskpipe.config.network import LinkingSettings, NetworkSettings
from riskpipe.inputs import CableInputs, CoordinateFrame
from riskpipe.network import build_network, link_outages
from riskpipe.period import Period
from riskpipe.schema import inputs as declared
from riskpipe.schema.base import DTYPES, TEXT

PERIOD = Period(date(2000, 1, 1), date(2019, 12, 31))


def line(name, *points, installed=1960, **more):
    """A segment through the points. A bare number is a place on the x axis."""
    geometry = shapely.LineString([point if isinstance(point, tuple) else (point, 0) for point in points])
    return {**edge(name, None, None, geometry.length, installed=installed), "geometry": geometry, **more}


def edge(name, from_node, to_node, length_m=100, installed=1960, **more):
    """A segment without geometry."""
    return {
        "segment_id": name,
        "from_node": from_node,
        "to_node": to_node,
        "length_m": length_m,
        "installed": pd.Timestamp(str(installed)),
        "material": "PILC",
        **more,
    }


def house(name, x=None, y=8, **more):
    return {"connection_id": name, **_point(x, y), **more}


def source(name, x=None, y=0, **more):
    return {"source_id": name, **_point(x, y), **more}


def device(name, kind, x=None, y=0, **more):
    return {"device_id": name, "kind": kind, "remote": False, "normally_open": False, **_point(x, y), **more}


def outage(name, started, x=None, y=0, **more):
    return {"outage_id": name, "started": pd.Timestamp(started), **_point(x, y), **more}


def _point(x, y):
    return {} if x is None else {"geometry": shapely.Point(x, y)}


def _table(declaration, rows, **extra):
    if rows is None:
        return None
    rows = sorted(rows, key=lambda row: row[declaration.names[0]])
    dtypes = {column.name: DTYPES[column.kind] for column in declaration.columns}

    def columns(dtypes):
        return {name: pd.array([row.get(name) for row in rows], dtype) for name, dtype in dtypes.items()}

    table = pd.DataFrame(columns(dtypes) | {"file": "made", "row": range(2, len(rows) + 2)} | columns(extra))
    if any("geometry" in row for row in rows):
        return gpd.GeoDataFrame(table, geometry=[row.get("geometry") for row in rows])
    return table


def inputs_of(segments, connections=None, sources=None, outages=None, period=PERIOD, devices=None):
    segments = _table(declared.CABLES, segments, install_estimated="boolean")
    for flag in ("install_estimated", "normally_open"):
        segments[flag] = segments[flag].fillna(False).astype(bool)
    return CableInputs(
        segments=segments,
        attributes=pd.DataFrame(index=segments.index),
        outages=_table(declared.OUTAGES, outages, set_aside=TEXT),
        connections=_table(declared.CONNECTIONS, connections),
        sources=_table(declared.SOURCES, sources),
        period=period,
        frame=CoordinateFrame(),
        findings=pd.DataFrame(),
        devices=_table(declared.DEVICES, devices or None),
    )


def network_of(segments, connections=None, sources=None, devices=None, **settings):
    inputs = inputs_of(segments, connections, sources, devices=devices)
    return build_network(inputs, NetworkSettings(**settings), LinkingSettings())


def links_of(segments, outages, connections=None, sources=None, ageing_causes=None, **settings):
    inputs, linking = inputs_of(segments, connections, sources, outages), LinkingSettings(**settings)
    return link_outages(inputs, build_network(inputs, NetworkSettings(), linking), linking, ageing_causes)


def column(table, name):
    """A column by the table's first one, with None for what is missing."""
    return {
        key: None if pd.isna(value) else value
        for key, value in zip(table.iloc[:, 0], table[name], strict=True)
    }


def pieces(network):
    """The cable of each repair piece."""
    return column(network.segments[network.segments["is_repair_piece"]], "cable_id")


def found(result, words):
    """The findings whose problem contains the words."""
    return result.findings[result.findings["problem"].str.contains(words)]
