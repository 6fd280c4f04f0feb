"""What failures and replacements cost."""

from typing import Self

from pydantic import Field, model_validator

from riskpipe.config.base import Money, Positive, Section


class RiskSettings(Section):
    """How forecasts become risk."""

    horizon_years: int = Field(5, ge=1, le=50)
    """The years over which expected failures and risk are summed."""
    benefit_years: int = Field(20, ge=1, le=100)
    """Every replacement's benefit is counted up to this many years after the plan starts."""
    discount_rate: float = Field(0.04, ge=0, lt=1)
    """The yearly real discount rate, for benefits and policies."""
    outage_hours: Positive | None = None
    """How long a failure keeps customers off supply. By default the log's mean, or 2 hours if it has none."""
    reference_impact: Positive | None = None
    """The impact against which criticality bands are set. By default, the fleet's mean."""
    expected_life_years: Positive = 80
    """The expected life behind the age-based health score."""
    expected_life_by_material: dict[str, Positive] = {}
    """The expected life in years of each material that differs from `expected_life_years`."""
    health_k: Positive | None = None
    """K of the health curve, in failures per km-year. By default it is calibrated to the fleet's forecast."""


class ClassCosts(Section):
    """Costs for one class of cable. What is left out is as in `[costs]`."""

    replacement_per_m: Money | None = None
    """The cable, per metre."""
    installation_per_m: Money | None = None
    """Digging and laying, per metre."""
    replacement_fixed: Money | None = None
    """A sum for each cable replaced."""
    repair: Money | None = None
    """A sum for each failure."""
    fault_location_per_km: Money | None = None
    """Finding a fault, per km of the failed cable."""


class GroupCosts(Section):
    """What an interruption costs one group of customers."""

    per_kw: Money = 0
    """Per kW of mean load interrupted."""
    per_kwh: Money = 0
    """Per kWh not supplied."""


class Costs(Section):
    """Prices, all in one currency. A run warns of any of the first three that is left at its placeholder."""

    replacement_per_m: Money = 110
    """Replacing a metre of cable."""
    repair: Money = 3500
    """Repairing one failure."""
    customer_hour: Money = 25
    """Society's cost of one customer off supply for an hour."""
    installation_per_m: Money = 0
    """Digging and laying, per metre, where `replacement_per_m` leaves them out."""
    replacement_fixed: Money = 0
    """A sum for each cable replaced."""
    fault_location_per_km: Money = 0
    """Finding a fault, per km of the failed cable."""
    classes: dict[str, ClassCosts] = {}
    """Costs by the register's `cost_class`, or by `material` where it has none."""
    customer_groups: dict[str, GroupCosts] = {}
    """Interruption costs by `customer_group`. Other customers are priced at `customer_hour`."""

    @model_validator(mode="after")
    def _replacing_is_not_free(self) -> Self:
        if self.replacement_per_m + self.installation_per_m + self.replacement_fixed == 0:
            raise ValueError("replacing a cable would cost nothing: set replacement_per_m above 0")
        return self
