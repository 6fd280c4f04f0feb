"""Publishing the results to PostGIS."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from riskpipe.config.base import Section
from riskpipe.passwords import refuse_password

_URI = re.compile(r"postgres(ql)?://[^?]*(\?[^%]*)?")  # an escape among the options could spell `password`
_KEYWORDS = re.compile(r"\s*(\w++\s*=\s*+('(\\.|[^'])*+'|(\\.|\S)*+)\s*+)*+")


def _plain_connection(connection: str) -> str:
    """libpq repeats in its error what it cannot parse, and a string of another kind may hold a password."""
    refuse_password(connection)
    if not (_URI.fullmatch(connection) or _KEYWORDS.fullmatch(connection)):
        raise ValueError(
            'write it as "host=gis dbname=assets user=me" or "postgresql://me@gis/assets", with nothing in '
            "front, and give the password in PGPASSWORD or libpq's password file"
        )
    return connection


Database = Annotated[str, AfterValidator(_plain_connection)]


class PostgisSettings(Section):
    """Where to publish each run's results, beside the output folder. Earlier runs are kept."""

    database: Database
    """A libpq connection string or `service=name`, without the password."""
    schema_name: str = Field("riskpipe", min_length=1, max_length=63)
    """The schema that holds the results. It is created if it is missing."""
    cycle: str | None = None
    """What to call this run in the table `runs`. By default, the first plan year."""
