"""Map layers that become covariates."""

from riskpipe.config.inputs import Source


class CovariateLayer(Source):
    """A map layer that describes the cables' surroundings."""

    name: str
    """The covariate's name, for use in `model.covariates`."""
    column: str | None = None
    """The layer's column that holds the value."""
