"""The other assumptions under which a plan is tried, one at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from riskpipe.arrays import Floats
from riskpipe.forecast.curves import EARLY_YEARS, FailureCurves
from riskpipe.planning.model.fleet import MEASURES, PlanFleet
from riskpipe.risk.benefit import avoided_failures

RATE_STEP = 0.02


@dataclass(frozen=True)
class SensitivityCase:
    assumption: str
    change: str
    discount_rate: float | None = None
    customer_price: float = 1
    replacement_cost: float = 1
    ageing: float = 1

    def fleet(self, fleet: PlanFleet, customer_loss: Floats) -> PlanFleet:
        """The fleet in this case, but for the cable policy's savings."""
        risk, per_failure = fleet.risk, fleet.per_failure.copy()
        if self.discount_rate is not None:
            risk = risk.model_copy(update={"discount_rate": self.discount_rate})
        per_failure[:, MEASURES.index("risk")] += (self.customer_price - 1) * customer_loss
        curves = fleet.curves if self.ageing == 1 else with_ageing(fleet.curves, self.ageing)
        is_same = risk is fleet.risk and curves is fleet.curves
        return replace(
            fleet,
            risk=risk,
            per_failure=per_failure,
            curves=curves,
            avoided=fleet.avoided if is_same else avoided_failures(curves, fleet.years, risk),
            cost=fleet.cost * self.replacement_cost,
            shortest_job_cost=fleet.shortest_job_cost * self.replacement_cost,
        )


def cases_for(discount_rate: float, has_customers: bool) -> Iterator[SensitivityCase]:
    for rate in (max(discount_rate - RATE_STEP, 0), discount_rate + RATE_STEP):
        if rate != discount_rate:
            yield SensitivityCase("discount rate", f"{100 * rate:.3g}%", discount_rate=rate)
    for factor, change in ((0.5, "halved"), (2, "doubled")) if has_customers else ():
        yield SensitivityCase("customer's price", change, customer_price=factor)
    for factor, change in ((0.8, "20% lower"), (1.2, "20% higher")):
        yield SensitivityCase("replacement cost", change, replacement_cost=factor)
    for factor, change in ((0.5, "half as steep"), (1.5, "50% steeper")):
        yield SensitivityCase("age curve", change, ageing=factor)


def with_ageing(curves: FailureCurves, power: float) -> FailureCurves:
    """Raise the growth of every rate with age to `power`.

    What the log shows stays: each cable's rate in the first plan year, and a new one's mean over its first
    20 years. A power of 0 gives `without_further_ageing`.
    """
    changed = replace(curves, baselines=curves.baselines**power)
    each = np.arange(len(curves.baselines))[:, None]
    now, early = (
        np.divide(before, after, out=np.zeros_like(after), where=after > 0)
        for before, after in (
            (curves.baselines, changed.baselines),
            [one.baseline(each, np.arange(EARLY_YEARS)).mean(axis=1) for one in (curves, changed)],
        )
    )
    level = curves.level * replace(curves, baselines=now).baseline(curves.curve, curves.age)
    return replace(changed, level=level, new_level=curves.new_level * early[curves.new_curve])
