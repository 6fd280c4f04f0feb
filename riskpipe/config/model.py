"""The failure models."""

from riskpipe.config.base import Section


class ModelSettings(Section):
    """How failures are forecast."""

    covariates: list[str] | None = None
    """Register columns and layer names, beside the built-in ones. By default, material and every layer."""
    ageing_causes: list[str] | None = None
    """The causes that count as ageing. By default, every cause counts."""
