"""Which segments are repair pieces, and of what (after Verweij, van Houwelingen and Prein).

A piece is a short segment that is younger than what it joins. Real registers cut whole cables into short
segments, so the test is on the *run*: the adjoining segments of one install year. From each end of a short
run we walk outwards, past other short runs, until we meet something older (a *host*), a free end, or anything
else, which disqualifies it. Years are compared, not days, and an estimated year proves nothing.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Ints
from riskpipe.indexing import at, best_of, best_rows, both_ends, components, join, sums
from riskpipe.network.register import Register
from riskpipe.network.topology.joints import Joints

_FREE, _BLOCKED = -1, -2
_MOST_STEPS = 1000
_STRAIGHT = 0.87
"""The cosine of the sharpest bend (30°) at which a line still continues another through a T-joint."""


@dataclass(frozen=True)
class Pieces:
    is_piece: Bools
    host: Ints
    """The older segment to whose cable each piece belongs. In a piece within a piece, it is a piece too."""
    other_host: Ints
    """The segment on its far side, where that has as good a claim."""
    stacked: Bools
    """The pieces drawn on top of an uncut cable."""
    spliced: Bools
    """The pieces that fill a gap, rather than lie on a cable or hang from its end."""
    remainders: tuple[Ints, Ints]
    """The pairs of segments that were one before a repair cut them."""
    short_run: Bools
    """The segments that are short and dated, and not part of a longer stretch of their year."""


def find_pieces(register: Register, joints: Joints, max_m: float) -> Pieces:
    count, year = len(register.year), register.year
    dated = register.short & ~register.estimated
    if not dated.any():
        no, none = np.zeros(count, bool), np.full(count, -1)
        return Pieces(no, none, none, no, no, (none[:0], none[:0]), no)
    contacts = _contacts(register, joints, dated)
    # Cables in one trench are often drawn with the same vertices. Such twins lie side by side.
    twin = contacts["doubles"] & register.short[contacts["other"]]
    has_twin = np.bincount(contacts["end"][twin] // 2, minlength=count) > 0
    contacts = contacts[~twin]
    end, other = contacts["end"].to_numpy(), contacts["other"].to_numpy()
    own = end // 2
    older = contacts["older"].to_numpy()
    oldest = np.full(2 * count, np.iinfo(np.int64).max)
    np.minimum.at(oldest, end[older], year[other[older]])

    # Lines of one year that meet at an older one are not a run: a branch may be as young as a piece.
    coeval = (year[other] == year[own]) & ~register.estimated[other]
    continued = coeval & (oldest[end] >= year[own])
    run = components(count, own[continued], other[continued])
    run_m = sums(run, register.length_m, count)[run]
    is_pair = (sums(run, None, count)[run] == 2) & (sums(run, ~dated, count)[run] == 0)
    candidate = dated & ((run_m < max_m) | is_pair) & (joints.ends[:, 0] != joints.ends[:, 1])

    passable = candidate[other] & (contacts["other_end"].to_numpy() >= 0)
    onward = best_of(2 * count, end[passable], contacts["other_end"].to_numpy()[passable] ^ 1)
    onward[end[~passable & (continued | register.estimated[other])]] = -1
    onward[onward < 0] = _BLOCKED
    onward[np.bincount(end, minlength=2 * count) == 0] = _FREE
    segment = np.flatnonzero(candidate)
    stop = _walk(segment, year, oldest, onward)

    options = _host_options(segment, stop, contacts, register)
    pairs = options[options["side"] == 0].merge(options[options["side"] == 1], on="piece")
    stacked = np.zeros(count, bool)
    stacked[pairs.loc[pairs["other_x"] == pairs["other_y"], "piece"]] = True
    stacked[own[contacts["doubles"]]] = True
    pairs = pairs[_same_cable(register, pairs["other_x"].to_numpy(), pairs["other_y"].to_numpy())]

    found = stop >= 0
    between_remainders = np.isin(segment, pairs["piece"])
    young_joint = at(sums(end[coeval], None, 2 * count), np.where(found, stop, -1), 0) > 0
    at_junction = np.isin(segment, options.loc[~options["sole"], "piece"])
    spur = (stop == _FREE).any(axis=1) & (at_junction | has_twin[segment])
    plain = ~young_joint.any(axis=1) & (run_m[segment] < max_m) & ~spur
    accepted = found.any(axis=1) & (stop != _BLOCKED).all(axis=1)
    accepted &= plain | (between_remainders & ~young_joint.all(axis=1) & ~has_twin[segment])
    # A short open link is a switch, unless it is part of an open cable.
    accepted &= ~register.is_open[segment] | np.isin(segment, options.loc[options["open"], "piece"])
    is_piece = np.zeros(count, bool)
    is_piece[segment[accepted]] = True

    host, other_host = _choose_hosts(options[is_piece[options["piece"]]], register)
    on_top = np.flatnonzero(dated & (run_m < max_m) & (joints.lies_on >= 0))
    under = joints.lies_on[on_top]
    on_top = on_top[(year[under] < year[on_top]) & ~register.estimated[under]]
    is_piece[on_top], stacked[on_top], other_host[on_top] = True, True, -1
    host[on_top] = joints.lies_on[on_top]

    spliced = np.zeros(count, bool)
    spliced[segment] = (found | joints.is_busbar[joints.ends[segment]]).all(axis=1)
    cut = is_piece & ~stacked
    pairs = pairs[cut[pairs["piece"]] & ~is_piece[pairs["other_x"]] & ~is_piece[pairs["other_y"]]]
    remainders = _remainders(pairs)
    host[remainders["piece"]], other_host[remainders["piece"]] = remainders["other_x"], -1
    return Pieces(
        is_piece=is_piece,
        host=host,
        other_host=other_host,
        stacked=is_piece & stacked,
        spliced=cut & spliced,
        remainders=(remainders["other_x"].to_numpy(), remainders["other_y"].to_numpy()),
        short_run=dated & (run_m < max_m),
    )


def _contacts(register: Register, joints: Joints, dated: Bools) -> pd.DataFrame:
    """One row for each end of a dated short segment and each other segment that it has met there."""
    node = joints.ends.ravel()
    ends = np.flatnonzero(np.repeat(dated, 2) & ~joints.is_busbar[node])
    wanted = np.zeros(joints.count, bool)
    wanted[node[ends]] = True
    theirs = np.flatnonzero(wanted[node])
    i, j = join(node[ends], np.append(node[theirs], joints.tap_node))
    end, other = ends[i], np.append(theirs // 2, joints.tap_segment)[j]
    other_end = np.append(theirs, np.full(len(joints.tap_node), -1))[j]
    own, installed, removed = end // 2, register.installed, register.removed
    met = (other != own) & register.relevant[other] & (joints.lies_on[other] < 0)
    met &= (removed[other] > installed[own]) & (removed[own] > installed[other])
    older = (register.year[other] < register.year[own]) & ~register.estimated[other]
    doubles = (np.sort(joints.ends[own]) == np.sort(joints.ends[other])).all(axis=1)
    columns = {"end": end, "other": other, "other_end": other_end, "older": older, "doubles": doubles}
    return pd.DataFrame({name: values[met] for name, values in columns.items()})


def _walk(segment: Ints, year: Ints, oldest: Ints, onward: Ints) -> Ints:
    """Return, for both sides of each segment, the end at which something older is met, or why none is."""
    stop = both_ends(segment)
    own_year, walking = np.repeat(year[segment], 2), np.arange(len(stop))
    for _ in range(_MOST_STEPS):
        walking = walking[oldest[stop[walking]] >= own_year[walking]]
        stop[walking] = onward[stop[walking]]
        walking = walking[stop[walking] >= 0]
        if not len(walking):
            break
    stop[walking] = _BLOCKED
    return stop.reshape(-1, 2)


def _host_options(segment: Ints, stop: Ints, contacts: pd.DataFrame, register: Register) -> pd.DataFrame:
    """One row for each side of a candidate and each older segment there."""
    i, j = join(stop.ravel(), contacts["end"].to_numpy())
    piece = segment[i // 2]
    end, other, other_end = (contacts[name].to_numpy()[j] for name in ("end", "other", "other_end"))
    older = (register.year[other] < register.year[piece]) & ~register.estimated[other]
    passes = other_end < 0
    heading = register.lines.heading.reshape(-1, 2)
    options = {
        "piece": piece,
        "side": i % 2,
        "other": other,
        "passes": passes,
        "sole": sums(i, older * (1 + passes), stop.size)[i] == 1,
        "adjacent": end // 2 == piece,
        "straight": np.where(passes, 0, -(heading[end] * heading[other_end]).sum(axis=1)),
        "open": register.is_open[other],
    }
    return pd.DataFrame({name: values[older] for name, values in options.items()})


def _same_cable(register: Register, a: Ints, b: Ints) -> Bools:
    named = register.named_cable
    alike = (register.year[a] == register.year[b]) & (register.material[a] == register.material[b])
    alike &= np.isinf(register.removed[a]) == np.isinf(register.removed[b])
    return np.where((named[a] >= 0) & (named[b] >= 0), named[a] == named[b], alike)


def _remainders(pairs: pd.DataFrame) -> pd.DataFrame:
    """Keep a piece's only pair of like hosts, or else the only pair that runs straight through it."""
    pairs = pairs[~pairs["passes_x"] & ~pairs["passes_y"]]
    through = (pairs["sole_x"] | (pairs["straight_x"] > _STRAIGHT)) & (
        pairs["sole_y"] | (pairs["straight_y"] > _STRAIGHT)
    )
    return pairs[through | ~pairs["piece"].duplicated(keep=False)].drop_duplicates("piece", keep=False)


def _choose_hosts(options: pd.DataFrame, register: Register) -> tuple[Ints, Ints]:
    """Prefer the cable that a piece names, one that lasts as long, one that it alone continues, the older."""
    count = len(register.year)
    piece, other = options["piece"].to_numpy(), options["other"].to_numpy()
    named = register.named_cable
    claims = [
        (named[piece] < 0) | (named[piece] != named[other]),
        register.removed[other] < register.removed[piece],
        ~options["sole"].to_numpy(),
        options["passes"].to_numpy(),
        ~options["sole"].to_numpy() & (options["straight"].to_numpy() <= _STRAIGHT),
    ]
    best = best_rows(piece, *claims, ~options["adjacent"].to_numpy(), register.year[other])
    row = np.full(count, -1)
    row[piece[best]] = best
    as_good = np.all([claim == claim[row[piece]] for claim in claims], axis=0) & (other != other[row[piece]])
    return at(other, row), best_of(count, piece[as_good], other[as_good])
