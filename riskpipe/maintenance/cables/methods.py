"""From the policy settings to each cable's preventive methods and end of life."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.config.maintenance import PolicySettings
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.forecast.curves import FailureCurves
from riskpipe.maintenance.cables.degradation import end_of_life_age
from riskpipe.maintenance.cables.problem import NEVER, PricedCables
from riskpipe.risk.benefit import yearly_gains
from riskpipe.risk.costs import match_classes
from riskpipe.schema.base import TEXT


def price_cables(
    cables: pd.DataFrame, curves: FailureCurves, settings: PolicySettings, findings: Findings
) -> tuple[PricedCables, pd.Series]:
    """Return the solver's input, and the names of the methods that apply to each cable."""
    codes, materials = pd.factorize(cables["material"], use_na_sentinel=False)
    applies = np.ones((len(materials), len(settings.preventive)), bool)
    for position, method in enumerate(settings.preventive):
        if method.materials is not None:
            setting = f"policy.preventive.{position + 1}.materials"
            applies[:, position] = (
                match_classes(pd.Series(materials), method.materials, setting, findings) >= 0
            )

    def total(figures: list[float]) -> Floats:
        return (applies @ np.array(figures, float))[codes]

    methods = settings.preventive
    detection = total([method.detection for method in methods])
    if (detection > 1 + 1e-9).any():
        raise InputError(
            f"policy.preventive: the methods for material '{materials[codes[detection.argmax()]]}' detect "
            f"{detection.max():.0%} of its failures in all. Effects add: count each cause once."
        )
    cost = total([m.cost for m in methods]) + total([m.cost_per_m for m in methods]) * _of(cables, "length_m")
    names = [", ".join(m.name for m, used in zip(methods, row, strict=True) if used) for row in applies]
    priced = PricedCables(
        curves,
        impact=_of(cables, "impact"),
        repair_cost=_of(cables, "repair_cost"),
        replacement_cost=_of(cables, "replacement_cost"),
        preventive_cost=np.where(applies[codes].any(axis=1), cost, np.inf),
        detection=detection,
        prevention=total([method.detection * method.success for method in methods]),
        years_left=_years_left(pd.Series(materials), codes, curves.age, settings, findings),
        yearly_gain=yearly_gains(cables),
    )
    return priced, pd.Series(pd.array(names, dtype=TEXT).take(codes))


def _of(cables: pd.DataFrame, column: str) -> Floats:
    return cables[column].to_numpy(float)


def _years_left(
    materials: pd.Series, codes: Ints, age: Ints, settings: PolicySettings, findings: Findings
) -> Ints:
    ages = {
        name: end_of_life_age(end, f"policy.end_of_life.{name}") for name, end in settings.end_of_life.items()
    }
    for name, end in settings.end_of_life.items():
        if end.age is None:
            findings.add(
                "policy",
                "An end of life was worked out from degradation",
                "Cables of this material are replaced by that age",
                column=f"policy.end_of_life.{name}",
                value=f"{ages[name]} years",
                severity="note",
            )
    default = ages.pop("default", NEVER)
    entry = match_classes(materials, ages, "policy.end_of_life", findings)
    life = np.array([*ages.values(), default])[entry][codes]
    return np.where(life == NEVER, NEVER, life - age)
