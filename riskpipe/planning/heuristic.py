"""The priced heuristic: a good plan and its prices, without integer programming."""

from dataclasses import dataclass

import numpy as np

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.planning.exchange import exchanged, rounded
from riskpipe.planning.menus import fringe_of, menu_of
from riskpipe.planning.prices import Pricer, Pricing, find_prices
from riskpipe.planning.problem import Problem, smallest

FEWEST_CANDIDATES = 300


@dataclass(frozen=True)
class Candidates:
    """The items that are worth a closer look. All others take option 0."""

    items: Ints
    pricer: Pricer
    pricing: Pricing


def eased(problem: Problem, prices: Floats, factor: float) -> Floats:
    """Return prices at which replacing is `factor` times as attractive."""
    return prices * np.where(problem.is_floor, factor, 1 / factor)


def shortlist(whole: Pricer, prices: Floats, factor: float) -> Bools:
    """Mark the items that are chosen at eased prices, and some of those that come nearest."""
    problem = whole.problem
    easier = eased(problem, prices, factor)
    listed = whole.best(easier)[0] > 0
    listed[0] = True  # never empty, even if every cable is barred
    loss = np.where(listed, np.inf, -problem.priced(easier)[:, 1:].max(axis=1))
    listed[smallest(loss, max(FEWEST_CANDIDATES - int(listed.sum()), 100))] = True
    return listed


def priced_candidates(whole: Pricer, prices: Floats, tolerance: float) -> Candidates:
    """Find the prices on a shortlist, which grows until the whole problem has nothing much better at them."""
    problem, listed = whole.problem, shortlist(whole, prices, 1.3)
    while True:
        items = np.flatnonzero(listed)
        pricer = Pricer(problem.take(items), prices)
        pricing = find_prices(pricer, prices, tolerance)
        choice = whole.best(pricing.prices)[0]
        missed = (choice > 0) & ~listed
        if not missed.any():
            return Candidates(items, pricer, pricing)
        if pricing.value >= pricer.problem.least_value():
            prices = pricing.prices
        listed |= missed | shortlist(whole, prices, 1.2)


def priced_plan(pricer: Pricer, pricing: Pricing, breadth: int) -> Ints | None:
    """Return a choice that meets the limits and is near the priced optimum, if one is found."""
    problem, prices = pricer.problem, pricing.prices
    if problem.joints is None:
        choice = exchanged(problem, prices, rounded(problem, prices), breadth)
    else:
        choices = [pricer.best(trial)[0] for trial in pricing.trials[: breadth // 16]]
        movable = [pricer.best(eased(problem, prices, factor))[0] for factor in (1, 0.85, 0.95, 1.05, 1.15)]
        menu = menu_of(problem, movable + choices, movable)
        choice = movable[0]
        if len(menu.problem):
            choice = menu.choice(exchanged(menu.problem, prices, rounded(menu.problem, prices), breadth))
        choice = exchanged(fringe_of(problem, choice), prices, choice, breadth)
    return choice if np.isfinite(problem.score(choice)) else None
