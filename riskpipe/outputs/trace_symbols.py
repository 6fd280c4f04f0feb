"""How the QGIS project and the report's map both show the trace."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.outputs import palette
from riskpipe.schema.network import FEEDER_COLOURS, IN_A_LOOP, NOT_REACHED, RADIAL
from riskpipe.voltage import level_label, levels_in

MOST_LEVELS = 6
_LEVEL_COLOURS = (palette.SKY, palette.VERMILION, palette.INK, palette.GREEN, palette.PURPLE, palette.ORANGE)


@dataclass(frozen=True)
class Symbol:
    label: str
    colour: str
    size_mm: float
    """A line's width or a marker's diameter."""
    marker: str = "circle"
    """As QGIS names it."""


FEEDERS = palette.SERIES[:FEEDER_COLOURS]
STATUSES = {
    RADIAL: Symbol("Fed by one path", palette.GREY, 0.25),
    IN_A_LOOP: Symbol("In a closed loop", palette.BLUE, 0.6),
    NOT_REACHED: Symbol("No source reaches it", palette.VERMILION, 0.8),
}
UNREACHED_CONNECTIONS = Symbol("No source reaches it or its connections", palette.RISK[-1], 1.1)
OPEN, UNPLACED = "open", "unplaced"
DEVICES = {
    "link": Symbol("Link", palette.GREY, 0.9),
    "switch": Symbol("Switch", palette.MUTED, 1.3),
    "fuse": Symbol("Fuse", palette.PURPLE, 1.9, "diamond"),
    "transformer": Symbol("Transformer", palette.NAVY, 2.3, "equilateral_triangle"),
    "breaker": Symbol("Breaker", palette.INK, 1.9, "square"),
    OPEN: Symbol("Open point", "#ffffff", 1.9),
    UNPLACED: Symbol("Not placed", palette.VERMILION, 3.8, "cross_fill"),
}
"""By kind, unless the device is open or not placed. The later ones matter more to a trace."""
SOURCES = {
    True: Symbol("Source", palette.YELLOW, 3.0, "square"),
    False: Symbol("Source that feeds nothing", palette.VERMILION, 3.6, "square"),
}


def device_classes(devices: pd.DataFrame) -> pd.Series:
    """Return each device's key in `DEVICES`."""
    kinds = devices["kind"].mask(devices["normally_open"].fillna(False), OPEN)
    return kinds.mask(~devices["placed"].fillna(True), UNPLACED)


def mapped_levels(cables: pd.DataFrame) -> Floats:
    """Return the voltage levels that get a colour and a map of feeders: none if there is but one."""
    voltages = cables["voltage_kv"].to_numpy(float, na_value=np.nan)
    levels = levels_in(voltages)
    return levels[:MOST_LEVELS] if len(levels) > 1 else levels[:0]


def level_symbols(levels_kv: Floats) -> list[Symbol]:
    return [
        Symbol(level_label(kv), _LEVEL_COLOURS[rank], 0.28 + 0.25 * min(rank, 2))
        for rank, kv in enumerate(levels_kv)
    ]
