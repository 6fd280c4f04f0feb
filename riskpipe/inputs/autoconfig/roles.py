"""Which input each table is: by its name, its geometry, its columns, and how it refers to the others."""

from collections.abc import Callable

import pyarrow as pa

from riskpipe.inputs.autoconfig.columns import amounts, codes, ids, places, times
from riskpipe.inputs.autoconfig.contents import Contents
from riskpipe.inputs.autoconfig.names import PART
from riskpipe.inputs.autoconfig.sighting import Sighting

_TITLE = 5
_ENOUGH = 3
"""The points that make a table the register or the log. Its title gives 5, and a telling column 1 to 3."""

_TITLES = {
    "outages": "fault",
    "nothing": "foreign type",
    "devices": "switch fuse breaker transformer link device",
    "connections": "customer connection meter",
    "sources": "source",
    "cables": "cable line segment",
}


def titled_role(one: Sighting) -> str | None:
    """The role in a table's name. In `cable faults` and `service lines`, the more special word counts."""
    if one.is_titled("service") and not one.is_titled("fault"):
        if one.is_titled("line cable") or one.dimension == 1:
            return "devices"
        return "connections" if one.is_titled("place") else None
    if one.dimension == 1 and one.is_titled("connection") and not one.is_titled("fault"):
        return "devices"
    if one.is_titled("switch fuse breaker") and not any(times.could_be_start(one, c) for c in one.contents):
        return "nothing" if one.is_titled(_TITLES["nothing"]) else "devices"  # such as load break switches
    found = (role for role, concepts in _TITLES.items() if one.is_titled(concepts))
    return next(found, "nothing" if one.is_titled("street") else None)


def _has(
    one: Sighting, role: str, ours: str, suits: Callable[[Contents], bool] = lambda c: c.filled > 0
) -> bool:
    return any(one.fit(column, ours, role) >= PART and suits(column) for column in one.contents)


def _as_register(one: Sighting) -> float:
    if one.dimension in (0, 2):
        return 0
    has_years = any(times.could_be_installed(one, column) for column in one.contents)
    points = (
        3 * (one.dimension == 1)
        + (2 if _has(one, "cables", "installed", times.is_dated) else has_years)
        + 2 * _has(one, "cables", "length_m", amounts.is_length)
        + 2 * bool(places.named_ends(one))
    )
    title = titled_role(one)
    material = _has(one, "cables", "material")
    return points and points + material + (_TITLE if title == "cables" else -_TITLE if title else 0)


def _as_log(one: Sighting) -> float:
    title = titled_role(one)
    dates = [column for column in one.contents if times.could_be_start(one, column)]
    is_dated = any(not column.is_years and column.dated > 0.5 for column in dates)
    is_named = _has(one, "outages", "started", times.is_dated)
    if title == "outages":
        is_undated = not dates and any(column.says("installed") for column in one.contents)
        return 0 if is_undated else _TITLE + 2 * is_dated + 3 * is_named + (one.dimension != 1)
    if one.dimension == 2 and not is_named:
        return 0
    points = (
        3 * is_named
        + 2 * is_dated
        + any(column.has_times for column in dates)
        + (one.dimension == 0 or bool(places.named_axes(one)))
        + sum(2 * _has(one, "outages", name) for name in ("cause", "duration_min", "outage_id"))
    )
    return (points - _TITLE * bool(title)) if dates else 0


def _is_circuits_or_masts(one: Sighting) -> bool:
    return bool(one.contents) and (
        one.contents[0].header == "mast_id"
        or (one.contents[0].header == "circuit_id" and not one.layout & {"started", "customers", "segmentid"})
    )


def assign_register_and_log(tables: list[Sighting]) -> None:
    """The best table takes each role. Another joins it if it is clearly of the same kind."""
    for one in filter(_is_circuits_or_masts, tables):
        one.why_unused = "looks like circuits or masts, which you add yourself"
    tables = [one for one in tables if not _is_circuits_or_masts(one)]
    points = {
        "cables": {one: _as_register(one) for one in tables},
        "outages": {one: _as_log(one) for one in tables},
    }
    if min(max(scores.values(), default=0) for scores in points.values()) < _TITLE:
        for log in (one for one in tables if points["outages"][one] > 0):
            for register in (one for one in tables if one is not log and points["cables"][one] > 0):
                if log.layout != register.layout | {""} and ids.refers_to(log, register):
                    points["outages"][log] += _ENOUGH
                    points["cables"][register] += _ENOUGH
    for role, other in (("cables", "outages"), ("outages", "cables")):
        scores = {
            one: score
            for one, score in points[role].items()
            if score >= _ENOUGH and score >= points[other][one] and not one.role
        }
        best = max(scores, key=scores.__getitem__, default=None)
        for one, score in scores.items():
            assert best
            is_alike = one.layout == best.layout and one.dimension == best.dimension
            is_clear = score >= (_TITLE if one.dimension == best.dimension else _TITLE + 2)
            if one is best or is_alike or titled_role(one) == role or is_clear:
                one.role = role
    if not any(one.role == "cables" for one in tables):
        for one in tables:  # the only lines are then the register, whatever they are called
            if not one.role and one.dimension == 1 and titled_role(one) == "devices":
                one.role = "cables"


def attached_role(one: Sighting, nodes: pa.Array) -> str | None:
    """Whether a table that is neither the register nor the log holds devices, connections or sources."""
    title = titled_role(one)
    if title in ("nothing", "outages") or one.why_unused != Sighting.why_unused:
        return None
    if one.dimension == 2:
        return "sources" if title == "sources" else None
    if title in ("devices", "connections", "sources"):
        return title
    if one.is_titled("node"):
        return None
    if places.named_ends(one) or places.ends_among(one, nodes):
        return "devices"
    if one.dimension == 1:
        return None
    if any(
        codes.kind_share(c) > 0.5 or (codes.is_open_or_closed(c) and c.distinct > 1) for c in one.contents
    ):
        return "devices"
    for role, ours in (("devices", "device_id"), ("connections", "connection_id"), ("sources", "source_id")):
        if any(c.is_key and one.fit(c, ours, role) >= PART and c.says(_TITLES[role]) for c in one.contents):
            return role
    if any(_has(one, "connections", name) for name in ("annual_kwh", "customers", "house_number")):
        return "connections"
    return "sources" if one.is_titled("feeder") and one.dimension == -1 else None
