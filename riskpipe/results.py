"""What a run found, in the form in which it is published and read back."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from riskpipe.config.loading import validate_settings
from riskpipe.config.recorded import as_recorded
from riskpipe.config.root import Config
from riskpipe.period import Period

FORMAT_VERSION = 2
"""Of an output folder. `outputs.storage.migration` reads the earlier ones."""


@dataclass(frozen=True)
class Results:
    tables: Mapping[str, pd.DataFrame]
    """The tables of `schema.published` that apply, with geometry in the register's CRS.

    A run of masts or circuits alone has no cable tables.
    """
    run: dict[str, Any]
    """The content of `run.json`: `format_version`, `created`, `versions`, `settings`, `inputs` (hashes) and
    `timings`; and for a run with cables `observation`, `model`, `linking`, `crs` and `plan`.
    """

    @cached_property
    def config(self) -> Config:
        """The run's settings, with their paths as it recorded them."""
        return validate_settings(
            as_recorded(self.run["settings"]), Config, (), origin="run.json", folder=Path()
        )

    @property
    def period(self) -> Period:
        """Of a run with cables."""
        return Period.from_record(self.run["observation"])
