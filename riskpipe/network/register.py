"""The register's segments as arrays, as they were known at the end of the observation period."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import at, geometry_of
from riskpipe.network.topology.lines import Lines
from riskpipe.period import Period, decimal_year
from riskpipe.voltage import level_voltages, match_level


@dataclass(frozen=True)
class Register:
    lines: Lines
    length_m: Floats
    installed: Floats
    """A decimal year."""
    year: Ints
    estimated: Bools
    removed: Floats
    """A decimal year; infinite for a segment that outlived the period."""
    later: Bools
    """Laid after the period."""
    short: Bools
    """Short enough to be a repair piece."""
    is_open: Bools
    material: Ints
    named_cable: Ints
    """A code for the register's `cable_id`."""
    voltage_kv: Floats
    """The voltage of its level, or NaN."""
    level: Ints
    """The rank of its level, from 0 for the lowest. Only lines of one rank can join."""
    is_link: Bools
    """The lines that `with_links` has added."""

    @property
    def level_count(self) -> int:
        return int(self.level.max(initial=0)) + 1

    def level_of(self, voltage_kv: pd.Series) -> Ints:
        """Return the rank of each voltage: -1 if no line has it, or if there is only one rank."""
        if self.level_count == 1:
            return np.full(len(voltage_kv), -1)
        levels, row = np.unique(self.voltage_kv, return_index=True)
        return at(self.level[row], match_level(voltage_kv.to_numpy(float), levels))

    @property
    def relevant(self) -> Bools:
        """Of what was laid after the period, only a repair piece can say anything about an older cable."""
        return ~self.later | self.short

    @property
    def live(self) -> Bools:
        return self.relevant & np.isinf(self.removed)

    def with_links(self, links: Lines, level: Ints, is_open: Bools) -> "Register":
        """Return a register in which drawn links follow the segments, as lines in service of no age."""
        voltage_kv = self.voltage_kv[np.unique(self.level, return_index=True)[1]][level]
        given = {"level": level, "voltage_kv": voltage_kv, "is_open": is_open, "length_m": links.drawn_m}
        given |= {
            name: np.full(len(level), value) for name, value in (("removed", np.inf), ("is_link", True))
        }
        arrays = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "lines"}
        return Register(
            Lines(np.append(self.lines.geometry, links.geometry)),
            **{
                name: np.append(own, given.get(name, np.zeros(len(level), own.dtype)))
                for name, own in arrays.items()
            },
        )


def register_of(segments: pd.DataFrame, period: Period | None, piece_max_m: float) -> Register:
    installed, removed = decimal_year(segments["installed"]), decimal_year(segments["removed"])
    end = period.end_year if period else np.inf
    length_m = segments["length_m"].to_numpy(float)
    lines = Lines(geometry_of(segments))
    # Without node ids, a line drawn far longer than its stated length does not show what it is spliced into.
    misdrawn = (lines.drawn_m >= 3 * piece_max_m) & segments["from_node"].isna().to_numpy()
    return Register(
        lines=lines,
        length_m=length_m,
        installed=installed,
        year=np.floor(installed).astype(np.int64),
        estimated=segments["install_estimated"].to_numpy(bool),
        removed=np.where(removed < end, removed, np.inf),
        later=installed >= end,
        short=(length_m < piece_max_m) & ~misdrawn,
        is_open=segments["normally_open"].to_numpy(bool),
        material=segments["material"].factorize()[0],
        named_cable=segments["cable_id"].factorize()[0],
        voltage_kv=level_voltages(segments["voltage_kv"].to_numpy(float)),
        level=np.zeros(len(segments), np.int64),
        is_link=np.zeros(len(segments), bool),
    )
