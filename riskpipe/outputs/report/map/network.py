"""The map's views of the network: voltage levels, feeders and the trace, each with its devices."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Ints
from riskpipe.indexing import find
from riskpipe.outputs import palette
from riskpipe.outputs import trace_symbols as symbols
from riskpipe.outputs.report.map.styles import Colouring
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import counted
from riskpipe.outputs.trace_symbols import Symbol
from riskpipe.schema.base import TEXT
from riskpipe.voltage import level_label

NOUNS = {"devices": "device", "sources": "source"}
"""The layers that only these views show."""
CABLES_PER_DEVICE = 6
"""Where the map cannot hold everything."""
_PIXELS_PER_MM = 3.6
_CABLES_PER_DOUBTFUL = 3
_TRACE = "Trace"


@dataclass(frozen=True)
class View:
    cables: Colouring
    level_kv: float = np.nan
    """The only level whose devices it shows."""


def views_of(cables: pd.DataFrame) -> list[View]:
    """Return the views for which the run has something to show."""
    levels_kv, views = symbols.mapped_levels(cables), []
    voltage_kv = cables["voltage_kv"].to_numpy(float, na_value=np.nan)
    if len(levels_kv):
        classes = _classes([Symbol("Other", palette.GREY, 0.25), *symbols.level_symbols(levels_kv)])
        codes = pd.Index(levels_kv).get_indexer(voltage_kv) + 1
        views.append(View(_used(Colouring("Voltage", "Voltage", classes, codes))))
    if cables["feeder_colour"].notna().any():
        views += [View(_by_feeder(cables, voltage_kv == kv, kv), kv) for kv in levels_kv[::-1]]
        views += [] if len(levels_kv) else [View(_by_feeder(cables, np.ones(len(cables), bool), np.nan))]
    if cables["trace_status"].notna().any():
        views.append(View(by_status(statuses(cables))))
    return views


def statuses(cables: pd.DataFrame) -> Ints:
    """0 is fed by one path, 1 in a loop, 2 not reached, and 3 the same with connections on it."""
    status = np.maximum(_positions(cables["trace_status"], list(symbols.STATUSES)), 0)
    return np.where(cables["unreached_connections"].to_numpy(float, na_value=0) > 0, 3, status)


def by_status(status: Ints) -> Colouring:
    shown = [*symbols.STATUSES.values(), symbols.UNREACHED_CONNECTIONS]
    return _used(Colouring(_TRACE, "Trace", _classes(shown), status))


def _by_feeder(cables: pd.DataFrame, on_level: Bools, level_kv: float) -> Colouring:
    colour = cables["feeder_colour"].to_numpy(np.int64, na_value=0)
    width = 2.2 if on_level.mean() < 0.5 else 1.4
    classes = [("Other levels", palette.RULE, 0.8), ("No feeder", palette.GREY, width)]
    classes += [("", shade, width) for shade in symbols.FEEDERS]
    codes = np.where(on_level, 1 + np.where(colour > 0, 1 + (colour - 1) % len(symbols.FEEDERS), 0), 0)
    name = f"{level_label(level_kv)} feeders" if level_kv > 0 else "Feeders"
    title = f"{name}, each in one colour. Click on a cable to mark its feeder"
    return _used(Colouring(name, title, classes, codes, group="feeder_id"))


def doubtful_first(priority: Ints, cables: pd.DataFrame, planned: int) -> Ints:
    """After the plan, give every fourth place to a cable that is not reached or in a loop."""
    status, position = statuses(cables), np.empty(len(priority))
    position[priority] = np.arange(len(priority))
    doubtful = priority[planned:][status[priority[planned:]] > 0]
    doubtful = doubtful[np.argsort(-status[doubtful], kind="stable")]
    earlier = planned - 0.5 + _CABLES_PER_DOUBTFUL * np.arange(len(doubtful))
    position[doubtful] = np.minimum(position[doubtful], earlier)
    return np.argsort(position, kind="stable")


def mapped_rows(table: str, rows: pd.DataFrame) -> pd.DataFrame:
    """A link that only conducts shows nothing, and may be a service line to every house."""
    return rows[~symbols.device_classes(rows).isin(["link"])] if table == "devices" else rows


def markers(table: str, rows: pd.DataFrame, views: list[View], first: int) -> tuple[list[Colouring], Ints]:
    """Return how a layer of `NOUNS` is drawn with each colouring of the cables, and its rows' priority.

    The cables have `first` colourings before those of the `views`. With them, nothing is drawn.
    """
    if table == "sources":
        shown, codes = list(symbols.SOURCES.values()), 1 - rows["placed"].to_numpy(np.int64, na_value=1)
    else:
        shown = list(symbols.DEVICES.values())
        codes = _positions(symbols.device_classes(rows), list(symbols.DEVICES))
    voltage_kv, nothing = rows["voltage_kv"].to_numpy(float, na_value=np.nan), np.full(len(rows), -1)

    def in_view(view: View) -> Ints:
        if table == "sources":
            return codes
        if view.cables.name == _TRACE:
            return np.where(codes >= list(symbols.DEVICES).index(symbols.OPEN), codes, -1)
        above_kv = voltage_kv - view.level_kv  # a transformer is shown with the levels that it feeds
        is_elsewhere = np.where(rows["kind"].isin(["transformer"]), above_kv <= 0, np.abs(above_kv) > 0)
        return np.where(is_elsewhere, -1, codes)

    title, shapes = f"{NOUNS[table].capitalize()}s", [symbol.marker for symbol in shown]
    colourings = [
        _used(Colouring("", title, _classes(shown), drawn, markers=shapes))
        for drawn in (*[nothing] * first, *map(in_view, views))
    ]
    return colourings, np.lexsort((-np.nan_to_num(voltage_kv), -codes))


def cable_details(cables: pd.DataFrame, is_complete: bool) -> list[str]:
    """Return the columns that tell a cable's place in the network. A large register gets the fewest."""
    names = ["feeder_id", *(["network_id", "protection"] if is_complete else []), "trace_status"]
    names += ["unreached_connections"] if cables["unreached_connections"].sum() else []
    return names if cables["trace_status"].notna().any() else []


def trace_note(facts: Facts) -> str:
    """Count what the trace left out or found in loops, since a few of them are easy to miss on a map."""
    cables, connections, devices = map(facts.published, ("cables", "connections", "devices"))
    if cables["trace_status"].isna().all():
        return ""
    status, lost = statuses(cables), connections[connections["source_id"].isna()]
    counts = (
        (int((status >= 2).sum()), "cable", "that no source reaches"),
        (int(lost["cable_id"].notna().sum()), "connection", "on such cables"),
        (int((status == 1).sum()), "cable", "in closed loops"),
        (int((~devices["placed"]).sum()), "device", "that could not be placed"),
        (int(lost["cable_id"].isna().sum()), "connection", "on no cable, which only the findings list"),
    )
    found = [f"{counted(count, noun)} {words}" for count, noun, words in counts if count]
    return f"To check under Trace: {'; '.join(found)}." if found else ""


def _positions(texts: pd.Series, among: list[str]) -> Ints:
    return find(texts, pd.Series(among, dtype=TEXT))


def _classes(shown: list[Symbol]) -> list[tuple[str, str, float]]:
    return [(each.label, each.colour, round(each.size_mm * _PIXELS_PER_MM, 1)) for each in shown]


def _used(colouring: Colouring) -> Colouring:
    """Take the label, and so the place in the legend, from each class that does not occur."""
    count = np.bincount(colouring.codes + 1, minlength=len(colouring.classes) + 1)[1:]
    classes = [
        (label if count[code] else "", colour, width)
        for code, (label, colour, width) in enumerate(colouring.classes)
    ]
    return replace(colouring, classes=classes)
