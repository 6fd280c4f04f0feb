"""Who loses supply when a cable fails: from the trace, or else from the register."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.config.network import NetworkSettings
from riskpipe.findings import Findings
from riskpipe.indexing import at, subtree_sums, sums, take
from riskpipe.network.topology.graph import Graph

_HOURS_PER_YEAR = 8760


def count_customers(
    cables: pd.DataFrame,
    connections: pd.DataFrame | None,
    attached: pd.DataFrame | None,
    graph: Graph,
    settings: NetworkSettings,
    findings: Findings,
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Return the cables' `customers`, `annual_kwh` and `supply_zone`, and the zones' loads by group."""
    count = len(cables)
    customers = cables["customers"].to_numpy(copy=True)
    energy, zone, loads = np.full(count, np.nan), np.full(count, -1), None
    in_service = cables["in_service"].to_numpy()
    if connections is not None and attached is not None:
        zones = _Zones(graph, attached, settings)
        kwh = _yearly_energy(connections, findings)
        counts = zones.totals(np.ones(len(attached)))
        zone = at(zones.of_branch, graph.cable_branch)
        # Where the connections do not cover a feeder, the register knows better than a count of none.
        zone[~at(zones.covered, graph.cable_branch, False) & (customers > 0)] = -1
        traced = zone >= 0
        customers[traced], energy[traced] = counts[zone[traced]], zones.totals(kwh)[zone[traced]]
        loads = _loads_by_group(connections["customer_group"], kwh, zones, zone[traced & in_service])

        cable = attached["cable"].to_numpy()
        own = np.bincount(cable[cable >= 0], minlength=count)
        guessed = np.isnan(customers) & (own > 0)
        customers[guessed] = own[guessed]
        if guessed.any():
            findings.add(
                "cables",
                "no source reaches some cables, so their customers could not be traced",
                "only the connections on the cable itself count, which understates its impact",
                column="customers",
                value=f"{guessed.sum():,} of {in_service.sum():,} cables",
            )
    unknown = np.isnan(customers) & in_service
    if unknown.any():
        findings.add(
            "cables",
            "it is not known how many customers some cables supply",
            "their impact is the repair alone; give connections and sources, or a customers column",
            column="customers",
            value=f"{unknown.sum():,} of {in_service.sum():,} cables",
        )
    return pd.DataFrame({"customers": customers, "annual_kwh": energy, "supply_zone": zone}), loads


class _Zones:
    """A zone is a feeder, or a branch with all that depends on it."""

    def __init__(self, graph: Graph, attached: pd.DataFrame, settings: NetworkSettings) -> None:
        branches = graph.branches
        feeder, self._count = branches["feeder"].to_numpy(), len(branches)
        by_feeder = settings.customers == "feeder"
        self.of_branch = np.where(branches["reached"], feeder if by_feeder else np.arange(self._count), -1)
        self._of_connection = at(self.of_branch, attached["branch" if by_feeder else "guard"].to_numpy())
        self._upstream = np.full(self._count, -1) if by_feeder else branches["upstream"].to_numpy()
        branch = attached["branch"].to_numpy()
        self.covered = sums(feeder[branch[branch >= 0]], None, self._count)[feeder] > 0

    def totals(self, values: Floats) -> Floats:
        inside = self._of_connection >= 0
        if np.isnan(values).all():
            return np.full(self._count, np.nan)
        return subtree_sums(self._upstream, sums(self._of_connection[inside], values[inside], self._count))


def _yearly_energy(connections: pd.DataFrame, findings: Findings) -> Floats:
    """Return each connection's energy. A gap takes the median of its group, or of all connections."""
    kwh = connections["annual_kwh"].astype(float)
    missing = kwh.isna()
    if missing.any() and not missing.all():
        typical = kwh.groupby(connections["customer_group"].factorize()[0]).transform("median")
        kwh = kwh.fillna(typical).fillna(kwh.median())
        findings.add(
            "connections",
            "some connections have no yearly energy",
            "each takes the median of its customer group",
            column="annual_kwh",
            value=f"{missing.sum():,} of {len(kwh):,} connections",
            severity="note",
        )
    return kwh.to_numpy()


def _loads_by_group(groups: pd.Series, kwh: Floats, zones: _Zones, used: Ints) -> pd.DataFrame | None:
    code, names = groups.factorize(sort=True)
    if not len(names):
        return None
    used, parts = np.flatnonzero(np.bincount(used)), []
    for group in range(code.min(), len(names)):
        member = code == group
        customers = zones.totals(member.astype(float))[used]
        mean_kw = zones.totals(kwh * member)[used] / _HOURS_PER_YEAR
        part = {"supply_zone": used, "customer_group": group, "customers": customers, "mean_kw": mean_kw}
        parts.append(pd.DataFrame(part)[customers > 0])
    loads = pd.concat(parts).sort_values("supply_zone", kind="stable", ignore_index=True)
    loads["customer_group"] = take(pd.Series(names), loads["customer_group"].to_numpy())
    return loads.astype({"customers": np.int64})
