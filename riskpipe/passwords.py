"""Recognising a password in a connection string, so that none is stored or printed."""

import re

_KEYWORD = re.compile(
    r"""((?:password|passwd|\bpass|\bpwd|secret|scram_\w+_key)\s*=\s*)('(?:\\.|[^'])*'|"[^"]*"|\S*)""", re.I
)
# A path collapses the two slashes of a URL into one, and on Windows turns it round.
_IN_URL = re.compile(r"(\w\w:[/\\]{1,2}[^/\\@:]*:)(?:\S*|[^@\n]*)(?=@)")


def without_passwords(text: str) -> str:
    """Return the text with stars in the place of each password or other secret.

    >>> without_passwords("PG:postgresql://me:sesame@db/gis?oauth_client_secret=sesame")
    'PG:postgresql://me:***@db/gis?oauth_client_secret=***'
    """
    return _IN_URL.sub(r"\1***", _KEYWORD.sub(r"\1***", text))


def refuse_password(text: str) -> str:
    """Settings are copied to `run.json`, the report and Prefect, so a password may never be one."""
    if without_passwords(text) != text:
        raise ValueError("leave the password out, and give it in PGPASSWORD or libpq's password file")
    return text
