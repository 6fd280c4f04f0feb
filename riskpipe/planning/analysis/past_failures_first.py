"""The rule that a good engineer would use without a model: past failures × impact ÷ cost."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.indexing import at, find
from riskpipe.planning.analysis.oldest_first import oldest_first
from riskpipe.planning.model.constraints import Constraint
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.solver.problem import in_order


def past_failures_first(
    terms: Terms,
    constraints: Sequence[Constraint],
    cables: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    spend: Floats,
) -> Ints:
    """Spend as `oldest_first` does, but down the ranking by the rule. The cost is that of a cable on its own.

    Cables that never failed follow by the same rule on their network's failures per km, which is all that a
    log of feeder names offers, and then by age.
    """
    fleet = terms.fleet
    impact = fleet.customer_minutes if terms.settings.benefit == "customer_minutes" else fleet.impact
    cost = np.maximum(terms.with_stubs(terms.full_cost) + terms.settings.mobilisation_cost, 1e-9)
    observed, installed = (
        cables[name].to_numpy(float, na_value=0) if name in cables else np.zeros(len(fleet))
        for name in ("failures_observed", "install_year")
    )
    network_rate = np.zeros(len(fleet))
    if "failure_rate" in (networks := tables.get("networks", pd.DataFrame())):
        rates = networks["failure_rate"].astype(float).fillna(0)
        network_rate = at(rates, find(cables["network_id"], networks["network_id"]), 0.0)
    own, of_network = (
        terms.with_stubs(failures * impact) / cost for failures in (observed, network_rate * fleet.length_m)
    )
    order, place = in_order(installed), np.empty(len(fleet))
    for key in (of_network, own):
        order = order[in_order(-key[order])]
    place[order] = np.arange(len(fleet))
    return oldest_first(terms, constraints, place, spend)
