"""Maintenance and inspection policies."""

from riskpipe.config.base import Section


class PolicySettings(Section):
    """The cable policy."""


class CircuitSettings(Section):
    """Inspection of HV circuits."""


class MastSettings(Section):
    """Inspection and renewal of masts."""
