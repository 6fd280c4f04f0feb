"""The investment plan, its constraints and its scenarios."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    field_validator,
    model_serializer,
    model_validator,
)

from riskpipe.config.base import FilePath, Money, Positive, Section, Share
from riskpipe.config.inputs import Input, Source
from riskpipe.errors import suggestion

PLAN, DO_NOTHING, OLDEST_FIRST = "plan", "do nothing", "oldest first"
PAST_FAILURES_FIRST = "past failures first"
"""The names of the alternatives that every run compares."""

CableId = Annotated[str, BeforeValidator(lambda given: str(given) if type(given) is int else given)]
Kilometres = Annotated[float, Field(ge=0)]
Programme = Literal["budget", "risk_limit", "joint_works"]


class RegionLimits(Section):
    """Limits on the cost of the cables replaced in one region. Mobilisation belongs to no region."""

    min_total: Money | None = None
    """The least to spend over all plan years."""
    max_total: Money | None = None
    """The most to spend over all plan years."""
    min_per_year: Money | list[Money] | None = None
    """The least to spend in each year: one sum, or a list with one per year."""
    max_per_year: Money | list[Money] | None = None
    """The most to spend in each year: one sum, or a list with one per year."""


class DecisionSource(Source):
    """The planner's decisions: an edited workbook or GeoPackage, or any table of them."""

    plan_folder: FilePath | None = None
    """The output folder whose project ids are meant, for a table that does not list the projects' cables. By
    default the folder that is replanned, or the one that the run replaces."""


class PlanChoices(Section):
    """The settings of a plan that a scenario may change."""

    programme: Programme | None = None
    """`budget`: most benefit within the limits. `risk_limit`: least cost that meets the risk limit.
    `joint_works`: most benefit, replacing only where and when others dig. By default `risk_limit` if a risk
    limit is set, else `budget`."""
    benefit: Literal["risk", "customer_minutes", "life_cycle"] = "risk"
    """What counts as benefit: discounted risk avoided, discounted customer minutes avoided, or the cable
    policy's life-cycle saving, which is net of the replacement's cost."""
    budget_per_year: Money | list[Money] | None = None
    """One sum for every year, or a list with one per year. With no budget and no limit on kilometres, the
    plan holds every project that pays for itself."""
    budget_total: Money | None = None
    """One sum for all plan years together."""
    km_per_year: Kilometres | list[Kilometres] | None = None
    """The most that can be laid: one length for every year, or a list with one per year."""
    risk_limit: Money | None = None
    """The most risk that may remain in the whole network."""
    risk_limit_share: Share | None = None
    """The same limit as a share of the risk of doing nothing: 0.9 asks for 10% less."""
    risk_limit_period: Literal["horizon", "last_year"] = "horizon"
    """Whether the limit is on the risk summed over `risk.horizon_years`, or on the last plan year's."""
    mobilisation_cost: Money = 0
    """Paid once for each project: a set of adjoining cables that are replaced in one year."""
    fund_below_cost: bool = True
    """Whether money may go to projects whose net present value is below 0. They are flagged either way."""
    smallest_project_m: Positive | None = None
    """No project is shorter, unless it holds a cable that is required."""
    largest_project_m: Positive | None = None
    """No project is longer, unless it is one cable that is required."""
    regions: dict[str, RegionLimits] = {}
    """Floors and caps by region name, from the register's `region` or from `region_areas`."""
    must_replace: list[CableId] = []
    """Cables to replace in some plan year."""
    must_not_replace: list[CableId] = []
    """Cables to leave alone."""
    committed: dict[str, int] = {}
    """Work already agreed: cable id = calendar year. It is paid from that year's budget. Work before
    `first_year` is taken as done, and is not paid from the plan's."""
    joint_works: Input | None = None
    """Areas where another utility digs, with the columns `year`, `saving` and `name`."""
    joint_saving: Share = 0.3
    """The share of the cost saved in an open trench, for joint works that give no `saving`."""
    joint_within_m: float = Field(0, ge=0)
    """How far outside a joint work a cable can still share its trench. Works drawn as lines need this."""
    closed_areas: Input | None = None
    """Areas closed to digging, with the columns `first_year`, `last_year` and `name`."""

    @model_validator(mode="after")
    def _one_risk_limit(self) -> Self:
        if self.risk_limit is not None and self.risk_limit_share is not None:
            raise ValueError("give risk_limit or risk_limit_share, not both")
        return self

    @property
    def has_risk_limit(self) -> bool:
        return self.risk_limit is not None or self.risk_limit_share is not None

    @property
    def chosen_programme(self) -> Programme:
        return self.programme or ("risk_limit" if self.has_risk_limit else "budget")


class Scenario(PlanChoices):
    """An alternative plan. It takes every setting that it does not give from `[plan]`."""

    name: str = Field(min_length=1)
    """What the results call it."""
    without: list[str] = []
    """Settings of `[plan]` that this scenario drops, such as `["budget_per_year", "joint_works"]`."""

    @field_validator("without")
    @classmethod
    def _known_settings(cls, names: list[str]) -> list[str]:
        known = PlanChoices.model_fields
        for name in names:
            if name not in known:
                raise ValueError(f"'{name}' is not a setting a scenario can drop.{suggestion(name, known)}")
        return names

    @model_serializer(mode="wrap")
    def _only_what_was_given(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """A default that was written out would override `[plan]` when read back."""
        return {key: value for key, value in handler(self).items() if key in self.model_fields_set}


class PlanSettings(PlanChoices):
    """The replacement plan."""

    first_year: int | None = None
    """The first year in which work can be done. By default, the year after the observation period."""
    years: int = Field(5, ge=1, le=30)
    """How many years the plan covers."""
    region_areas: Input | None = None
    """Polygons with a `region` column, for cables that have no region in the register."""
    losing_cables: Literal["any", "links"] | None = None
    """With `fund_below_cost = false`, which cables that lose money by themselves a project may hold. `any`:
    all that it can carry and still pay. `links`: only those that save more mobilisation than they lose. By
    default `any` if the cables are so few that the best such plan can be proven, and otherwise `links`."""
    gap: Share | None = None
    """The search stops once the plan is proven to be within this share of the best possible. By default
    0.0001, or 0.001 with a mobilisation cost or project sizes. A plan with at most 200 pairs of cable and
    year to choose from (100 with those settings) is solved exactly."""
    effort: int = Field(1, ge=1, le=1000)
    """Multiplies the work that the solver may do to reach `gap`. It counts steps, not seconds, so a slower
    machine gives the same plan."""
    time_limit_s: Positive = 600
    """A last resort for each call of the solver. A plan that was cut short by it is reported as such."""
    budget_curve: list[Annotated[float, Field(ge=0)]] = Field([0.25, 0.5, 0.75, 1.5, 2], max_length=50)
    """The multiples of the budget at which the budget curve is worked out, beside 0 and 1."""
    draws: int = Field(20, ge=0, le=10_000)
    """How often the forecast's uncertainty is drawn, to see which cables stay in the plan."""
    seed: int = Field(0, ge=0)
    """The seed of those draws, and of the renewal outlook's limits."""
    outlook_years: int = Field(40, ge=0, le=100)
    """How many years the renewal outlook covers, from the plan's first. 0 switches it off."""
    sensitivity: bool = True
    """Whether to try the plan at other discount rates, prices and age curves."""
    decisions: DecisionSource | None = None
    """A table with `cable_id` or `project_id`, `decision` and `reason`. The scenarios follow it too."""
    keep_within: Share | None = None
    """For one `replan`: keep as many cables in their year as can be, for at most this share of the best
    plan's benefit (of its cost, under a risk limit)."""

    def under(self, scenario: Scenario) -> Self:
        """Return these settings as `scenario` changes them."""
        given = scenario.model_fields_set & set(PlanChoices.model_fields)
        limits = {"risk_limit", "risk_limit_share"}
        dropped = {*scenario.without, *(limits if given & limits else ())}
        changes = {name: PlanChoices.model_fields[name].default for name in dropped}
        return self.model_copy(update=changes | {name: getattr(scenario, name) for name in given})


def engineers_rule_name(scenarios: Sequence[Scenario]) -> str:
    """What the results call the engineer's rule. A scenario that has its usual name keeps it."""
    name, taken = PAST_FAILURES_FIRST, {scenario.name.casefold() for scenario in scenarios}
    while name in taken:
        name += " (rule)"
    return name
