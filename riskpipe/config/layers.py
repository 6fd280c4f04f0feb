"""Map layers that become covariates."""

from typing import Literal, Self

from pydantic import Field, model_validator

from riskpipe.config.base import Positive
from riskpipe.config.inputs import Source


class LayerPart(Source):
    """A further part of the covariate layer above it, with its own file and codes. Not for a raster."""

    column: str | None = None
    """This part's column that holds the value. By default, the layer's."""


class CovariateLayer(Source):
    """A map layer that describes the cables' surroundings: polygons, points, lines or a raster."""

    name: str = Field(min_length=1)
    """The covariate's name, for use in `model.covariates`."""
    column: str | None = None
    """The layer's column that holds the value. Without one, polygons give the share of a cable that lies
    inside them, and points and lines are counted."""
    classes: bool = False
    """The polygons' or the raster's numbers are codes of classes, not amounts. Text is always a class."""
    statistic: Literal["count", "mean", "sum"] | None = None
    """How the points or lines near a cable are combined. By default `mean` with a `column`, else `count`."""
    within_m: Positive = 5
    """How far from a cable a point or line may lie."""
    band: int = Field(1, ge=1)
    """The raster's band."""
    parts: list[LayerPart] = []
    """Further parts of the layer, each under `[[covariate_layers.parts]]`."""

    @model_validator(mode="after")
    def _statistic_has_its_column(self) -> Self:
        if self.statistic in ("mean", "sum") and self.column is None:
            raise ValueError(f"the {self.statistic} of layer '{self.name}' needs a `column` to take it of")
        if self.statistic == "count" and self.column is not None:
            raise ValueError(
                f"a count of layer '{self.name}' uses no `column`: remove it, or choose `mean` or `sum`"
            )
        if self.column is None and any(part.column for part in self.parts):
            raise ValueError(f"a part of layer '{self.name}' has a `column`, so the layer needs one too")
        return self

    @property
    def label(self) -> str:
        """What messages and findings call the layer."""
        return f"covariate layer '{self.name}'"
