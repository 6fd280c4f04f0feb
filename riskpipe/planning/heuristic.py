"""The priced heuristic: a good plan and its prices, without integer programming."""

from dataclasses import dataclass

import numpy as np

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.planning.exchange import exchanged, rounded
from riskpipe.planning.menus import fringe_of, menu_of
from riskpipe.planning.prices import Pricer, Pricing, find_prices, first_prices
from riskpipe.planning.problem import Problem, smallest

FEWEST_CANDIDATES = 300
EASINGS = (1, 0.6, 0.8, 0.93, 1.05, 1.15)
"""Projects are drawn up at prices eased by these factors, so that each comes in several sizes."""
MOST_TRIMS = 3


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
        # Prices that are off by more than a few items' worth would leave much for the rounding to mend.
        pricing = find_prices(pricer, prices, min(tolerance, 0.1 / len(items)))
        choice, leaders = whole.best(pricing.prices)
        missed = (choice > 0) & ~listed
        value = problem.priced(pricing.prices)[np.arange(len(problem)), choice].sum()
        value += problem.limit @ pricing.prices - problem.start_price(pricing.prices)[choice[leaders]].sum()
        is_close = pricer.problem.least_value() <= pricing.value >= value - tolerance * abs(value)
        if is_close or not missed.any():
            return Candidates(items, pricer, pricing)
        if pricing.value >= pricer.problem.least_value():
            prices = pricing.prices
        listed |= missed | shortlist(whole, prices, 1.2)


def priced_plan(pricer: Pricer, pricing: Pricing, breadth: int) -> Ints:
    """Return a choice near the priced optimum. It meets the limits, unless they leave very little room.

    With projects, whole projects are chosen first. Then each round can grow or trim them by a cable at each
    end. Those that trimming does not bring within the limits are broken up, and grow again from their parts.
    """
    problem, prices = pricer.problem, pricing.prices
    if problem.joints is None:
        return exchanged(problem, prices, rounded(problem, prices, pricing.mixed(pricer)), breadth)

    choices = [pricer.best(trial)[0] for trial in pricing.trials[: breadth // 16]]
    movable = [pricer.best(eased(problem, prices, factor))[0] for factor in EASINGS]
    menu, choice = menu_of(problem, movable + choices, movable), movable[0]
    if len(menu.problem):
        choice = menu.choice(exchanged(menu.problem, prices, rounded(menu.problem, prices), breadth))
    for attempt in range(MOST_TRIMS + 1):
        if np.isfinite(problem.score(choice)):
            return grown(problem, prices, choice, breadth)
        kept = choice if attempt < MOST_TRIMS else within_caps(problem, choice)
        choice = exchanged(fringe_of(problem, kept), prices, choice, breadth)
    return choice


def grown(problem: Problem, prices: Floats, choice: Ints, breadth: int) -> Ints:
    """Improve a choice that meets the limits at the ends of its projects, for as long as that pays."""
    value = problem.score(choice)
    for _ in range(breadth // 30):
        better = exchanged(fringe_of(problem, choice), prices, choice, breadth)
        gain = problem.score(better) - value
        if gain > 0:
            choice, value = better, value + gain
        if gain <= 1e-4 * abs(value):
            break
    return choice


def within_caps(problem: Problem, choice: Ints) -> Ints:
    """Leave out the cables that count towards a broken cap."""
    is_broken = problem.totals(choice)[1] > problem.limit
    return np.where(problem.use_of(choice).maximum(0) @ is_broken.astype(float) > 0, 0, choice)


def heuristic_selection(problem: Problem, tolerance: float, breadth: int) -> tuple[Ints, Floats]:
    """Return `priced_plan`'s choice and the prices, found to within `tolerance`."""
    prices, choice = first_prices(problem), problem.value.argmax(axis=1) * np.isinf(problem.value[:, 0])
    found = priced_candidates(Pricer(problem, prices), prices, tolerance)
    if found.pricing.value >= found.pricer.problem.least_value():
        choice[found.items] = priced_plan(found.pricer, found.pricing, breadth)
    return choice, found.pricing.prices
