"""All policies for one mast, from a case file."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from riskpipe.config.cases import MastCase, MastRule
from riskpipe.config.maintenance import MastCosts
from riskpipe.errors import InputError
from riskpipe.maintenance.masts.evaluation import Expectation, Simulation, evaluate, simulate
from riskpipe.maintenance.masts.exact import TabulatedPolicy, solve_periodic, solve_sequential
from riskpipe.maintenance.masts.lookup import lookup_table
from riskpipe.maintenance.masts.model import Mast, Policy
from riskpipe.maintenance.masts.rules import ThresholdRule, run_to_failure, solve_pairs, threshold_rule

Costs = dict[str, dict[str, float] | None]
Sweep = list[tuple[float, Costs]]
MAX_LOOKUP_ROWS = 1_048_575
"""What a spreadsheet holds below its header."""


@dataclass(frozen=True)
class EvaluatedPolicy:
    name: str
    policy: Policy
    exact: Expectation | None
    """None for a mast that is too large to solve exactly."""
    simulated: Simulation


class MastStudy:
    """Works out each answer when it is first asked for. A large mast has only the heuristic.

    >>> import riskpipe
    >>> mast = riskpipe.MastStudy(riskpipe.load_model("examples/mast_two_components.toml", riskpipe.MastCase))
    >>> periodic = mast.costs()["periodic"]
    >>> periodic["interval"], round(periodic["expected_cost"], 3)
    (2, 86.556)
    """

    def __init__(self, case: MastCase) -> None:
        self.case = case
        self.mast = Mast.from_settings(case, case.components)
        self.start = [component.state - 1 for component in case.components]
        self.is_exact = self.mast.fits_exactly(case.max_exact_states)

    @cached_property
    def periodic(self) -> tuple[int, TabulatedPolicy] | None:
        return solve_periodic(self.mast, self.start) if self.is_exact else None

    @cached_property
    def sequential(self) -> TabulatedPolicy | None:
        return solve_sequential(self.mast) if self.is_exact else None

    @cached_property
    def heuristic(self) -> Policy:
        return solve_pairs(self.mast)

    def costs(self) -> Costs:
        """Return the three main policies' expected costs, and the periodic interval."""
        if self.periodic is None or self.sequential is None:
            simulated = self._simulate(self.heuristic).mean.cost
            return {"periodic": None, "sequential": None, "heuristic": {"expected_cost": simulated}}
        (interval, periodic), at = self.periodic, tuple(self.start)
        return {
            "periodic": {"interval": interval, "expected_cost": float(periodic.expected_cost[at])},
            "sequential": {"expected_cost": float(self.sequential.expected_cost[at])},
            "heuristic": {"expected_cost": evaluate(self.mast, self.heuristic, self.start).cost},
        }

    def outcomes(self) -> list[EvaluatedPolicy]:
        """Evaluate the optimal policies, the heuristic and all rules, the user's among them."""
        policies: list[tuple[str, Policy]] = [("Pair heuristic", self.heuristic)]
        if self.periodic is not None and self.sequential is not None:
            interval, periodic = self.periodic
            policies = [
                ("Sequential", self.sequential),
                ("Periodic", periodic),
                *policies,
                ("Threshold rule", threshold_rule(self.mast, interval, [periodic, self.sequential])),
            ]
        policies += [(rule.name, self._rule(rule)) for rule in self.case.rules]
        policies.append(("Run to failure", run_to_failure(self.mast)))
        return [
            EvaluatedPolicy(
                name,
                policy,
                evaluate(self.mast, policy, self.start) if self.is_exact else None,
                self._simulate(policy),
            )
            for name, policy in policies
        ]

    def lookup(self) -> pd.DataFrame:
        """Return the first year's decisions of the sequential policy, or else of the heuristic."""
        if self.mast.states > MAX_LOOKUP_ROWS:
            raise InputError(
                f"The look-up table would have {self.mast.states:,} rows, of {MAX_LOOKUP_ROWS:,} allowed. "
                "Put the masts in a register: a run gives the decision for each one."
            )
        return lookup_table(self.mast, self.sequential or self.heuristic)

    def sweep(self, cost: str, values: Sequence[float]) -> Sweep:
        """Solve again at each value of the `inspection`, `setup` or `failure` cost."""
        prices = (MastCosts(**{**dict(self.case.costs), cost: value}) for value in values)
        cases = (self.case.model_copy(update={"costs": costs}) for costs in prices)
        return [(value, MastStudy(case).costs()) for value, case in zip(values, cases, strict=True)]

    def _simulate(self, policy: Policy) -> Simulation:
        return simulate(self.mast, policy, self.start, self.case.simulations, self.case.seed)

    def _rule(self, rule: MastRule) -> ThresholdRule:
        names = [part.name for part in self.mast.components]
        states = rule.renew_at if isinstance(rule.renew_at, dict) else dict.fromkeys(names, rule.renew_at)
        return ThresholdRule(
            rule.interval_years, tuple(states[name] - 1 if name in states else None for name in names)
        )
