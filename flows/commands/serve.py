"""`serve`: each planning cycle, on a schedule."""

from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo

import typer

from .run import ConfigFile, Overrides


def serve(
    config: ConfigFile,
    cron: Annotated[
        str | None,
        typer.Option(help='When to run: "0 6 15 1 *" is 06:00 on 15 January.', show_default="on request"),
    ] = None,
    timezone: Annotated[str, typer.Option(help="The schedule's time zone, such as Europe/Berlin.")] = "UTC",
    out: Annotated[
        Path | None,
        typer.Option(help="Gets a subfolder for each run's day.", show_default="cycles, beside CONFIG"),
    ] = None,
    name: Annotated[str, typer.Option(help="The deployment's name in Prefect.")] = "planning",
    overrides: Overrides = None,
) -> None:
    """Deploy the run to your Prefect server, and carry out its scheduled runs until stopped."""
    from prefect.schedules import Cron
    from prefect.settings import get_current_settings
    from prefect.types.entrypoint import EntrypointType

    from riskpipe.config.loading import load_config
    from riskpipe.errors import InputError

    from ..orchestration.server import check_server
    from ..prefect_flow import cycle_flow

    load_config(config, overrides or ())
    try:
        schedule = Cron(cron, timezone=ZoneInfo(timezone).key) if cron else None
    except (ValueError, KeyError) as error:
        raise InputError(
            f'The schedule is not valid: {error}. Write it as --cron "0 6 15 1 *" --timezone Europe/Berlin.'
        ) from None
    if not get_current_settings().api.url:
        raise InputError(
            "A schedule needs a lasting Prefect server. Start one with `prefect server start`, and set "
            "PREFECT_API_URL to its address, such as http://127.0.0.1:4200/api."
        )
    check_server()
    cycles = (out or config.parent / "cycles").resolve()
    cycle_flow.serve(
        name=name,
        schedule=schedule,
        parameters={"config": str(config.resolve()), "out": str(cycles), "overrides": overrides},
        limit=1,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
