"""The seeded generator of the synthetic sample town.

`town` calls the steps in their order: `geography`, `feeders`, `history`, `houses`, `faults`, `register` and
`log`. `medium_voltage` adds the rings that feed the town, `assets` adds HV circuits and masts, and `files`
and `settings` write it all.

The *truth* is what the generator knows and an operator's records do not show: which cable each outage was on,
and each cable's real failure rate.
"""

from riskpipe.sample.files import write_town
from riskpipe.sample.town import Town, generate_town

__all__ = ["Town", "generate_town", "write_town"]
