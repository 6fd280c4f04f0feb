"""Which cables are worth replacing in each year, when a losing cable may only be a link."""

import numpy as np
from scipy import sparse

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.planning.model.joints import joints_by_option, meetings
from riskpipe.planning.solver.tree_dp import SpanningTrees

FEWEST_DROPPED = 0.1
"""Dropping dead ends only saves time, so it stops once a round drops less than this share."""


def worth_replacing(value: Floats, mobilisation: Floats, joints: sparse.csr_array | None) -> Bools:
    """Mark, by cable and year, those that pay, and the links that save more mobilisation than they lose.

    `value` is each cable's own net present value, and minus infinity where it is barred. The links are the
    losing cables among the projects that would have most net present value in that year, with no limit.
    Without this test, a plan of most benefit would pad each project with losing cables until it only just
    paid.
    """
    is_worth = value >= 0
    if joints is None or not mobilisation.any() or not is_worth.any():
        return is_worth
    most_saved = np.maximum(np.diff(joints.indptr) - 1, 0)[:, None] * mobilisation
    cable, year = np.nonzero(value >= -most_saved)
    # All years are solved at once, each on its own copy of the network, in units of its mobilisation.
    gain = value[cable, year] / mobilisation[year]
    kept = _without_dead_ends(gain, *meetings(joints, cable, year))
    if (gain[kept] >= 0).all():
        return is_worth
    cable, year, gain = cable[kept], year[kept], gain[kept]
    trees = SpanningTrees(joints_by_option(joints, cable, year), gain, options=2)
    is_taken = trees.best(np.column_stack([np.zeros(len(gain)), gain]), np.array([0.0, 1.0]))[0] > 0
    is_worth[cable[is_taken], year[is_taken]] = True
    return is_worth


def _without_dead_ends(gain: Floats, cable: Ints, joint: Ints) -> Ints:
    """The cables that adjoin others, but for the losing ones that lead nowhere and so link nothing."""
    is_losing = gain < 0
    while True:
        is_shared = np.bincount(joint)[joint] > 1
        links = np.bincount(cable, is_shared, len(gain))
        stays = np.flatnonzero(is_shared & (links > is_losing)[cable])
        if len(stays) >= (1 - FEWEST_DROPPED) * len(cable):
            return np.flatnonzero(links > is_losing)
        cable, joint = cable[stays], joint[stays]
