"""The voltage level of each outage: as logged, or else by its number of customers."""

from dataclasses import replace

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.findings import Findings
from riskpipe.indexing import at, best_of, join, pair_numbers, path_sums
from riskpipe.network.linking.places.cable_sets import CableSets, whole_feeders
from riskpipe.network.linking.places.callers import Callers
from riskpipe.network.results import Network
from riskpipe.voltage import level_label, level_voltages, levels_in, match_level

_MOST_UNKNOWN = 0.05
"""With more of the length than this at an unknown voltage, the register may hold any level."""


class Levels:
    """The register's levels, numbered from the lowest. -1 is an unknown one.

    Where it gives no voltages, its transformers tell the levels apart.
    """

    def __init__(self, network: Network) -> None:
        self._network, cables = network, network.cables
        self.kv = levels_in(cables["voltage_kv"])
        self.of_cable = match_level(cables["voltage_kv"], self.kv)
        self._cable, self._branch = network.branches["cable"].to_numpy(), cables["branch"].to_numpy()
        self._fed_by, self._feeding = network.branches["fed_by"].to_numpy(), cables["fed_by"].to_numpy()
        if not len(self.kv) and (self._feeding >= 0).any():
            transformers_above = path_sums(self._feeding, np.ones(len(cables), np.int64))
            self.of_cable = transformers_above.max() - transformers_above
        self.count = int(self.of_cable.max()) + 1

    def fits(self, level: Ints, cable: Ints) -> Bools:
        return (level < 0) | (self.of_cable[cable] < 0) | (self.of_cable[cable] == level)

    def logged(self, voltage_kv: Floats, wanted: Bools, findings: Findings) -> tuple[Ints, Bools]:
        """Return each outage's level by the log, and whether that is a level which the register lacks."""
        level, given = match_level(voltage_kv, self.kv), wanted & (voltage_kv > 0)
        logged = levels_in(level_voltages(voltage_kv[given]))
        listed = ", ".join(map(level_label, logged[:8]))
        length_m = self._network.cables["length_m"].to_numpy()
        if not len(self.kv) or length_m[self.of_cable < 0].sum() > _MOST_UNKNOWN * length_m.sum():
            if len(logged) > max(len(self.kv), 1):
                problem = "the log holds several voltage levels, and the register does not say which it holds"
                handling = (
                    "outages of all levels count. Give [inputs.cables] a voltage_kv, if only a constant"
                )
                findings.add("outages", problem, handling, column="voltage_kv", value=listed)
            return level, np.zeros(len(level), bool)
        if given.any() and (level[wanted] < 0).all() and given.sum() == wanted.sum():
            ours = ", ".join(map(level_label, self.kv))
            problem = "no outage has a voltage of the register"
            handling = (
                f"the log's voltages are not used. The register has {ours}: check both, and their units"
            )
            findings.add("outages", problem, handling, column="voltage_kv", value=listed)
            return level, np.zeros(len(level), bool)
        return level, (voltage_kv > 0) & (level < 0)

    def by_customers(self, customers: Floats, outage: Ints, cable: Ints, sets: CableSets) -> Ints:
        """Choose among the levels at each outage: those of the given cables, of its set, and above them.

        The level wins whose cables there darken the number nearest to the logged one, by ratio.
        """
        darkened = self._network.cables["customers"].to_numpy(float, na_value=np.nan)
        count = len(customers)
        in_sets = self._with_those_fed(sets.owner, sets.cable)
        owner, cable = self._with_those_feeding(
            np.append(outage, in_sets[0] + count), np.append(cable, in_sets[1])
        )
        rows = pd.DataFrame({"owner": owner, "level": self.of_cable[cable], "darkened": darkened[cable]})
        spans = (
            rows.query("level >= 0 and darkened > 0")
            .groupby(["owner", "level"])["darkened"]
            .agg(["min", "max"])
        )
        owner, level = (spans.index.get_level_values(name).to_numpy() for name in ("owner", "level"))

        has_own = np.bincount(outage, minlength=count) > 0
        key = np.where(has_own, np.arange(count), np.where(sets.of_outage >= 0, sets.of_outage + count, -1))
        i, j = join(np.where(customers > 0, key, -1), owner)
        nearest = np.clip(customers[i], spans["min"].to_numpy()[j], spans["max"].to_numpy()[j])
        return best_of(count, i, level[j], np.abs(np.log(customers[i] / nearest)), level[j])

    def callers_at(self, level: Ints, callers: Callers) -> Callers:
        """Move each caller up to the branch that feeds it at its outage's level, or drop it if none does."""
        branch, wanted = callers.branch, level[callers.outage]
        for _ in range(self.count):
            own = at(self.of_cable, at(self._cable, branch))
            branch = np.where((own >= 0) & (own < wanted), at(self._fed_by, branch), branch)
        kept = (branch >= 0) & self.fits(wanted, self._cable[branch])
        outage, branch = callers.outage[kept], branch[kept]
        first, pair = pair_numbers(outage, branch)
        share = np.bincount(pair, callers.share[kept]).astype(float)
        return replace(callers, outage=outage[first], branch=branch[first], share=share)

    def sets_at(self, level: Ints, sets: CableSets) -> CableSets:
        """Keep each set's cables of its outage's level, or else take those that it feeds or that feed it."""
        if self.count < 2:
            return sets
        first, number = pair_numbers(sets.of_outage + 1, level + 1)
        wanted = level[first]
        owner, j = join(sets.of_outage[first], sets.owner)
        cable = sets.cable[j]
        fits = self.fits(wanted[owner], cable)
        lacking = ~np.isin(owner, owner[fits])

        def fitting(owner: Ints, cable: Ints) -> tuple[Ints, Ints]:
            kept = self.of_cable[cable] == wanted[owner]
            return owner[kept], cable[kept]

        below = fitting(*self._with_those_fed(owner[lacking], cable[lacking]))
        above = fitting(*self._with_those_feeding(owner[lacking], cable[lacking]))
        above = fitting(*whole_feeders(above[0], self._branch[above[1]], self._network))
        return CableSets.of(number, *np.concatenate([(owner[fits], cable[fits]), below, above], axis=1))

    def _with_those_feeding(self, owner: Ints, cable: Ints) -> tuple[Ints, Ints]:
        found = [(owner, cable)]
        for _ in range(self.count - 1):
            cable = self._feeding[cable]
            first, _pair = pair_numbers(owner, cable + 1)
            first = first[cable[first] >= 0]
            owner, cable = owner[first], cable[first]
            found.append((owner, cable))
        return np.concatenate([pair[0] for pair in found]), np.concatenate([pair[1] for pair in found])

    def _with_those_fed(self, owner: Ints, cable: Ints) -> tuple[Ints, Ints]:
        found = [(owner, cable)]
        for _ in range(self.count - 1):
            i, cable = join(cable, self._feeding)
            owner = owner[i]
            found.append((owner, cable))
        return np.concatenate([pair[0] for pair in found]), np.concatenate([pair[1] for pair in found])
