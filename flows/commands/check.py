"""`check`: how the inputs are read, before anything is fitted."""

from pathlib import Path
from typing import Annotated

import typer

from ..console import console
from .run import ConfigFile, Overrides


def check(
    config: ConfigFile,
    findings: Annotated[
        Path | None, typer.Option(help="Write every finding to this new CSV file.", show_default=False)
    ] = None,
    overrides: Overrides = None,
) -> None:
    """Read and validate the inputs, trace the network, and say what to fix first."""
    from riskpipe.config.loading import load_config
    from riskpipe.errors import InputError
    from riskpipe.findings import FINDINGS
    from riskpipe.outputs.tables.csv_files import write_csv

    from ..checking import examine, report_lines

    if findings and findings.exists():
        raise InputError(f"{findings} exists already. Remove it, or give --findings another name.")
    settings = load_config(config, overrides or ())
    examined = examine(settings)
    for line in report_lines(examined):
        console.print(line, soft_wrap=True)
    if findings:
        write_csv(findings, FINDINGS.columns, examined.findings, settings.outputs.csv_separator)
        console.print(f"\nEvery finding is in {findings}.", soft_wrap=True)
    elif len(examined.findings):
        console.print("\nTo list every row concerned, add --findings findings.csv.")
