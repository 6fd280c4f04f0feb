"""The end of life: the age at which a set share of the insulation is degraded (Sachan and Zhou 2019)."""

import math
from statistics import NormalDist

from riskpipe.config.degradation import DegradationPoint, EndOfLife, LoadAgeing, Season
from riskpipe.errors import InputError

BOLTZMANN_EV_PER_K = 8.617333262e-5
ZERO_CELSIUS_K = 273.15
_OLDEST = 5000


def end_of_life_age(end: EndOfLife, setting: str = "end_of_life") -> int:
    """Return the first whole age at which the end of life is reached. `setting` is named in errors."""
    if end.age is not None:
        age = end.age
    elif end.table is not None:
        age = _age_in_table(end.table, end.level)
    elif end.normal is not None:
        age = normal_through(*end.normal).inv_cdf(end.level)
    else:
        assert end.load is not None
        age = mean_life_years(end.load, setting) * (1 + end.load.scatter * NormalDist().inv_cdf(end.level))
    if age < 1:
        raise InputError(
            f"{setting} gives an end of life at {age:.2g} years. Check its figures and their units."
        )
    return math.ceil(min(age, _OLDEST) - 1e-6)


def _age_in_table(table: list[DegradationPoint], level: float) -> float:
    reached = next(position for position, point in enumerate(table) if point.degraded >= level)
    if reached == 0:
        return table[0].age
    before, after = table[reached - 1 : reached + 1]
    return before.age + (after.age - before.age) * (level - before.degraded) / (
        after.degraded - before.degraded
    )


def normal_through(first: DegradationPoint, second: DegradationPoint) -> NormalDist:
    """Return the normal distribution of life whose cumulative curve passes through both points."""
    z_first, z_second = (NormalDist().inv_cdf(point.degraded) for point in (first, second))
    deviation = (second.age - first.age) / (z_second - z_first)
    return NormalDist(first.age - z_first * deviation, deviation)


def conductor_temperature_c(load: LoadAgeing, season: Season) -> float:
    """Return the steady temperature θ = soil + rated rise × (I / rated I)² × R(θ) / R(rated θ).

    Resistance R is linear in θ. The result is infinite if the heating runs away.
    """
    alpha, rated = load.resistance_per_k, load.rated_temperature_c
    loading = season.current_a / load.rated_current_a
    rise_at_20 = (rated - load.rated_soil_temperature_c) * loading * loading / (1 + alpha * (rated - 20))
    if rise_at_20 * alpha >= 1:
        return math.inf
    return (season.soil_temperature_c + rise_at_20 * (1 - 20 * alpha)) / (1 - rise_at_20 * alpha)


def mean_life_years(load: LoadAgeing, setting: str = "end_of_life") -> float:
    """Sum the seasons' damage by Miner's rule.

    Life at temperature T is L₀ exp[(E / k)(1 / T - 1 / T₀)] × (stress ratio)^-n: Arrhenius and inverse power.
    """
    damage = 0.0
    for number, season in enumerate(load.seasons, 1):
        temperature = conductor_temperature_c(load, season)
        if temperature > 300:
            raise InputError(
                f"{setting}: season {number} would heat the conductor past 300 °C. "
                "Check its current_a against rated_current_a."
            )
        cooler = 1 / (temperature + ZERO_CELSIUS_K) - 1 / (load.rated_temperature_c + ZERO_CELSIUS_K)
        damage += season.months / 12 * math.exp(-load.activation_energy_ev / BOLTZMANN_EV_PER_K * cooler)
    return load.rated_life_years / (damage * load.stress_ratio**load.endurance_exponent)
