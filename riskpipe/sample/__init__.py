"""The seeded generator of the synthetic sample town."""

from riskpipe.sample.files import write_town
from riskpipe.sample.town import Town, generate_town

__all__ = ["Town", "generate_town", "write_town"]
