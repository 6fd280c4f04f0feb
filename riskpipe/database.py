"""Connecting to PostgreSQL. Passwords stay with libpq: its environment variables and its own files."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from riskpipe.errors import InputError

if TYPE_CHECKING:
    import psycopg


@contextmanager
def transaction(database: str, purpose: str, *, read_only: bool) -> Iterator["psycopg.Connection[Any]"]:
    """One transaction, committed only if the block ends well. `purpose` names the setting in errors."""
    try:
        import psycopg
    except ImportError:
        raise InputError(f"{purpose}: a database needs riskpipe's `postgis` extra. Install it.") from None
    try:
        connection = psycopg.connect(database, application_name="riskpipe", client_encoding="utf8")
    except psycopg.Error as error:
        raise InputError(
            f"{purpose}: cannot connect to the database: {' '.join(str(error).split())}. Check `database`, "
            "and give the password in PGPASSWORD or libpq's password file."
        ) from None
    try:
        with connection:
            connection.read_only = read_only
            yield connection
    except psycopg.Error as error:
        cause = error.diag.message_primary or " ".join(str(error).split())
        remedy = "Check the table or query" if read_only else "Nothing was published. Check the schema"
        if isinstance(error, psycopg.errors.LockNotAvailable):
            raise InputError(
                f"{purpose}: another program keeps a table in use, so nothing was changed. Close it there, "
                "and run again."
            ) from None
        raise InputError(f"{purpose}: the database says: {cause}. {remedy}, and your rights.") from None
