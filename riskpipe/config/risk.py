"""What failures and replacements cost."""

from collections.abc import Iterator, Sequence
from typing import Literal, Self, TypeVar

from pydantic import Field, model_validator

from riskpipe.config.base import Money, Positive, Section, Voltage


class RiskSettings(Section):
    """How forecasts become risk."""

    horizon_years: int = Field(5, ge=1, le=50)
    """The years over which expected failures and risk are summed."""
    benefit_years: int = Field(20, ge=1, le=100)
    """Every replacement's benefit is counted up to this many years after the plan starts."""
    discount_rate: float = Field(0.04, ge=0, lt=1)
    """The yearly real discount rate, for benefits and policies."""
    outage_hours: Positive | None = None
    """How long a failure keeps customers off supply, where `restoration.repair_hours` is not set. By default
    the log's mean, or 2 hours if it has none."""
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


class LevelCosts(ClassCosts):
    """Costs for one voltage level. What is left out is as in `[costs.classes]`, or else in `[costs]`."""

    classes: dict[str, ClassCosts] = {}
    """Costs by `cost_class` or `material` within this level."""


class GroupCosts(Section):
    """What an interruption costs one group of customers."""

    per_kw: Money = 0
    """Per kW of mean load interrupted."""
    per_kwh: Money = 0
    """Per kWh not supplied."""


class PricedEffect(Section):
    """A sum of money for each cable: the amount of its class, times a register column if one is named."""

    amount: Money | None = None
    """The sum for cables of no listed class. By default 0 where `classes` are listed, and else 1."""
    classes: dict[str, Money] = {}
    """Other amounts, by the cable's value in `class_column`."""
    class_column: str = "material"
    """The register column whose values `classes` lists, such as `cost_class`, `region` or your own."""
    column: str | None = None
    """A register column of numbers that multiplies the amount. With no amount, it holds the sums."""
    per: Literal["cable", "segment", "km", "customer"] = "cable"
    """What the amount is for. `cable` takes the mean of `column` over the cable's segments, and `segment`
    adds them up. `km` multiplies by the length. `customer`, for a consequence, by the customers cut off."""

    @model_validator(mode="after")
    def _is_priced(self) -> Self:
        if self.amount is None and not self.classes and self.column is None:
            raise ValueError("give an amount, classes or a column")
        if self.per == "segment" and self.column is None:
            raise ValueError('per = "segment" adds up a register column: name it as column')
        return self


class Consequence(PricedEffect):
    """What each failure costs, besides the repair and the customers' loss."""

    kind: Literal["safety", "environment", "compensation", "other"]
    """The heading under which the results show it. Entries of one kind add up."""
    after_hours: float = Field(0, ge=0)
    """With `per = "customer"`: only those count who are off supply for longer than this."""

    @model_validator(mode="after")
    def _hours_are_for_customers(self) -> Self:
        if self.after_hours and self.per != "customer":
            raise ValueError('after_hours counts customers: add per = "customer"')
        return self


class Gain(PricedEffect):
    """What a replacement saves in every year, besides failures."""

    kind: Literal["losses", "reinforcement", "other"]
    """The heading under which the results show it. Entries of one kind add up."""

    @model_validator(mode="after")
    def _is_not_by_customer(self) -> Self:
        if self.per == "customer":
            raise ValueError('a gain is per cable, segment or km. For customers, set column = "customers"')
        return self


Effect = TypeVar("Effect", bound=PricedEffect)


def numbered(name: str, entries: Sequence[Effect]) -> Iterator[tuple[str, Effect]]:
    """Each entry of a list in `[costs]`, with the name by which `--set` and messages know it."""
    return ((f"costs.{name}.{number}", entry) for number, entry in enumerate(entries, start=1))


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
    shortest_job_m: float = Field(5, ge=0, le=100)
    """A shorter cable is a stub, and is replaced with the cable that it continues. One that continues none
    costs as much as this length does."""
    fault_location_per_km: Money = 0
    """Finding a fault, per km of the failed cable."""
    classes: dict[str, ClassCosts] = {}
    """Costs by the register's `cost_class`, or by `material` where it has none."""
    levels: dict[Voltage, LevelCosts] = {}
    """Costs by voltage level, such as `[costs.levels."11 kV"]`. They come before `classes`."""
    customer_groups: dict[str, GroupCosts] = {}
    """Interruption costs by `customer_group`. Other customers are priced at `customer_hour`."""
    consequences: list[Consequence] = []
    """Further costs of each failure: safety, the environment, compensation."""
    gains: list[Gain] = []
    """Yearly gains of replacing: lower losses, a reinforcement avoided."""

    @property
    def register_columns(self) -> dict[str, str]:
        """The register columns that these prices rest on, each with a setting that names it."""
        return {
            name: f"{setting}.{key}"
            for entries in ("consequences", "gains")
            for setting, entry in numbered(entries, getattr(self, entries))
            for key in ("class_column", "column")
            if (name := getattr(entry, key)) is not None
        }

    @model_validator(mode="after")
    def _replacing_is_not_free(self) -> Self:
        if self.replacement_per_m + self.installation_per_m + self.replacement_fixed == 0:
            raise ValueError("replacing a cable would cost nothing: set replacement_per_m above 0")
        return self
