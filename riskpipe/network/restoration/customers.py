"""Who loses supply when a cable fails: from the trace, or else from the register."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.network import NetworkSettings
from riskpipe.findings import Findings
from riskpipe.indexing import at, subtree_sums, sums, take
from riskpipe.network.restoration.switching import SupplyZones, Switching
from riskpipe.network.topology.graph import Graph
from riskpipe.schema.network import CUSTOMERS_BACK, LOAD_BACK

_HOURS_PER_YEAR = 8760


def count_customers(
    cables: pd.DataFrame,
    connections: pd.DataFrame | None,
    attached: pd.DataFrame | None,
    graph: Graph,
    settings: NetworkSettings,
    findings: Findings,
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Return the cables' customers, load, `supply_zone` and protection, and the zones' loads by group."""
    count, in_service = len(cables), cables["in_service"].to_numpy()
    customers = cables["customers"].to_numpy(copy=True)
    columns = _by_step(np.full((count, 3), np.nan), np.full((count, 3), np.nan))
    energy, zone, loads = np.full(count, np.nan), np.full(count, -1), None
    switching = Switching(graph, settings, findings) if graph.has_devices else None
    if connections is not None and attached is not None:
        zones = _Feeders(graph, attached, settings) if switching is None else switching.zones(attached)
        weight = attached["customers"].to_numpy(float)
        kwh = _yearly_energy(connections, weight, findings)
        people, use, zone = zones.off(weight), zones.off(kwh), zones.of_cable.copy()
        # Where the connections do not cover a feeder, the register knows better than a count of none.
        zone[~zones.covers(people) & (customers > 0)] = -1
        traced = zone >= 0
        customers[traced], energy[traced] = people[zone[traced], 0], use[zone[traced], 0]
        for name, values in _by_step(people, use).items():
            columns[name] = at(values, zone, np.nan)
        loads = _loads_by_group(connections["customer_group"], weight, kwh, zones, zone[traced & in_service])

        cable = attached["cable"].to_numpy()
        own = sums(cable[cable >= 0], weight[cable >= 0], count)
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
    supply = pd.DataFrame({"customers": customers, "annual_kwh": energy, "supply_zone": zone, **columns})
    none = take(cables["cable_id"], np.full(count, -1))
    supply["protection"], supply["protection_id"] = (
        (none, none) if switching is None else switching.protection()
    )
    return supply.assign(load_kw=energy / _HOURS_PER_YEAR), loads


def _by_step(people: Floats, kwh: Floats) -> dict[str, Floats]:
    """From who is off after the trip and after each switching, to who is back at each step."""
    customers, load_kw = (np.maximum(-np.diff(off, append=0), 0) for off in (people, kwh / _HOURS_PER_YEAR))
    return dict(zip((*CUSTOMERS_BACK, *LOAD_BACK), (*customers.T, *load_kw.T), strict=True))


class _Feeders:
    """The supply zones of a grid without devices: each feeder, or each branch with all that depends on it."""

    def __init__(self, graph: Graph, attached: pd.DataFrame, settings: NetworkSettings) -> None:
        branches = graph.branches
        feeder, self._count = branches["feeder"].to_numpy(), len(branches)
        by_feeder = settings.customers == "feeder"
        of_branch = np.where(branches["reached"], feeder if by_feeder else np.arange(self._count), -1)
        self.of_cable = at(of_branch, graph.cable_branch)
        self._of_connection = at(of_branch, attached["branch" if by_feeder else "guard"].to_numpy())
        self._upstream = np.full(self._count, -1) if by_feeder else branches["upstream"].to_numpy()
        branch = attached["branch"].to_numpy()
        covered = sums(feeder[branch[branch >= 0]], None, self._count)[feeder] > 0
        self._covered = at(covered, graph.cable_branch, False)

    def covers(self, people: Floats) -> Bools:
        return self._covered

    def off(self, values: Floats) -> Floats:
        """As `SupplyZones.off`. Nothing is known of the switching."""
        inside, off = self._of_connection >= 0, np.full((self._count, 3), np.nan)
        if not np.isnan(values).all():
            own = sums(self._of_connection[inside], values[inside], self._count)
            off[:, 0] = subtree_sums(self._upstream, own)
        return off


def _yearly_energy(connections: pd.DataFrame, weight: Floats, findings: Findings) -> Floats:
    """Return each connection's energy. A gap takes the median per customer of its group, or of all."""
    kwh = connections["annual_kwh"].astype(float)
    missing = kwh.isna()
    if missing.any() and not missing.all():
        each = kwh / np.maximum(weight, 1)
        typical = each.groupby(connections["customer_group"].factorize()[0]).transform("median")
        kwh = kwh.fillna(typical.fillna(each.fillna(typical).median()) * weight)
        findings.add(
            "connections",
            "some connections have no yearly energy",
            "each takes the median of its customer group",
            column="annual_kwh",
            value=f"{missing.sum():,} of {len(kwh):,} connections",
            severity="note",
        )
    return kwh.to_numpy()


def _loads_by_group(
    groups: pd.Series, weight: Floats, kwh: Floats, zones: _Feeders | SupplyZones, used: Ints
) -> pd.DataFrame | None:
    code, names = groups.factorize(sort=True)
    if not len(names):
        return None
    used, parts = np.flatnonzero(np.bincount(used)), []
    for group in range(code.min(), len(names)):
        member = code == group
        people, use = zones.off(weight * member)[used], zones.off(kwh * member)[used]
        part = {"supply_zone": used, "customer_group": group, "customers": people[:, 0].round()}
        part |= {"mean_kw": use[:, 0] / _HOURS_PER_YEAR, **_by_step(people, use)}
        parts.append(pd.DataFrame(part)[(people[:, 0] > 0) | (use[:, 0] > 0)])
    loads = pd.concat(parts).sort_values("supply_zone", kind="stable", ignore_index=True)
    loads["customer_group"] = take(pd.Series(names), loads["customer_group"].to_numpy())
    return loads.astype({"customers": np.int64})
