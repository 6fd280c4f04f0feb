"""What to do when more cables reach their end of life than the plan's limits let it replace in time."""

from collections.abc import Sequence

import numpy as np

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.planning.model.constraints import Constraint
from riskpipe.planning.model.rules import END_OF_LIFE, Rule, deadline_rule
from riskpipe.planning.model.terms import Terms


def end_of_life_rule(constraints: Sequence[Constraint]) -> Rule | None:
    return next(
        (each for each in constraints if isinstance(each, Rule) and each.setting == END_OF_LIFE), None
    )


def urgency(terms: Terms, rule: Rule) -> Floats:
    """A worth by cable and year that only cables at their end of life have, and that lateness lowers.

    Half of it goes by cost, so that the budget is used on them even where they bring no benefit. Half goes by
    benefit, so that the worst are first.
    """
    cost, benefit = terms.full_cost[rule.cables], np.maximum(terms.benefit[rule.cables, 0], 0)
    size = cost + benefit * cost.sum() / (benefit.sum() or 1) + 1
    worth = np.zeros(terms.cost.shape)
    worth[rule.cables] = size[:, None] / (1 + rule.barred[:, 1:].cumsum(axis=1))
    return worth


def eased_to(rule: Rule, choice: Ints) -> Rule:
    """The deadlines that `choice` meets: later where it is late, and none where it leaves the cable out."""
    taken, years = choice[rule.cables], rule.barred.shape[1] - 1
    last_option = np.maximum((~rule.barred).sum(axis=1), taken)
    return deadline_rule(rule.cables[taken > 0], last_option[taken > 0], years)


def is_overdue(terms: Terms, choice: Ints) -> Bools:
    """The cables that serve in a plan year although they have reached their end of life."""
    fleet = terms.fleet
    last_served = np.where(choice > 0, fleet.first_year + choice - 2, fleet.calendar[-1])
    return (fleet.end_of_life_year <= last_served) & (choice != 1)
