"""The way of each span through the streets."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from riskpipe.arrays import Floats, Ints, Objects
from riskpipe.indexing import components, ranges
from riskpipe.sample.geography.streets import Streets
from riskpipe.sample.geography.terrain import curved_lines
from riskpipe.sample.medium_voltage.rings import spans_of

_BESIDE_M = (1.0, 4.0)
"""How far to the right of the LV cable a span lies."""


@dataclass(frozen=True)
class Routes:
    """All spans end to end, so that one number, the chainage in metres, names any place on them."""

    points: Floats
    chainage_m: Floats
    """By point."""
    junction: Ints
    """By point: the last street junction passed."""
    stop_m: Floats
    """By stop. From one ring's last stop to the next one's first there is no cable."""

    def at(self, chainage_m: Floats) -> Floats:
        return np.column_stack(
            [np.interp(chainage_m, self.chainage_m, axis) for axis in self.points.T]
        ).round(2)

    def junction_at(self, chainage_m: Floats) -> Ints:
        return self.junction[np.searchsorted(self.chainage_m, chainage_m)]

    def lines(self, begin_m: Floats, finish_m: Floats) -> Objects:
        first, stop = np.searchsorted(self.chainage_m, [begin_m + 0.05, finish_m - 0.05])
        line, point = ranges(first - 1, np.maximum(first, stop) + 1)
        chainage_m = self.chainage_m[point]
        chainage_m[np.diff(line, prepend=-1) > 0] = begin_m
        chainage_m[np.diff(line, append=len(first)) > 0] = finish_m
        return shapely.linestrings(self.at(chainage_m), indices=line)


def find_routes(streets: Streets, stops: pd.DataFrame, rng: np.random.Generator) -> Routes:
    """Each span takes the shortest way, and leaves the street's axis between its two stops."""
    span, junction = _shortest_paths(streets, stops)
    plan = streets.junctions[junction]
    is_first, is_last = np.diff(span, prepend=-1) > 0, np.diff(span, append=len(stops)) > 0
    inner = np.flatnonzero(~is_first & ~is_last)
    heading = plan[inner + 1] - plan[inner - 1]
    beside_m = rng.uniform(*_BESIDE_M, len(stops))[span[inner]]
    plan[inner] += heading[:, ::-1] * (1, -1) * (beside_m / np.hypot(*heading.T))[:, None]

    leg = np.flatnonzero(~is_last)
    points, line = shapely.get_coordinates(curved_lines(plan[leg], plan[leg + 1]), return_index=True)
    of_point = span[leg][line]
    step_m = np.append(0, np.hypot(*np.diff(points, axis=0).T))
    kept = (step_m > 0) | (np.diff(of_point, prepend=-1) > 0)
    step_m[np.diff(stops["ring"].to_numpy()[of_point], prepend=0) > 0] = 1
    chainage_m = np.cumsum(step_m)
    stop_m, spans = np.zeros(len(stops)), spans_of(stops)
    stop_m[spans] = chainage_m[np.searchsorted(of_point, spans)]
    stop_m[spans + 1] = chainage_m[np.searchsorted(of_point, spans, "right") - 1]
    return Routes(points[kept], chainage_m[kept], junction[leg][line][kept], stop_m)


def _shortest_paths(streets: Streets, stops: pd.DataFrame) -> tuple[Ints, Ints]:
    """Return the span and the junction of every step of every span, in order. Towns are searched apart."""
    table, spans, junction = streets.table, spans_of(stops), stops["junction"].to_numpy()
    shape = (len(streets.junctions),) * 2
    graph = coo_array((table["length_m"], (table["start"], table["end"])), shape=shape).tocsr()
    graph += graph.T
    part, steps = components(shape[0], table["start"].to_numpy(), table["end"].to_numpy()), []
    for own in np.split(spans, np.flatnonzero(np.diff(stops["primary"].to_numpy()[spans])) + 1):
        town = np.flatnonzero(part == part[junction[own[0]]])
        here, goal = np.searchsorted(town, [junction[own], junction[own + 1]])
        towards = dijkstra(graph[town][:, town], indices=goal, return_predecessors=True)[1]
        row = np.arange(len(own))
        while len(row):
            steps.append(np.stack([own[row], town[here]]))
            here = towards[row, here]
            row, here = row[here >= 0], here[here >= 0]
    span, passed = np.hstack(steps)
    order = np.argsort(span, kind="stable")
    return span[order], passed[order]
