"""Stubs, the cables too short to be a job of their own, and the cables with which they are replaced."""

import numpy as np

from riskpipe.arrays import Bools, Ints
from riskpipe.indexing import best_rows, components
from riskpipe.planning.model.fleet import PlanFleet


def main_cables(fleet: PlanFleet, barred: Bools) -> Ints:
    """For each cable, the longest of those that are only replaced together with it: mostly itself.

    A stub joins the neighbour that it most likely continues: of its own material, then nearest in age, then
    longest. Stubs that are still too short together join a further neighbour. A stub never joins one on
    which it would force its own `barred` options, so that naming a stub does not dig up a street.
    """
    count, length_m, age = len(fleet), fleet.length_m, fleet.curves.age
    main, is_stub = np.arange(count), length_m < fleet.shortest_job_m
    if not is_stub.any():
        return main
    both_ways = np.hstack([fleet.pairs, fleet.pairs[::-1]])
    stub, other = both_ways[:, is_stub[both_ways[0]]]
    # Ties are scattered: if they went to the first, a row of equal stubs would all join one another.
    scatter = np.random.default_rng(0).random(count)[other]
    is_unlike = fleet.material[stub] != fleet.material[other]
    order = np.lexsort((scatter, -length_m[other], np.abs(age[stub] - age[other]), is_unlike))
    stub, other = stub[order], other[order]
    bits = barred @ (1 << np.arange(barred.shape[1]))
    while True:
        np.bitwise_or.at(bits, main, bits)
        own, host = main[stub], main[other]
        is_short = np.bincount(main, length_m, count)[own] < fleet.shortest_job_m
        may_join = np.flatnonzero(is_short & (own != host) & (bits[own] & ~bits[host] == 0))
        if not len(may_join):
            return main
        first = may_join[np.unique(own[may_join], return_index=True)[1]]
        group = components(count, np.append(np.arange(count), own[first]), np.append(main, host[first]))
        main = best_rows(group, -length_m)[group]
