"""The application: the pipeline, its Prefect flow and the command line."""

from .telemetry import switch_off_telemetry

switch_off_telemetry()
