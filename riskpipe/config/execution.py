"""Where the work runs."""

from typing import Annotated

from pydantic import AfterValidator

from riskpipe.config.base import Section
from riskpipe.passwords import refuse_password


class ExecutionSettings(Section):
    """Where the work runs. No setting here changes a result."""

    dask_scheduler: Annotated[str, AfterValidator(refuse_password)] | None = None
    """The address of a Dask scheduler, such as `tcp://planner:8786`. By default all runs on this machine."""
    reuse: bool = True
    """Keep each stage's result in the output folder, and reuse it while nothing that it rests on changes."""
