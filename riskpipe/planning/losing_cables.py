"""Which losing cables a paying project may hold, where the settings leave that to the run."""

from dataclasses import replace

import numpy as np

from riskpipe.planning.model.constraints import constraints_of
from riskpipe.planning.model.formulation import formulate
from riskpipe.planning.model.rules import barred_options
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.solver.projects.listing import every_project
from riskpipe.planning.solver.selection import open_part

MOST_OPTIONS = 2000
"""With more pairs of cable and year, the projects are too many to list in all but a scattered network."""


def with_losing_cables(plans: list[Terms]) -> list[Terms]:
    """Allow any losing cable if the best plan can then be proven, and otherwise only links.

    Choosing cables to use up a project's surplus is a knapsack problem within each project, so a tight bound
    takes a list of all projects. The plan and its scenarios get one rule, so that they can be compared.
    """
    if plans[0].settings.losing_cables is not None or all(each.settings.fund_below_cost for each in plans):
        return plans
    with_any = [replace(t, settings=t.settings.model_copy(update={"losing_cables": "any"})) for t in plans]
    return with_any if all(map(_can_be_proven, with_any)) else plans


def _can_be_proven(terms: Terms) -> bool:
    if not terms.carries_losing_cables:
        return True
    if np.count_nonzero(~barred_options(terms.rules, terms.fleet)[:, 1:]) > MOST_OPTIONS:
        return False
    problem = open_part(formulate(terms, constraints_of(terms), None))[0]
    return not np.isfinite(problem.value[:, 1:]).any() or every_project(problem) is not None
