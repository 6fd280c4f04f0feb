"""The whole configuration."""

from typing import Self

from pydantic import model_validator

from riskpipe.config.base import Section
from riskpipe.config.execution import ExecutionSettings
from riskpipe.config.inputs import InputSettings, Observation
from riskpipe.config.layers import CovariateLayer
from riskpipe.config.maintenance import CircuitSettings, MastSettings, PolicySettings
from riskpipe.config.model import ModelSettings
from riskpipe.config.network import LinkingSettings, NetworkSettings
from riskpipe.config.outputs import OutputSettings
from riskpipe.config.plan import PlanSettings, Scenario
from riskpipe.config.postgis import PostgisSettings
from riskpipe.config.restoration import RestorationSettings
from riskpipe.config.risk import Costs, RiskSettings


class Config(Section):
    observation: Observation = Observation()
    inputs: InputSettings = InputSettings()
    covariate_layers: list[CovariateLayer] = []
    network: NetworkSettings = NetworkSettings()
    linking: LinkingSettings = LinkingSettings()
    model: ModelSettings = ModelSettings()
    restoration: RestorationSettings = RestorationSettings()
    risk: RiskSettings = RiskSettings()
    costs: Costs = Costs()
    policy: PolicySettings = PolicySettings()
    circuits: CircuitSettings | None = None
    masts: MastSettings | None = None
    plan: PlanSettings = PlanSettings()
    scenarios: list[Scenario] = []
    outputs: OutputSettings = OutputSettings()
    postgis: PostgisSettings | None = None
    execution: ExecutionSettings = ExecutionSettings()

    @property
    def register_columns(self) -> dict[str, str]:
        """The register columns to carry into the results, each with a setting that names it."""
        carry = self.outputs.carry
        shown = {
            name: f"outputs.{'carry' if name in carry else 'street_column'}" for name in self.outputs.carried
        }
        return shown | self.costs.register_columns

    @property
    def shown_names(self) -> list[str]:
        """The register columns that are only shown, and so are read as text."""
        return [name for name in self.outputs.carried if name not in self.costs.register_columns]

    @property
    def attribute_names(self) -> list[str]:
        """The columns to read from the register beside ours."""
        return [*(self.model.covariates or []), *self.costs.register_columns]

    @model_validator(mode="after")
    def _benefits_outlast_the_plan(self) -> Self:
        if self.risk.benefit_years < self.plan.years:
            raise ValueError(
                f"risk.benefit_years ({self.risk.benefit_years}) is under plan.years ({self.plan.years}), "
                "so the last replacements would gain nothing. Raise it"
            )
        return self
