"""When a cable's insulation is spent."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from riskpipe.config.base import Positive, Section, Share

Celsius = Annotated[float, Field(gt=-60, lt=300)]


class DegradationPoint(Section):
    """How much of the insulation is degraded at one age."""

    age: float = Field(ge=0, le=1000)
    """In years."""
    degraded: Share
    """The share that is degraded."""


class Season(Section):
    """A part of the year with one load and one soil temperature."""

    months: Positive
    """Its length. The seasons add up to 12 months."""
    current_a: float = Field(ge=0)
    """The load current."""
    soil_temperature_c: Celsius
    """The undisturbed soil at the cable's depth."""


class LoadAgeing(Section):
    """Electro-thermal ageing. The constants belong to your cable: take them from its maker or from tests."""

    seasons: list[Season] = Field(min_length=1)
    """The yearly cycle of load and soil temperature."""
    rated_current_a: Positive
    """The current that brings the conductor to `rated_temperature_c`."""
    rated_temperature_c: Celsius
    """The conductor's temperature at the rated current."""
    rated_soil_temperature_c: Celsius
    """The soil temperature that the rating assumes."""
    rated_life_years: Positive
    """The mean life at the rated temperature and the design electric stress."""
    activation_energy_ev: float = Field(gt=0, le=5)
    """Arrhenius' activation energy of the insulation."""
    scatter: float = Field(ge=0, le=1)
    """The standard deviation of life, as a share of its mean."""
    stress_ratio: float = Field(1, ge=0.01, le=100)
    """The electric stress in service over the design stress."""
    endurance_exponent: float = Field(0, ge=0, le=50)
    """Life falls with this power of `stress_ratio`."""
    resistance_per_k: float = Field(0.00393, ge=0, le=0.01)
    """The conductor's temperature coefficient of resistance at 20 °C. The default is copper's."""

    @model_validator(mode="after")
    def _is_physical(self) -> Self:
        months = sum(season.months for season in self.seasons)
        if abs(months - 12) > 1e-6:
            raise ValueError(f"the seasons last {months:g} months: make them add up to 12")
        if self.rated_temperature_c <= self.rated_soil_temperature_c:
            raise ValueError("rated_temperature_c must be above rated_soil_temperature_c")
        if self.stress_ratio != 1 and not self.endurance_exponent:
            raise ValueError("stress_ratio has no effect without endurance_exponent: set both")
        return self


class EndOfLife(Section):
    """The age at which a cable must be replaced. Give one of `age`, `table`, `normal` and `load`."""

    age: Positive | None = None
    """The age itself, in years."""
    table: list[DegradationPoint] | None = Field(None, min_length=2)
    """Degradation by age, joined by straight lines."""
    normal: list[DegradationPoint] | None = Field(None, min_length=2, max_length=2)
    """Two points on a normal curve of degradation."""
    load: LoadAgeing | None = None
    """Degradation worked out from load and soil temperature."""
    level: float = Field(0.998, gt=0, le=1)
    """Life ends when this share of the insulation is degraded."""

    @model_validator(mode="after")
    def _has_one_answer(self) -> Self:
        if sum(way is not None for way in (self.age, self.table, self.normal, self.load)) != 1:
            raise ValueError("give exactly one of age, table, normal and load")
        for earlier, later in pairwise(self.table or self.normal or []):
            if later.age <= earlier.age or later.degraded < earlier.degraded:
                raise ValueError(f"after age {earlier.age:g}, ages must rise and degradation must not fall")
        if self.table and not self.table[0].degraded <= self.level <= self.table[-1].degraded:
            raise ValueError(f"the table does not span the level {self.level:g}: extend it, or change level")
        if self.normal and not 0 < self.normal[0].degraded < self.normal[1].degraded < 1:
            raise ValueError("the two points of a normal curve must differ, and lie between 0 and 1")
        if self.level == 1 and (self.normal or self.load):
            raise ValueError("a normal curve never reaches 1: set level below it")
        return self
