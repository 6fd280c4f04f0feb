"""Publishing the results to PostGIS."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from riskpipe.config.base import Section

_PASSWORD = re.compile(r"password\s*=|^\s*[\w+]+://[^/@]*:[^@]*@|^\s*[\w+]+://.*\?.*%", re.IGNORECASE)


def _without_password(connection: str) -> str:
    """Settings are copied to `run.json`, the report and Prefect, so a password may never be one."""
    if _PASSWORD.search(connection):
        raise ValueError("leave the password out, and give it in PGPASSWORD or libpq's password file")
    return connection


Database = Annotated[str, AfterValidator(_without_password)]


class PostgisSettings(Section):
    """Where to publish each run's results, beside the output folder. Earlier runs are kept."""

    database: Database
    """A libpq connection string or `service=name`, without the password."""
    schema_name: str = Field("riskpipe", min_length=1, max_length=63)
    """The schema that holds the results. It is created if it is missing."""
    cycle: str | None = None
    """What to call this run in the table `runs`. By default, the first plan year."""
