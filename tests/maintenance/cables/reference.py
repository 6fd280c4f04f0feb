"""The cable policy written out one state at a time, sharing no code with the solver."""

import math
from functools import cache
from itertools import product
from types import SimpleNamespace

import numpy as np

from riskpipe.config.cases import PolicyCase


def random_case(seed, **changes):
    """A small case whose curves rise and fall freely."""
    rng = np.random.default_rng(seed)
    age, horizon = int(rng.integers(0, 9)), int(rng.integers(1, 7))

    def curve(scale):
        values = rng.uniform(0, scale, 16)
        return {
            "ages": list(range(16)),
            "failures_per_year": (np.sort(values) if seed % 2 else values).tolist(),
        }

    case = {
        "age": age,
        "horizon_years": horizon,
        "discount_rate": float(rng.choice([0, 0.05, 0.3])),
        "end_of_life_age": int(rng.integers(1, 22)),
        "min_probability": float(rng.choice([0, 0, 0.3])),
        "max_rejuvenation_years": [None, None, 0, 2, 3][rng.integers(5)],
        "old": curve(3),
        "new": curve(1.5),
        "preventive": {"detection": rng.uniform(0.3, 1), "success": rng.uniform(0.7, 1)},
        "costs": {
            "failure": rng.uniform(0, 50),
            "repair": rng.uniform(0, 50),
            "preventive": rng.uniform(0, 20),
            "replacement": rng.uniform(10, 300),
        },
    }
    return PolicyCase(**case | changes)


def _moves(case):
    curves = {"old": case.old.failures_per_year, "new": case.new.failures_per_year}
    method, limit = case.preventive[0], case.max_rejuvenation_years
    reduction = method.detection * (method.success if case.model == "immediate" else 1)

    def p(curve, age):
        return 1 - math.exp(-curves[curve][age])

    def options(year, curve, age):
        """{decision: (price, curve, age at which the year is run)}"""
        replace = {"replace": (case.costs.replacement, "new", 0)}
        if curve == "old" and case.age + year >= case.end_of_life_age:
            return replace
        found = {"keep": (0, curve, age)}
        if p(curve, age) < case.min_probability:
            return found
        if limit is None or curve == "old":
            allowed = range(0 if limit is None else min(age, max(0, case.age + year - limit)), age + 1)
            low = [b for b in allowed if p(curve, b) <= (1 - reduction) * p(curve, age)]
            target = max(low) if low else min(allowed, key=lambda b: p(curve, b))
            found["maintain"] = (case.costs.preventive, curve, target)
        return found | replace

    def at_horizon(curve):
        return case.costs.replacement * (
            curve == "old" and case.age + case.horizon_years >= case.end_of_life_age
        )

    return SimpleNamespace(curves=curves, p=p, options=options, at_horizon=at_horizon)


def every_path(case):
    """The `immediate` model's cost of every sequence of decisions that is allowed."""
    moves, costs, discount = _moves(case), {}, 1 / (1 + case.discount_rate)
    for path in product(("keep", "maintain", "replace"), repeat=case.horizon_years):
        curve, age, total = "old", case.age, 0
        for year, decision in enumerate(path):
            if not (option := moves.options(year, curve, age).get(decision)):
                break
            price, curve, age = option
            total += discount**year * (
                price + moves.curves[curve][age] * (case.costs.failure + case.costs.repair)
            )
            age += 1
        else:
            costs[path] = total + discount**case.horizon_years * moves.at_horizon(curve)
    return costs


def published_cost(case):
    moves, costs, discount = _moves(case), case.costs, 1 / (1 + case.discount_rate)
    unprevented = 1 - case.preventive[0].detection * case.preventive[0].success

    def onward(year, curve, age, q):
        return discount * ((1 - q) * working(year + 1, curve, age) + q * failed(year + 1, curve, age))

    @cache
    def working(year, curve, age):
        if year == case.horizon_years:
            return moves.at_horizon(curve)
        return min(
            price
            + onward(
                year,
                on,
                at + 1,
                {"keep": moves.p(on, at), "maintain": unprevented, "replace": 0.01}[decision],
            )
            for decision, (price, on, at) in moves.options(year, curve, age).items()
        )

    @cache
    def failed(year, curve, age):
        if year == case.horizon_years:
            return costs.failure + costs.replacement
        return costs.failure + costs.repair + onward(year, curve, age, moves.p(curve, age))

    return working(0, "old", case.age)
