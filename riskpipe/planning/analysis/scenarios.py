"""The scenarios' plans. They are found apart from the plan itself, and so can be found at the same time."""

from collections.abc import Callable, Sequence

import pandas as pd
from scipy import sparse

from riskpipe.arrays import Ints
from riskpipe.config.plan import PlanSettings, Scenario
from riskpipe.errors import InfeasibleError
from riskpipe.findings import Findings
from riskpipe.parallel import Mapper, begun
from riskpipe.planning import notices
from riskpipe.planning.analysis.alternatives import Alternative, changes_of
from riskpipe.planning.model.check import broken
from riskpipe.planning.model.constraints import constraints_of
from riskpipe.planning.model.fleet import PlanFleet
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.programme import Solution, solve, value_of

Solved = Solution | str
"""A scenario's plan, or why it has none."""


def begin_scenarios(
    scenarios: Sequence[Terms], joints: sparse.csr_array | None, mapper: Mapper
) -> Callable[[Ints], list[Solved]]:
    """Return a call that takes the plan's choice and gives each scenario's.

    A scenario is solved again, from the plan, if the plan would serve it better.
    """
    items = [(terms.settings, terms.areas) for terms in scenarios]
    fleet = scenarios[0].fleet if scenarios else None
    apart = begun(mapper, "Scenarios", _solved, items, fleet, joints)

    def finished(plan: Ints) -> list[Solved]:
        return [
            _solved(item, terms.fleet, joints, plan) if _is_beaten(terms, own, plan) else own
            for item, terms, own in zip(items, scenarios, apart(), strict=True)
        ]

    return finished


def _is_beaten(terms: Terms, own: Solved, plan: Ints) -> bool:
    """Whether the plan meets constraints that the scenario's own does not, or the same and is better."""
    in_full = constraints_of(terms)
    if isinstance(own, str):
        return not broken(in_full, terms, plan)
    if broken(in_full, terms, own.choice) and not broken(in_full, terms, plan):  # it left a backlog
        return True
    return value_of(terms, plan) > value_of(terms, own.choice) and not broken(own.constraints, terms, plan)


def _solved(
    item: tuple[PlanSettings, pd.DataFrame],
    fleet: PlanFleet,
    joints: sparse.csr_array | None,
    start: Ints | None = None,
) -> Solved:
    try:
        return solve(Terms(fleet, *item), joints, is_scenario=True, start=start)
    except InfeasibleError as error:
        return str(error)


def as_alternative(scenario: Scenario, terms: Terms, solved: Solved, findings: Findings) -> Alternative:
    place = f"scenarios.{scenario.name}"
    if isinstance(solved, str):
        findings.add(place, "A scenario has no feasible plan", solved.removesuffix("."), value=scenario.name)
        return Alternative(scenario.name, terms, None, "infeasible", note=solved)
    notices.report_on_search(place, terms, solved, findings)
    return Alternative(scenario.name, terms, solved.choice, solved.status, solved.gap, changes_of(scenario))
