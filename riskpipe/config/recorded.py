"""Settings as a run recorded them. The folder may be anyone's, so what they name is not to be opened."""

from typing import Any

from riskpipe.passwords import without_passwords

ORIGINS = ("path", "database", "query")
"""The settings of an input that make riskpipe open, contact or run something."""


class Recorded(str):
    """Text from `run.json`. As a path it is kept as written: to resolve one can contact a file server."""


def as_recorded(settings: Any, key: str = "") -> Any:
    """Return a copy in which each origin is marked, and no password that an earlier riskpipe let in stays."""
    if isinstance(settings, dict):
        return {name: as_recorded(value, name) for name, value in settings.items()}
    if isinstance(settings, list):
        return [as_recorded(value, key) for value in settings]
    if isinstance(settings, str) and key in (*ORIGINS, "dask_scheduler", "plan_folder"):
        return Recorded(without_passwords(settings))
    return settings
