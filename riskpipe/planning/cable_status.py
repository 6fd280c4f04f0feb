"""Each cable's status: what the plan funds, and what the cable policy advises for the rest."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Ints
from riskpipe.indexing import take
from riskpipe.maintenance.results import CablePolicies
from riskpipe.planning.decisions.tables import decided_by_cable
from riskpipe.planning.model.fleet import PlanFleet, positions
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.solver.problem import in_order, row_max
from riskpipe.schema.base import TEXT, Table
from riskpipe.schema.planning import CABLE_COLUMNS, MAINTENANCE_PLAN

_ACTIONS = ("keep", "maintain", "replace")
_STATUSES = ("not_due", "deferred", "excluded", "funded", "required")


def cable_status(terms: Terms, choice: Ints, policies: CablePolicies) -> pd.DataFrame:
    """The columns that the plan adds to `cables`. Only funded or committed work has the action `replace`."""
    fleet, policy = terms.fleet, policies.cables
    is_funded, cell = choice > 0, (np.arange(len(fleet)), np.maximum(choice - 1, 0))
    year = np.where(is_funded, fleet.first_year + cell[1], np.inf)
    best_year = policy["policy_replace_year"].to_numpy(float, na_value=np.inf)
    has_to_go = fleet.end_of_life_year <= fleet.calendar[-1]
    value = terms.with_stubs(terms.net_present_value)
    loses = (row_max(value) < 0) & ~has_to_go
    # The policy prices a stub by its own few centimetres, but it is only due with its main cable.
    is_stub = fleet.length_m < fleet.shortest_job_m
    is_done = fleet.replaced_in > 0
    is_late = (best_year <= fleet.calendar[-1]) & (year > best_year) & ~(is_stub & loses) & ~is_done
    works = terms.work_columns(choice)
    own_value = terms.net_present_value[cell[0], value.argmax(axis=1)]
    own_value[works["cable"]], loses[works["cable"]] = works["net_present_value"], works["below_cost"]

    status = np.where(is_funded, _STATUSES.index("funded"), is_late * _STATUSES.index("deferred"))
    status[terms.is_ruled_out] = _STATUSES.index("excluded")
    status[(terms.is_required & is_funded) | is_done] = _STATUSES.index("required")

    on_time = policies.cost_if_replaced[
        cell[0], np.where(is_late, best_year - fleet.first_year, 0).astype(int)
    ]
    as_planned = np.where(is_funded, policies.cost_if_replaced[cell], policies.cost_if_deferred)
    is_maintained = (policy["meanwhile_action"] == "maintain").to_numpy(bool, na_value=False)
    meanwhile_year = np.where(
        is_maintained, policy["meanwhile_year"].to_numpy(float, na_value=np.nan), np.nan
    )
    statuses = {
        "action": pd.array(_ACTIONS, TEXT).take(np.where(is_funded | is_done, 2, is_maintained)),
        "action_year": np.select([is_funded, is_done], [year, fleet.replaced_in], meanwhile_year),
        "plan_status": pd.array(_STATUSES, TEXT).take(status),
        "rank": _ranks(terms),
        # Past its end of life a cable is due whatever it costs, so waiting can seem to save money.
        "cost_of_waiting": np.where(is_late, np.maximum(as_planned - on_time, 0), np.nan),
        "below_cost": loses & ~is_done,
        "draw_share": np.nan,
        "net_present_value": np.where(is_done, np.nan, own_value),
        "replaced_with": take(fleet.ids, np.where(terms.is_main, -1, terms.main_cable)),
        "chosen_in_every_case": pd.arrays.BooleanArray(*np.ones((2, len(fleet)), bool)),
        "decision": take(fleet.ids, nowhere := np.full(len(fleet), -1)),
        "reason": take(fleet.ids, nowhere),
        "decided": decided_by_cable(fleet),
    }
    return Table("cables", "", CABLE_COLUMNS).conform(pd.DataFrame(statuses, copy=False))


def _ranks(terms: Terms) -> Ints:
    ratio = terms.with_stubs(terms.benefit[:, 0]) / np.maximum(terms.with_stubs(terms.cost[:, 0]), 1e-9)
    rank = np.empty(len(ratio), np.int64)
    mains_first = np.argsort(~terms.is_main, kind="stable")
    rank[mains_first[in_order(-ratio[mains_first])]] = np.arange(1, len(ratio) + 1)
    return rank


def maintenance_plan(schedule: pd.DataFrame, fleet: PlanFleet, choice: Ints) -> pd.DataFrame:
    """Keep the preventive work that still pays, given when each cable is replaced."""
    option = choice[positions(fleet.ids, schedule["cable_id"])]
    replaced = np.where(option > 0, fleet.first_year + option - 1, np.inf)
    pays = (replaced > schedule["year"].to_numpy(float)) & (
        replaced >= schedule["if_kept_until"].to_numpy(float)
    )
    return MAINTENANCE_PLAN.conform(schedule[pays])
