"""From terms and constraints to the abstract problem."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from riskpipe.arrays import Bools, Floats
from riskpipe.planning.model.constraints import MUST_PAY, Constraint, Limit, ProjectRule, risk_years
from riskpipe.planning.model.joints import joints_of, memberships
from riskpipe.planning.model.paying import worth_replacing
from riskpipe.planning.model.rules import barred_options
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.solver.problem import ROUNDING, Problem, ProjectFloor
from riskpipe.risk.benefit import avoided_failures


def formulate(
    terms: Terms,
    constraints: Sequence[Constraint],
    joints: sparse.csr_array | None,
    worth: Floats | None = None,
    like: Problem | None = None,
) -> Problem:
    """The problem's items are the cables, and its limits the `Limit`s among `constraints`, in their order.

    A main cable stands for its stubs too, so `choice[terms.main_cable]` turns a solution into a plan.
    `worth`, by cable and plan year, is maximised in place of the plan's own objective. `like` is the problem
    that the same arguments gave under another forecast, and saves working out what does not depend on that.
    """
    fleet, start_value = terms.fleet, np.zeros(terms.fleet.years)
    limits = [each for each in constraints if isinstance(each, Limit)]
    sign = np.array([-1.0 if limit.is_floor else 1.0 for limit in limits])
    room = sign * np.array([limit.amount - limit.untouched for limit in limits])
    limited_regions = [limit.region for limit in limits if limit.region is not None]
    group = np.where(np.isin(fleet.region, limited_regions), fleet.region + 1, 0)

    if worth is None:
        worth, start_value = objective_of(terms)
    worth = np.where(np.abs(worth) > ROUNDING * terms.cost, worth, 0)  # old and new may differ by noise alone
    barred = barred_options(constraints, fleet)
    barred = terms.with_stubs(barred) > 0 if barred.any() else barred
    barred[~terms.is_main] = np.arange(fleet.years + 1) > 0
    is_alike = like is not None and all(limit.measure != "risk" for limit in limits)
    use = like.use if like is not None and is_alike else _use(terms, limits, sign)
    problem = Problem(_by_option(terms.with_stubs(worth)), use, room, group)
    rules = [each for each in constraints if isinstance(each, ProjectRule)]
    only_links = MUST_PAY in rules and not terms.carries_losing_cables
    if only_links and not terms.settings.mobilisation_cost:
        rules.remove(MUST_PAY)  # a project of cables that each pay cannot lose
    if terms.has_projects:
        start_use = np.zeros((fleet.years + 1, len(limits)))
        for index, limit in enumerate(limits):
            if limit.measure == "spend":
                start_use[1:, index][_years(limit, terms)] = terms.settings.mobilisation_cost
        problem = replace(
            problem,
            joints=_joints_with_stubs(terms, joints) if like is None else like.joints,
            start_value=np.append(0, start_value),
            start_use=start_use,
            project_floors=tuple(_floor(terms, rule) for rule in rules),
        )
    if only_links:
        is_listed = terms.has_projects and MUST_PAY in rules
        paying = problem.project_floors[rules.index(MUST_PAY)] if is_listed else _floor(terms, MUST_PAY)
        own = np.where(barred, -np.inf, paying.weight)[:, 1:]
        barred[:, 1:] |= ~worth_replacing(own, paying.least[1:], problem.joints)
    barred[:, 1:] |= (_brings_nothing(problem) & ~barred[:, :1])[:, 1:]
    problem.value[barred] = -np.inf
    return problem


def objective_of(terms: Terms) -> tuple[Floats, Floats]:
    """What each cable, and the start of each project, adds to the value in each plan year."""
    mobilisation = np.full(terms.fleet.years, terms.settings.mobilisation_cost, float)
    if terms.objective == "least cost":
        return -terms.cost, -mobilisation
    if terms.objective == "most benefit":
        return terms.benefit, 0 * mobilisation
    return terms.net_present_value, -mobilisation * terms.fleet.discount


def _by_option(by_year: Floats) -> Floats:
    by_option = np.zeros((len(by_year), by_year.shape[1] + 1))
    by_option[:, 1:] = by_year
    return by_option


def _joints_with_stubs(terms: Terms, joints: sparse.csr_array | None) -> sparse.csr_array:
    """Give each main cable the joints of its stubs."""
    joints = joints_of(len(terms.fleet), *terms.fleet.pairs) if joints is None else joints
    if terms.is_main.all():
        return joints
    cable, joint = memberships(joints)
    return sparse.csr_array(
        (np.ones(len(cable), np.int32), (terms.main_cable[cable], joint)), joints.shape
    ).sign()


def _floor(terms: Terms, rule: ProjectRule) -> ProjectFloor:
    """A required cable counts for at least the floor, so that it passes but carries no other cable.

    Where a project may hold any losing cable, a required one frees the whole project from having to pay.
    """
    fleet, sign = terms.fleet, 1 if rule.is_floor else -1
    if rule.measure == "length_m":
        own, least = np.tile(fleet.length_m[:, None], fleet.years), np.full(fleet.years, rule.amount)
    else:
        own, least = terms.net_present_value, rule.amount + terms.settings.mobilisation_cost * fleet.discount
    weight = sign * terms.with_stubs(own)
    enough = sign * least
    if rule == MUST_PAY and terms.carries_losing_cables:
        enough = enough + np.maximum(-weight, 0).sum(axis=0)
    weight[terms.is_required] = np.maximum(weight[terms.is_required], enough)
    return ProjectFloor(_by_option(weight), np.append(0, sign * least))


def _brings_nothing(problem: Problem) -> Bools:
    """The options that add no value, help to meet no floor, and cannot link two projects."""
    helps = np.zeros(problem.value.shape, bool)
    helps.ravel()[np.searchsorted(problem.use.indptr, np.flatnonzero(problem.use.data < 0), "right") - 1] = (
        True
    )
    if problem.joints is not None:
        joint_count = np.diff(problem.joints.indptr)[:, None]
        helps |= joint_count > 1
        for floor in problem.project_floors:
            helps |= (floor.weight > 0) & (joint_count > 0)
    return (problem.value <= 0) & ~helps


def _years(limit: Limit, terms: Terms) -> slice:
    if limit.year is None:
        return slice(None)
    return slice(limit.year - terms.fleet.first_year, limit.year - terms.fleet.first_year + 1)


def _use(terms: Terms, limits: Sequence[Limit], sign: Floats) -> sparse.csr_array:
    fleet = terms.fleet
    cells = terms.main_cable[:, None] * (fleet.years + 1) + np.arange(1, fleet.years + 1)
    km = np.broadcast_to(fleet.length_m[:, None] / 1000, cells.shape)
    members = {limit.region: slice(None) for limit in limits} | {
        region: np.flatnonzero(fleet.region == region) for region in {each.region for each in limits} - {None}
    }
    rows, amounts = [np.empty(0, np.int64)], [np.empty(0)]
    for limit, direction in zip(limits, sign, strict=True):
        measure = (
            -_risk_removed(terms) if limit.measure == "risk" else km if limit.measure == "km" else terms.cost
        )
        place = (members[limit.region], _years(limit, terms))
        rows.append(cells[place].ravel())
        amounts.append(direction * measure[place].ravel())
    starts = np.cumsum([len(each) for each in rows])
    shape = (len(fleet) * (fleet.years + 1), len(limits))
    use = sparse.csc_array((np.concatenate(amounts), np.concatenate(rows), starts), shape=shape).tocsr()
    use.sum_duplicates()
    use.eliminate_zeros()
    return use


def _risk_removed(terms: Terms) -> Floats:
    """What replacing takes off the risk in the years that the risk limit covers."""
    fleet, years = terms.fleet, risk_years(terms)

    def up_to(end: int) -> Floats:
        undiscounted = fleet.risk.model_copy(update={"benefit_years": end, "discount_rate": 0})
        return avoided_failures(fleet.curves, fleet.years, undiscounted)

    return (up_to(years.stop) - up_to(years.start)) * fleet.impact[:, None]
