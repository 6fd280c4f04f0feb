"""A mast as independent components, and what a policy for it must answer.

A year runs: the inspection, if one is due; renewals, only after an inspection; then deterioration. A
component that fails is paid for and is new again, so every year begins with all components working. States
count from 0 here, and from 1 wherever users see them.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.maintenance import DeterioratingComponent, MastProgramme

EXACT_BYTES = 3_000_000_000
"""The most memory that solving a mast exactly may take."""


@dataclass(frozen=True)
class Component:
    name: str
    cost: float
    end_cost: Floats
    transition: Floats
    """Between working states, where a failure leads to state 0."""
    failure: Floats
    """The yearly probability of failing, by working state."""

    @classmethod
    def from_settings(cls, given: DeterioratingComponent) -> Self:
        matrix = np.array(given.deterioration)[:-1]
        matrix /= matrix.sum(axis=1, keepdims=True)
        transition = matrix[:, :-1].copy()
        transition[:, 0] += matrix[:, -1]
        end_cost = np.array(given.end_cost or [0] * len(matrix), float)
        return cls(given.name, given.cost, end_cost, transition, matrix[:, -1])


@dataclass(frozen=True)
class Mast:
    components: tuple[Component, ...]
    inspection: float
    setup: float
    failure: float
    horizon_years: int
    max_interval_years: int

    @classmethod
    def from_settings(cls, settings: MastProgramme, components: Iterable[DeterioratingComponent]) -> Self:
        costs, parts = settings.costs, tuple(map(Component.from_settings, components))
        longest = settings.max_interval_years
        return cls(parts, costs.inspection, costs.setup, costs.failure, settings.horizon_years, longest)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """Each component's number of working states."""
        return tuple(len(component.failure) for component in self.components)

    @property
    def states(self) -> int:
        return math.prod(self.shape)

    def fits_exactly(self, max_states: int) -> bool:
        """Whether the joint states are few enough, and their values and decisions fit in memory."""
        per_state = 8 * (min(self.max_interval_years, self.horizon_years) + 10) + 6 * self.horizon_years
        return self.states <= max_states and self.states * per_state <= EXACT_BYTES

    def part(self, positions: Sequence[int]) -> Self:
        """Return the mast of these components alone, which bears their share of the inspection cost."""
        inspection = self.inspection * len(positions) / len(self.components)
        return replace(self, components=tuple(self.components[k] for k in positions), inspection=inspection)

    def cost_of_failure(self, component: Component) -> float:
        return self.failure + self.setup + component.cost

    def summed(self, by_component: Iterable[Floats]) -> Floats:
        """Return, for each joint state, the sum of one value per component."""
        total = np.zeros(1)
        for values in by_component:
            total = (total[:, None] + values).ravel()
        return total

    def expected_next(self, values: Floats) -> Floats:
        """Return, for each joint state, the expectation of `values` a year later."""
        return _by_axis(values, (component.transition.T for component in self.components))

    def aged(self, probabilities: Floats) -> Floats:
        """Return a distribution over the joint states as it is a year later."""
        return _by_axis(probabilities, (component.transition for component in self.components))


def _by_axis(joint: Floats, matrices: Iterable[Floats]) -> Floats:
    """Apply one small matrix per component, in place of their Kronecker product.

    Each product uses up the first axis and adds its result as the last, so a full round restores the order.
    """
    for matrix in matrices:
        joint = joint.reshape(len(matrix), -1).T @ matrix
    return joint.ravel()


class Policy(Protocol):
    def decide(self, year: int, states: Sequence[Ints]) -> tuple[list[Bools], NDArray[np.integer[Any]]]:
        """Return whether to renew each component, and the years to the next inspection.

        `states` has an array for each component. They broadcast together, and so do the results.
        """
        ...
