"""The failure models."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from riskpipe.config.base import Positive, Section, Voltage

MODELS = {
    "constant": "Constant rate",
    "nhpp": "Power law",
    "nhpp_frailty": "Power law with frailty",
    "nhpp_extended": "Extended power law with frailty",
    "cox": "Cox",
    "life_curves": "Configured life curves",
}
"""By name, which is that of its module in `riskpipe.forecast.models`: what people read for each model."""

if TYPE_CHECKING:
    ModelName = str
else:
    ModelName = Literal[tuple(MODELS)]


class LifeCurve(Section):
    """A power law: a km of cable is expected to have failed (age / scale)^shape times by a given age."""

    shape: float = Field(gt=0, le=10)
    """1 for a constant rate; above 1 the rate grows with age."""
    scale_years: Positive
    """The age by which a km of cable is expected to have failed once."""


class ModelSettings(Section):
    """How failures are forecast."""

    covariates: list[str] | None = None
    """Register columns and layer names, beside the built-in ones. By default, material and every layer."""
    ageing_causes: list[str] | None = None
    """The causes that count as ageing. By default, every cause counts."""
    quality_materials: list[str] = []
    """Limit the networks' quality indicator to cables of these materials. By default, all cables count."""
    name: ModelName | None = None
    """The model that feeds the risk and the policies. By default the backtest picks it."""
    replacement_material: str | None = None
    """The material of new cables. By default, the one most laid on its voltage level in the last ten
    years."""
    replacement_material_by_level: dict[Voltage, str] = {}
    """The same for single voltage levels, such as `"11 kV" = "XLPE"`."""
    life_curves: dict[str, LifeCurve] = {}
    """Life curves by material, with `default` for the rest. They are used when the log has too few
    failures, when `name` is `life_curves`, and for a replacement material that is not in the register."""
    backtest_cutoffs: int = Field(3, ge=0, le=10)
    """At how many earlier dates the backtest fits the models again. 0 switches it off."""
    backtest_years: int = Field(5, ge=1, le=20)
    """How many years the backtest forecasts from each cut-off; fewer if the log is short."""
    sample_cables: int = Field(25_000, ge=1000)
    """On a larger register, Cox, Kaplan-Meier and the backtest's fits use a random sample of this many
    cables, or of enough to hold 2,000 failures. The final power law is fitted on every cable."""
