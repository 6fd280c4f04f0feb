"""Maintenance and inspection policies: the three sections of a run's configuration."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from riskpipe.config.base import Money, Positive, Section, Share
from riskpipe.config.degradation import EndOfLife
from riskpipe.spelling import class_key

PolicyModel = Literal["immediate", "published"]
Name = Annotated[str, Field(pattern=r"^\w[\w ./()+-]*$")]
Days = Annotated[int, Field(ge=1, le=7300)]
MAX_MAST_COMPONENTS = 30


def refuse_repeats(names: list[str], what: str) -> None:
    folded = [class_key(name) for name in names]
    for position, name in enumerate(folded):
        if name in folded[:position]:
            raise ValueError(f"two {what} are named '{names[position]}': give each its own name")


class PreventiveEffect(Section):
    """What one preventive method achieves."""

    name: str = "maintenance"
    """What the method is called."""
    detection: Share
    """The share of coming failures whose cause the method finds."""
    success: Share = 1
    """The share of those causes that it then removes."""


class PreventiveMethod(PreventiveEffect):
    """A priced preventive method. All that apply to a cable are done together: effects and costs add."""

    cost: Money = 0
    """Per cable: the test and the repair of what it finds."""
    cost_per_m: Money = 0
    """Per metre of cable, on top of `cost`."""
    materials: list[str] | None = None
    """The materials that it works on. By default, all."""

    @model_validator(mode="after")
    def _is_priced(self) -> Self:
        if self.cost + self.cost_per_m == 0:
            raise ValueError(f"'{self.name}' has no price: set cost or cost_per_m above 0")
        return self


class PolicySettings(Section):
    """When to keep, maintain or replace each cable, if money were no limit."""

    model: PolicyModel = "immediate"
    """`immediate`: a failure is repaired at once. `published`: the slower model of Sachan and Zhou (2019)."""
    horizon_years: int = Field(40, ge=1, le=100)
    """The years that the policy covers. It is lengthened if it would end with the plan or before it."""
    preventive: list[PreventiveMethod] = []
    """The priced preventive methods. With none, a cable is only kept or replaced."""
    end_of_life: dict[str, EndOfLife] = {}
    """By material, when a cable must be replaced; `default` stands for the others. Unless set, never."""
    min_probability: Share = 0
    """Maintenance and replacement are offered only from this yearly probability of failure."""
    max_rejuvenation_years: int = Field(10, ge=0, le=100)
    """How far maintenance can bring a cable's effective age below its calendar age."""
    credit_remaining_life: bool = True
    """Value the life that is left at the horizon, so that the horizon does not steer the advice."""


class InspectedComponent(Section):
    """A part of an HV circuit that is inspected on its own schedule."""

    name: Name
    """As in the `component` column of the logs."""
    failure_cost: Money
    """One failure: lost energy, labour and parts."""
    current_interval_days: Days
    """The interval in use today."""
    max_interval_days: Days
    """The longest interval allowed."""
    inspection_cost: Money | None = None
    """One inspection of this component on one circuit, where it differs from the general figure."""


class CircuitComponent(InspectedComponent):
    """A part of an HV circuit that is inspected on its own schedule."""

    share: Share | None = None
    """Its share of all defects. Give it for every component, or for none to take it from the failure log."""


class AgeCohort(Section):
    """The circuits from one age up to the next cohort's."""

    from_age_years: float = Field(ge=0, le=200)
    """The age at which a circuit enters the cohort. The first cohort starts at 0."""
    defects_per_circuit_year: Positive | None = None
    """Defects arising on one circuit in a year (365 α). By default it is fitted."""
    delay_rate_per_day: Positive | None = None
    """One over the mean number of days from defect to failure (λ). By default it is fitted."""

    @model_validator(mode="after")
    def _defects_come_with_a_delay(self) -> Self:
        if self.defects_per_circuit_year and not self.delay_rate_per_day:
            raise ValueError("defects_per_circuit_year needs delay_rate_per_day beside it")
        return self


class CircuitSettings(Section):
    """Inspection intervals of HV circuits, by delay time."""

    detection: float = Field(0.65, gt=0, le=1)
    """The share of the defects present that an inspection removes (β)."""
    inspection_cost: Money
    """One inspection of one component on one circuit."""
    components: list[CircuitComponent] = Field(min_length=1, max_length=50)
    """The parts of a circuit."""
    cohorts: list[AgeCohort] = Field([AgeCohort(from_age_years=0)], min_length=1, max_length=50)
    """The age cohorts, youngest first. By default all circuits form one."""
    start: date | None = None
    """The first day on which the circuits' logs are complete. By default it is taken from them."""
    end: date | None = None
    """Their last day. By default `observation.end`, or else the last date in them."""
    share_prior_failures: float = Field(5, ge=0)
    """How many failures the pooled shares count for, when a cohort's shares are shrunk towards them."""
    max_delay_ratio: float = Field(10, gt=1)
    """A fitted delay is used only if its upper 95% limit is at most this many times its lower."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        refuse_repeats([component.name for component in self.components], "components")
        ages = [cohort.from_age_years for cohort in self.cohorts]
        if ages[0] != 0 or ages != sorted(set(ages)):
            raise ValueError("the cohorts' from_age_years must start at 0 and rise")
        shares = [component.share for component in self.components if component.share is not None]
        if shares and (len(shares) < len(self.components) or abs(sum(shares) - 1) > 1e-6):
            raise ValueError("give every component a share, adding up to 1, or give none")
        if self.start and self.end and self.start >= self.end:
            raise ValueError("start must come before end")
        return self


class MastCosts(Section):
    """What a visit to a mast and a failure cost."""

    inspection: Money
    """One inspection of the whole mast."""
    setup: Money
    """Bringing the crew: once for all renewals after an inspection, and once for each failure."""
    failure: Money
    """The outage when a component fails, for a mast with no `failure_cost` of its own."""


class DeterioratingComponent(Section):
    """A part of a mast. State 1 is new, and the last state is failed."""

    name: Name
    """What the component is called. A register holds its state in the column `state_<name>`."""
    cost: Money
    """Renewing it."""
    end_cost: list[Money] | None = None
    """What is charged at the horizon in each state but the failed one. By default, nothing."""
    deterioration: list[list[Share]] = Field(min_length=2, max_length=20)
    """Row i gives the chances of being in each state a year after being in state i."""

    @model_validator(mode="after")
    def _is_a_markov_chain(self) -> Self:
        states = len(self.deterioration)
        for number, row in enumerate(self.deterioration, 1):
            place = f"row {number} of the deterioration of '{self.name}'"
            if len(row) != states:
                raise ValueError(f"{place} has {len(row)} entries, but the matrix has {states} rows")
            if abs(sum(row) - 1) > 1e-6:
                raise ValueError(f"{place} sums to {sum(row):.7g}: make it sum to 1")
        if self.deterioration[-1][-1] < 1 - 1e-6:
            raise ValueError(
                f"row {states} of the deterioration of '{self.name}' is the failed state: "
                "it must be zeros and a final 1"
            )
        if self.end_cost is not None and len(self.end_cost) != states - 1:
            raise ValueError(
                f"end_cost of '{self.name}' needs {states - 1} entries, one for each state but the failed one"
            )
        return self


class MastComponent(DeterioratingComponent):
    """A part of a mast. State 1 is new, and the last state is failed."""

    mast_types: list[str] | None = None
    """The values of `mast_type` that have this component. By default, all masts have it."""


class MastProgramme(Section):
    """What a register of masts and a single case have in common."""

    horizon_years: int = Field(50, ge=1, le=200)
    """The years over which costs are summed. They are not discounted."""
    max_interval_years: int = Field(10, ge=1, le=50)
    """The longest time allowed between inspections."""
    costs: MastCosts
    """Inspection, setup and failure."""
    max_exact_states: int = Field(4**10, ge=1, le=4**11)
    """A mast with more combinations of working states than this goes to the pair heuristic, with a notice."""


class MastSettings(MastProgramme):
    """Inspection and renewal of masts."""

    components: list[MastComponent] = Field(min_length=1, max_length=200)
    """The parts of a mast. A name may return for other `mast_types`."""
    policy: Literal["sequential", "periodic", "heuristic"] = "sequential"
    """`sequential` sets each next interval anew; `periodic` has one interval; `heuristic` solves pairs."""
    max_failure_costs: int = Field(100, ge=1)
    """More distinct failure costs than this are rounded to two digits, so that masts share policies."""
