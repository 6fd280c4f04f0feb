"""From a traced network to the solver's grid, and from the solver's zones back to cables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.network import NetworkSettings
from riskpipe.findings import Findings
from riskpipe.indexing import at, best_of, components, first_given, pair_numbers, sums, take
from riskpipe.network.restoration.solver import Grid, Restoration, solve_restoration
from riskpipe.network.topology.graph import Graph
from riskpipe.schema.base import TEXT
from riskpipe.schema.inputs import BREAKER, DEVICE_KINDS, LINK, SWITCH


@dataclass(frozen=True)
class SupplyZones:
    """The solver's zones, and after them one for each cable that lies in several of those."""

    of_cable: Ints
    restoration: Restoration
    shares: csr_array
    """(such cables, zones): how much of each cable's length lies in each zone."""
    terminal: Ints
    """By connection: its node."""

    def covers(self, people: Floats) -> Bools:
        """Return the cables for which the connections give a count."""
        return at(people[:, 0], self.of_cable, 0) > 0

    def off(self, values: Floats) -> Floats:
        """Sum a value of the connections that are off after the trip and each switching: (zones, 3)."""
        if np.isnan(values).all():
            return np.full((sum(self.shares.shape), 3), np.nan)
        placed = np.flatnonzero((self.terminal >= 0) & (values != 0))
        off = self.restoration.off(self.terminal[placed], values[placed])
        return np.vstack([off, self.shares @ off])


class Switching:
    def __init__(self, graph: Graph, settings: NetworkSettings, findings: Findings) -> None:
        self._graph = graph
        self._grid, self._line_node = _grid_of(graph, settings)
        self._solved = solved = solve_restoration(self._grid)
        zone, cable = solved.zone[self._line_node], graph.branches["cable"].to_numpy()[graph.branch]
        live = np.flatnonzero(solved.supplied[zone])
        first, pair = pair_numbers(cable[live], zone[live])
        self._cable, self._zone = cable[live[first]], zone[live[first]]
        self._length_m = sums(pair, graph.length_m[live] + 1e-9, len(first))
        self._in_its_place = at(graph.branches["cable"], graph.cable_branch)
        self._main_zone = best_of(len(graph.cable_branch), self._cable, self._zone, -self._length_m)
        self._report_manual_protection(findings)

    def zones(self, attached: pd.DataFrame) -> SupplyZones:
        """A fault is as likely on any metre, so a cable in several zones takes their mean by length."""
        count, zone = len(self._solved.supplied), self._main_zone.copy()
        split = np.bincount(self._cable)[self._cable] > 1
        cables, row = np.unique(self._cable[split], return_inverse=True)
        share = self._length_m[split] / sums(row, self._length_m[split], len(cables))[row]
        zone[cables] = count + np.arange(len(cables))
        shares = csr_array((share, (row, self._zone[split])), shape=(len(cables), count))
        terminal, edge = attached["terminal"].to_numpy(), attached["edge"].to_numpy()
        terminal = np.where(terminal >= 0, terminal, at(self._line_node, edge))
        return SupplyZones(at(zone, self._in_its_place), self._solved, shares, terminal)

    def protection(self) -> tuple[pd.Series, pd.Series]:
        """Return in words what trips for most of each cable's length, and its id if it is in the input."""
        graph, solved, gear = self._graph, self._solved, self._graph.wiring.gear
        count = len(solved.supplied)
        edge = best_of(count, solved.tripped_by, solved.tripping, solved.tripping)
        row = np.where(edge < len(gear), edge, -1)
        ids = take(gear["name"], row)
        listed = take(pd.Series(DEVICE_KINDS, dtype=TEXT), at(gear["kind"], row)) + " " + ids
        bus = at(graph.wiring.joint, np.where(row < 0, at(self._grid.u, edge), -1))
        feed = np.where(at(graph.traced.rank, bus) == 0, at(graph.traced.source, bus), -1)
        words = first_given(listed, "the feeder's protection at " + take(graph.feeds["name"], feed))
        more = pd.Series(np.bincount(solved.tripped_by, minlength=count) - 1)
        words += (" and " + more.astype(TEXT) + " more").where(more > 0, "")
        place = at(solved.after[0].place, at(self._main_zone, self._in_its_place))
        return take(words, place), take(ids, place)

    def _report_manual_protection(self, findings: Findings) -> None:
        grid, solved, gear = self._grid, self._solved, self._graph.wiring.gear
        switches = (grid.kind == SWITCH) & grid.remote & ~grid.is_open
        automated = solved.after[0].place[solved.zone[grid.u[switches]]]
        edge = solved.tripping[np.isin(solved.tripped_by, automated) & ~grid.remote[solved.tripping]]
        findings.add(
            "devices",
            "remote switches lie behind a breaker or fuse that is not remote",
            "it is taken to be closed again along with the remote switching; mark it remote if it is",
            record_id=take(gear["name"], np.unique(edge[edge < len(gear)])),
            column="remote",
        )


def _grid_of(graph: Graph, settings: NetworkSettings) -> tuple[Grid, Ints]:
    """Return the grid, whose first edges are the gear, and a node of each line edge.

    A line that leaves a source or a transformer without a breaker or fuse is given one. With
    `customers = "downstream"`, every cable is given one at each joint.
    """
    wiring, gear = graph.wiring, graph.wiring.gear
    a, b, kind, is_open, remote = (gear[name].to_numpy() for name in ("u", "v", "kind", "is_open", "remote"))
    sources, unprotected = (
        wiring.source_node[wiring.source_node >= 0],
        ~is_open & np.isin(kind, (SWITCH, LINK)),
    )
    bus = components(wiring.count, a[unprotected], b[unprotected])
    node = np.append(wiring.u, wiring.v)
    leaves = np.isin(bus[node], bus[np.append(sources, b[wiring.feeding])])
    ends = np.flatnonzero(leaves | (settings.customers == "downstream"))
    first, number = pair_numbers(np.tile(graph.branch, 2)[ends], node[ends])
    outer, inner = node[ends[first]], wiring.count + np.arange(len(first))
    node[ends] = inner[number]
    u, v = node.reshape(2, -1)
    added = np.zeros(len(first) + len(u), bool)
    grid = Grid(
        count=wiring.count + len(first),
        u=np.concatenate([a, outer, u]),
        v=np.concatenate([b, inner, v]),
        kind=np.concatenate([kind, np.full(len(first), BREAKER), np.full(len(u), LINK)]),
        is_open=np.append(is_open, added),
        remote=np.append(remote, added),
        sources=sources,
    )
    return grid, u
