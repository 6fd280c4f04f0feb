"""The cable register: the segments into which repairs have cut the cables."""

import numpy as np
import pandas as pd

from riskpipe.sample.feeders import END, START
from riskpipe.sample.geography.terrain import between, curved_lines
from riskpipe.sample.history import MATERIALS

PIECE_ABSENT, PIECE_LATE = 0.03, 0.08
_ROOM_FOR_A_PIECE_M = 2.0


def repair(faults: pd.DataFrame, cables: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Add to each fault its place and its repair piece.

    `along` and `piece_share` are shares of the cable's length. `piece_year` is NaN where the register has no
    piece: it was never drawn in, the cable has no room for it, or it is no younger than the cable.
    """
    count, cable = len(faults), faults["cable"].to_numpy()
    same_cable = pd.Series(rng.random(count)).groupby(cable)
    stretch, stretches = same_cable.rank().to_numpy() - 1, same_cable.transform("size").to_numpy()
    length_m = cables["length_m"].to_numpy()[cable]
    room_m = length_m / stretches  # each fault has its own stretch, so that pieces never overlap
    piece_m = np.minimum(rng.uniform(1.2, 4, count), room_m / 2)
    margin = (piece_m / 2 + np.minimum(1.5, room_m / 5)) / room_m

    year, draw = np.floor(faults["time"].to_numpy()), rng.random(count)
    is_late = (draw > 1 - PIECE_LATE) & ~(year + 1 >= cables["removed"].to_numpy()[cable])
    piece_year = year + is_late
    is_absent = (draw < PIECE_ABSENT) | (room_m < _ROOM_FOR_A_PIECE_M)
    is_absent |= (piece_year == cables["installed"].to_numpy()[cable]) | cables["is_open"].to_numpy()[cable]
    return faults.assign(
        along=(stretch + rng.uniform(margin, 1 - margin)) / stretches,
        piece_share=piece_m / length_m,
        piece_year=np.where(is_absent, np.nan, piece_year),
    )


def divide_cables(cables: pd.DataFrame, faults: pd.DataFrame) -> pd.DataFrame:
    """Return the `cable`, `is_repair_piece`, `installed`, `material`, `begin` and `finish` of every segment.

    The last two are shares of the cable's length. Row i is the first stretch of cable i. Each piece adds
    itself and the remainder beyond it.
    """
    pieces = faults.dropna(subset="piece_year")
    half = pieces["piece_share"] / 2
    segments = pd.concat(
        [
            pd.DataFrame({"cable": np.arange(len(cables)), "begin": 0.0}),
            pieces[["cable", "piece_year"]].assign(begin=pieces["along"] - half),
            pieces[["cable"]].assign(begin=pieces["along"] + half),
        ],
        ignore_index=True,
    )
    finish = segments.sort_values("begin").groupby("cable")["begin"].shift(-1, fill_value=1.0).sort_index()
    cable, is_piece = segments["cable"].to_numpy(), segments["piece_year"].notna().to_numpy()
    installed = np.where(is_piece, segments["piece_year"], cables["installed"].to_numpy()[cable])
    return pd.DataFrame(
        {
            "cable": cable,
            "is_repair_piece": is_piece,
            "installed": installed.astype(np.int64),
            "material": np.where(is_piece, MATERIALS.index("XLPE"), cables["material"].to_numpy()[cable]),
            "begin": segments["begin"],
            "finish": finish,
        }
    )


def cut_segments(cables: pd.DataFrame, faults: pd.DataFrame) -> pd.DataFrame:
    """Return the segments of straight cables, each with its `line`."""
    segments = divide_cables(cables, faults)
    cable, begin, finish = (segments[name].to_numpy() for name in ("cable", "begin", "finish"))
    lines, cut = cables["line"].to_numpy()[cable], np.flatnonzero(finish - begin < 1)
    start, end = cables[START].to_numpy()[cable[cut]], cables[END].to_numpy()[cable[cut]]
    lines[cut] = curved_lines(between(start, end, begin[cut]), between(start, end, finish[cut]))
    return segments.assign(line=lines)
