"""Selection at scale, beside the plain PuLP model. Run it with `python -m benchmarks.planning`.

A time covers formulating, solving, proving the bound and checking one five-year plan. Each size is run on
several synthetic fleets, and the worst time and gap are shown.
"""

import sys

import numpy as np
import pulp

from benchmarks.figures import Figure, show, timed
from benchmarks.planning_fleets import budget_terms, synthetic_fleet
from riskpipe.planning.model.joints import joints_of
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.programme import GAP, Solution, solve

PLAIN_SECONDS = 120


def ours(terms: Terms) -> Solution:
    fleet = terms.fleet
    return solve(terms, joints_of(len(fleet), *fleet.pairs) if terms.settings.mobilisation_cost else None)


def plain_pulp(terms: Terms, seconds: float) -> tuple[float, float]:
    """One variable per cable and year, solved to the same gap. Return the benefit and the gap reached."""
    model = pulp.LpProblem("plain", pulp.LpMaximize)
    x = np.array([model.add_variable(f"x{index}", cat="Binary") for index in range(terms.cost.size)])
    model += pulp.LpAffineExpression(zip(x, terms.benefit.ravel().tolist(), strict=True))
    x = x.reshape(terms.cost.shape)
    for years in x:
        model += pulp.lpSum(years) <= 1
    for cables, cost in zip(x.T, terms.cost.T.tolist(), strict=True):
        model += pulp.LpAffineExpression(zip(cables, cost, strict=True)) <= terms.settings.budget_per_year
    model.solve(pulp.HiGHS(msg=False, gapRel=GAP, timeLimit=seconds))
    return pulp.value(model.objective), model.solverModel.getInfo().mip_gap


def _worst(
    name: str, count: int, seeds: int, seconds: float | None, gap: float | None, **kind: bool
) -> list[Figure]:
    times, gaps = [], []
    for seed in range(1, seeds + 1):
        terms = budget_terms(synthetic_fleet(count, seed), **kind)
        plan, took = timed(lambda terms=terms: ours(terms))
        times.append(took)
        gaps.append(100 * plan.gap)
    name = f"{name}, {count:,} cables" + f", worst of {seeds}" * (seeds > 1)
    return [
        Figure(f"{name}: time", max(times), "s", seconds),
        Figure(f"{name}: proven gap", max(gaps), "%", gap),
    ]


def _beside_plain(count: int, seconds: float) -> list[Figure]:
    terms = budget_terms(synthetic_fleet(count, 1))
    plan, took = timed(lambda: ours(terms))
    (benefit, gap), plain_took = timed(lambda: plain_pulp(terms, seconds))
    if benefit > plan.upper_bound * (1 + 1e-7):
        raise AssertionError("The plain model beat our proven bound")
    stopped = " (stopped at its time limit)" * (gap > GAP)
    return [
        Figure(f"Plain PuLP model, {count:,} cables: time{stopped}", plain_took, "s"),
        Figure(f"Plain PuLP model, {count:,} cables: proven gap", 100 * gap, "%"),
        Figure(
            "Our speed over the plain model's, on the same fleet", plain_took / took, "times", at_least=10
        ),
        Figure("Our benefit over the plain model's", 100 * (plan.lower_bound / benefit - 1), "% more"),
    ]


def measure(quick: bool = False) -> list[Figure]:
    seeds, projects = 1 if quick else 3, "With projects and regional limits"
    figures = _worst("Budget plan", 10_000, seeds, None, 0.01)
    figures += _beside_plain(10_000, 15 if quick else PLAIN_SECONDS)
    figures += _worst("Budget plan", 100_000, seeds, 10, 0.01)
    figures += _worst(projects, 100_000, seeds, 120, 1, projects=True, regions=True)
    if not quick:
        figures += _worst("Budget plan", 1_000_000, 1, 60, 0.01)
        figures += _worst(projects, 10_000, seeds, None, 0.5, projects=True, regions=True)
    return figures


if __name__ == "__main__":
    show(measure(quick="--quick" in sys.argv))
