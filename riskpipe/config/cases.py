"""The case files of the commands `policy`, `inspection` and `mast`."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from riskpipe.config.base import Money, Positive, Section, Share
from riskpipe.config.degradation import EndOfLife
from riskpipe.config.maintenance import (
    MAX_MAST_COMPONENTS,
    Days,
    DeterioratingComponent,
    InspectedComponent,
    MastProgramme,
    PolicyModel,
    PreventiveEffect,
    refuse_repeats,
)

NotNegative = Annotated[float, Field(ge=0)]


class CaseCurve(Section):
    """A failure curve: a power law, or a table that is joined by straight lines and level past its end."""

    scale_years: float | None = Field(None, ge=0.1)
    """Expected failures up to age a are (a / scale_years) ^ shape."""
    shape: float | None = Field(None, gt=0, le=50)
    """Above 1, failures grow more frequent with age."""
    ages: list[NotNegative] | None = Field(None, min_length=1)
    """The table's ages, rising from 0."""
    failures_per_year: list[NotNegative] | None = None
    """Expected failures in the year that begins at each age."""
    failure_probability: list[Annotated[float, Field(ge=0, lt=1)]] | None = None
    """Or the chance of at least one failure in that year."""

    @model_validator(mode="after")
    def _is_one_curve(self) -> Self:
        given = {name for name in type(self).model_fields if getattr(self, name) is not None}
        if given not in (
            {"scale_years", "shape"},
            {"ages", "failures_per_year"},
            {"ages", "failure_probability"},
        ):
            raise ValueError(
                "give scale_years and shape, or ages with failures_per_year or failure_probability"
            )
        if self.ages is not None:
            if self.ages[0] != 0 or self.ages != sorted(set(self.ages)):
                raise ValueError("ages must start at 0 and rise")
            if len(self.failures_per_year or self.failure_probability or []) != len(self.ages):
                raise ValueError(f"the table has {len(self.ages)} ages, and needs as many values")
        return self


class CaseMethod(PreventiveEffect):
    """A preventive method. All are done together: effects and costs add."""

    cost: Money | None = None
    """The test and the repair of what it finds, on top of `costs.preventive`."""


class CaseCustomers(Section):
    """A group of customers who lose supply when the cable fails."""

    name: str = ""
    """What the group is called."""
    mean_kw: NotNegative
    """The whole group's mean load."""
    per_kw: Money = 0
    """The cost per kW interrupted."""
    per_kwh: Money = 0
    """The cost per kWh not supplied."""


class CaseCosts(Section):
    """The prices of one cable."""

    failure: Money | None = None
    """The customers' loss in one failure. Or give `customer_groups`."""
    repair: Money
    """Repairing one failure."""
    preventive: Money | None = None
    """One round of all preventive methods."""
    replacement: Money
    """The new cable, laid."""


class PolicyCase(Section):
    """One cable.

    >>> import riskpipe
    >>> riskpipe.load_model("examples/cable_policy.toml", PolicyCase).model
    'immediate'
    """

    model: PolicyModel = "immediate"
    """`immediate`: a failure is repaired at once. `published`: the slower model of Sachan and Zhou (2019)."""
    age: int = Field(ge=0, le=200)
    """Today, in whole years."""
    horizon_years: int = Field(ge=1, le=200)
    """The years that the policy covers."""
    discount_rate: float = Field(0, ge=0, lt=1)
    """The yearly real discount rate."""
    end_of_life_age: Positive | None = None
    """The calendar age at which the cable must be replaced."""
    end_of_life: EndOfLife | None = None
    """Or that age from degradation."""
    min_probability: Share = 0
    """Maintenance and replacement are offered only from this yearly probability of failure."""
    max_rejuvenation_years: int | None = Field(None, ge=0, le=200)
    """How far effective age may fall below calendar age. If set, the replacement is not maintained."""
    credit_remaining_life: bool = False
    """Value the life that is left at the horizon."""
    old: CaseCurve
    """The present cable's failures."""
    new: CaseCurve
    """Its replacement's failures."""
    preventive: list[CaseMethod] = []
    """One method as `[preventive]`, or several as `[[preventive]]`."""
    customer_groups: list[CaseCustomers] = []
    """Who loses supply, in place of `costs.failure`."""
    outage_hours: Positive | None = None
    """How long a failure keeps `customer_groups` off supply."""
    costs: CaseCosts
    """The prices."""

    @field_validator("preventive", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        return [given] if isinstance(given, dict) else given

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.end_of_life_age and self.end_of_life:
            raise ValueError("give end_of_life_age or [end_of_life], not both")
        if (self.costs.failure is None) != bool(self.customer_groups):
            raise ValueError("give either costs.failure or [[customer_groups]]")
        if bool(self.customer_groups) != bool(self.outage_hours):
            raise ValueError("[[customer_groups]] and outage_hours go together: give both or neither")
        if self.costs.preventive is None and any(method.cost is None for method in self.preventive):
            raise ValueError("maintenance has no price: give costs.preventive, or each method a cost")
        if self.costs.preventive is not None and not self.preventive:
            raise ValueError("costs.preventive needs a [preventive] table with the method's detection")
        if sum(method.detection for method in self.preventive) > 1 + 1e-9:
            raise ValueError(
                "the preventive methods' detection adds up to more than 1: count each cause once"
            )
        return self


class CaseCohort(Section):
    """A group of circuits of like age. Give its two rates, or its history to fit them from."""

    name: str
    """What the cohort is called."""
    circuits: int = Field(ge=1)
    """How many circuits it has."""
    defects_per_day: NotNegative | None = None
    """Defects arising in the whole cohort (α)."""
    delay_rate_per_day: Positive | None = None
    """One over the mean number of days from defect to failure (λ)."""
    failures: dict[str, Annotated[int, Field(ge=0)]]
    """The failures seen, by component. They set the components' shares."""
    failure_days: list[NotNegative] | None = None
    """To fit the rates: when each failure came, in days from the first inspection."""
    inspection_interval_days: Days | None = None
    """To fit the rates: how far apart the inspections were."""
    observed_days: float | None = Field(None, gt=0, le=40_000)
    """To fit the rates: how long the cohort was watched, from the first inspection."""

    @model_validator(mode="after")
    def _has_rates_or_history(self) -> Self:
        history = [
            part is not None
            for part in (self.failure_days, self.inspection_interval_days, self.observed_days)
        ]
        given = self.defects_per_day is not None
        if any(history) != all(history) or (not self.delay_rate_per_day if given else not any(history)):
            raise ValueError(
                "give defects_per_day and delay_rate_per_day, "
                "or failure_days, inspection_interval_days and observed_days to fit them from"
            )
        if self.failure_days and self.observed_days and max(self.failure_days) > self.observed_days:
            raise ValueError(f"a failure on day {max(self.failure_days):g} lies after observed_days")
        if not sum(self.failures.values()) and (self.defects_per_day or self.failure_days):
            raise ValueError("failures holds no failure, so the components have no shares: give their counts")
        return self


class InspectionCase(Section):
    """Cohorts of HV circuits."""

    detection: Share
    """The share of the defects present that an inspection removes (β)."""
    inspection_cost: Money
    """One inspection of one component on one circuit."""
    components: list[InspectedComponent] = Field(min_length=1, max_length=50)
    """The parts of a circuit."""
    cohorts: list[CaseCohort] = Field(min_length=1, max_length=200)
    """The groups of circuits."""
    max_delay_ratio: float = Field(10, gt=1)
    """A fitted delay is used only if its upper 95% limit is at most this many times its lower."""

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        names = [component.name for component in self.components]
        refuse_repeats(names, "components")
        refuse_repeats([cohort.name for cohort in self.cohorts], "cohorts")
        for cohort in self.cohorts:
            for name in sorted(cohort.failures.keys() - set(names)):
                raise ValueError(
                    f"cohort '{cohort.name}' has failures of '{name}', which is not among {names}"
                )
        return self


class CaseComponent(DeterioratingComponent):
    """A part of a mast. State 1 is new, and the last state is failed."""

    state: int = 1
    """Its state at the first inspection."""

    @model_validator(mode="after")
    def _is_working(self) -> Self:
        if not 1 <= self.state < len(self.deterioration):
            raise ValueError(
                f"state {self.state} of '{self.name}' is out of range: its working states are 1 to "
                f"{len(self.deterioration) - 1}, and a failed component is renewed to state 1"
            )
        return self


class MastRule(Section):
    """A rule of your own: inspect at one interval, and renew a component from a given state on."""

    name: str
    """What the rule is called."""
    interval_years: int = Field(ge=1, le=200)
    """The time between inspections."""
    renew_at: int | dict[str, int] = {}
    """One state for all components, or one by name. A component that is left out runs to failure."""


class MastCase(MastProgramme):
    """One mast."""

    components: list[CaseComponent] = Field(min_length=1, max_length=MAX_MAST_COMPONENTS)
    """Its parts."""
    rules: list[MastRule] = Field([], max_length=50)
    """Rules to compare with the optimal policies."""
    simulations: int = Field(10_000, ge=100, le=1_000_000)
    """How many lives of the mast are simulated under each policy."""
    seed: int = Field(0, ge=0)
    """Fixes the simulation's random numbers."""

    @model_validator(mode="after")
    def _rules_fit(self) -> Self:
        failed = {component.name: len(component.deterioration) for component in self.components}
        refuse_repeats([component.name for component in self.components], "components")
        for rule in self.rules:
            states = (
                rule.renew_at if isinstance(rule.renew_at, dict) else dict.fromkeys(failed, rule.renew_at)
            )
            for name, state in states.items():
                if name not in failed:
                    raise ValueError(f"rule '{rule.name}' names '{name}', which is not among {list(failed)}")
                if not 1 <= state <= failed[name]:
                    raise ValueError(
                        f"rule '{rule.name}': '{name}' has states 1 to {failed[name]}, not {state}"
                    )
        return self
