"""Who loses supply when a span fails, and who is back when.

This is the truth that the product's restoration is tested against, so it shares nothing with it. On a ring,
those who are still off are always a run of neighbouring stops, and their number is a difference of two sums.
"""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.sample.feeders import END

MEAN_MINUTES = np.array([3.0, 60.0, 480.0])
"""From the fault to the end of remote switching, of manual switching, and of the repair."""


def feeder_of(stops: pd.DataFrame, span: Ints) -> Ints:
    ring = stops["ring"].to_numpy()[span]
    return 2 * ring + (span >= np.flatnonzero(stops["is_open"])[ring])


def stops_off(stops: pd.DataFrame, span: Ints) -> tuple[Ints, Ints]:
    """Return the first stop that is off, and the one past the last, as (spans, 3).

    The columns are after the trip, after remote switching and after manual switching.
    """
    open_point = np.flatnonzero(stops["is_open"])[stops["ring"].to_numpy()[span]]
    on_the_way_out = span < open_point
    always = np.ones(len(span), bool)
    steps = (
        (stops["substation"] < 0, ~always),
        (stops["is_remote"], stops["is_remote"].to_numpy()[open_point]),
        (~stops["is_teed"], always),
    )
    first, beyond = [], []
    for can_cut, can_close in steps:
        cuts = np.flatnonzero(can_cut)
        after = np.searchsorted(cuts, span, "right")
        # Until the open point is closed, all from the fault to that point stay off.
        first.append(np.where(on_the_way_out | can_close, cuts[after - 1] + 1, open_point))
        beyond.append(np.where(~on_the_way_out | can_close, cuts[after], open_point))
    return np.column_stack(first), np.column_stack(beyond)


def customers_back(stops: pd.DataFrame, houses: Ints, span: Ints, year: Ints) -> Ints:
    """Return the customers who are back at each step, as (spans, 3). `houses` is (stops, years).

    A teed substation with an LV link to another is fed through that link at manual switching. No two teed
    ones adjoin, so the other always has supply by then.
    """
    first, beyond = stops_off(stops, span)
    off = np.zeros(first.shape, np.int64)
    for step, counted in enumerate((houses, houses, houses * ~stops[["has_link"]].to_numpy())):
        before = np.cumsum(counted, axis=0) - counted
        off[:, step] = before[beyond[:, step], year] - before[first[:, step], year]
    return -np.diff(off, append=0)


def linked_substations(cables: pd.DataFrame, substations: Floats) -> Bools:
    """Return whether an open LV link joins each substation's cables to those of another."""
    closed, links = cables[~cables["is_open"]], cables[cables["is_open"]]
    source = np.append(closed["source"], np.arange(len(substations)))
    other = source[KDTree(np.vstack([closed[END], substations])).query(links[END].to_numpy())[1]]
    own = links["source"].to_numpy()
    return np.isin(np.arange(len(substations)), [own[own != other], other[own != other]])
