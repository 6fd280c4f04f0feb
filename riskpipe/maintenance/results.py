"""What the maintenance stages return."""

from dataclasses import dataclass

import pandas as pd

from riskpipe.arrays import Floats


@dataclass(frozen=True)
class CablePolicies:
    """Each cable's best policy, and what it costs to depart from it. Rows follow the cables given.

    The costs are discounted to the start of the first plan year, and are comparable with `policy_cost`. They
    let a cable serve past its end of life at its forecast risk, so for such a cable they can lie below it.

    Replacing in a plan year saves the difference between the two costs:

    >>> import numpy as np
    >>> policies = CablePolicies(pd.DataFrame(), np.array([[900, 950]]), np.array([1000]), {}, pd.DataFrame())
    >>> policies.cost_if_deferred[:, None] - policies.cost_if_replaced
    array([[100,  50]])
    """

    cables: pd.DataFrame
    """The columns of `schema.maintenance.CABLE_COLUMNS`, and `meanwhile_action` and `meanwhile_year`: the
    next action other than keep if no plan year replaces the cable. That may be a later replacement."""
    cost_if_replaced: Floats
    """By cable and plan year: the life-cycle cost if it is replaced in that year, at its price."""
    cost_if_deferred: Floats
    """The life-cycle cost if it is replaced in no plan year."""
    tables: dict[str, pd.DataFrame]
    findings: pd.DataFrame


@dataclass(frozen=True)
class AssetPlan:
    """The published tables for HV circuits, or for masts."""

    tables: dict[str, pd.DataFrame]
    findings: pd.DataFrame
