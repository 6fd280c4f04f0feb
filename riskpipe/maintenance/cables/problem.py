"""What the cable policy is solved for."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from riskpipe.arrays import Floats, Ints
from riskpipe.config.maintenance import PolicyModel
from riskpipe.forecast.curves import FailureCurves

KEEP, MAINTAIN, REPLACE = range(3)
ACTIONS = ("keep", "maintain", "replace")
Decisions = NDArray[np.int8]
NEVER = 10_000
"""The years left to a cable that has no end of life."""


@dataclass(frozen=True)
class Rules:
    """What all cables share. The defaults are the papers' own."""

    horizon_years: int
    discount_rate: float
    model: PolicyModel = "immediate"
    min_probability: float = 0
    max_rejuvenation_years: int | None = None
    """With a limit, the replacement is not maintained. With none, both cables are, without bound."""
    credit_remaining_life: bool = False

    @property
    def discount(self) -> float:
        return 1 / (1 + self.discount_rate)

    @property
    def renews_at_economic_life(self) -> bool:
        """Whether all that happens to a new cable is its renewal at a fixed age: that needs no induction."""
        plain = self.model == "immediate" and self.min_probability == 0
        return plain and self.credit_remaining_life and self.max_rejuvenation_years is not None


@dataclass(frozen=True)
class PricedCables:
    """One entry per cable in each array."""

    curves: FailureCurves
    impact: Floats
    """Of one failure, the repair included."""
    repair_cost: Floats
    replacement_cost: Floats
    preventive_cost: Floats
    """Infinite where no maintenance is offered."""
    detection: Floats
    """Summed over the preventive methods."""
    prevention: Floats
    """Detection times success, summed over the preventive methods."""
    years_left: Ints
    """Until the calendar age reaches the end of life."""
    yearly_gain: Floats
    """What the old cable costs each year more than its replacement would, apart from failures."""

    def __len__(self) -> int:
        return len(self.impact)

    def take(self, rows: Ints) -> Self:
        arrays = {field.name: getattr(self, field.name)[rows] for field in fields(self)[1:]}
        return replace(self, curves=self.curves.take(rows), **arrays)
