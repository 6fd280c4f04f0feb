"""Indicators per network, and the covariates of each cable.

Read `stage` first. *Indicators* describe the past: `networks` gathers them, from `reliability` (the indices
of IEEE 1366), `major_events` and `quality`. *Covariates* describe a cable to the failure models: `covariates`
has those that never change, from the register and from the map layers in `surroundings`, and `history` those
that do. `register_values` carries the register's own columns into the results.

An *incident* is one outage, which may be restored in several *stages*. A stage of 5 minutes or less is
*momentary*, and a longer one *sustained*.
"""

from typing import TYPE_CHECKING

from riskpipe.lazy import on_first_use

if TYPE_CHECKING:
    from riskpipe.features.result import Features
    from riskpipe.features.stage import build_features

__all__ = ["Features", "build_features"]
__getattr__ = on_first_use(__name__, Features="result", build_features="stage")
