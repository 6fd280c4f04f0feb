"""Asset data is sensitive: a run contacts only what its configuration names."""

import os


def switch_off_telemetry() -> None:
    """Call before Prefect is imported, which is when it reads these."""
    os.environ.setdefault("DO_NOT_TRACK", "1")
    os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
    os.environ.setdefault("PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY", "false")
