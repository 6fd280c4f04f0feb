"""The investment plan."""

from pydantic import Field

from riskpipe.config.base import Money, Section


class PlanSettings(Section):
    """The replacement plan. It starts in the year after the observation period."""

    years: int = Field(5, ge=1, le=30)
    """How many years the plan covers."""
    budget_per_year: Money | list[Money] | None = None
    """One sum for every year, or a list with one per year."""


class Scenario(Section):
    """An alternative plan."""

    name: str
    """What the results call it."""
