"""Which cables are worth replacing in each year, when a losing cable may only be a link."""

import numpy as np
from scipy import sparse

from riskpipe.arrays import Bools, Floats
from riskpipe.planning.model.joints import joints_by_option
from riskpipe.planning.solver.tree_dp import SpanningTrees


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
    trees = SpanningTrees(joints_by_option(joints, cable, year), gain, options=2)
    is_taken = trees.best(np.column_stack([np.zeros(len(gain)), gain]), np.array([0.0, 1.0]))[0] > 0
    is_worth[cable[is_taken], year[is_taken]] = True
    return is_worth
