"""The `riskpipe` command. Exit status: 0 done, 2 bad input, 3 no feasible plan, 1 our bug."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

import riskpipe
from riskpipe.errors import RiskpipeError
from riskpipe.passwords import without_passwords

from .commands.check import check
from .commands.compare import compare
from .commands.explain import explain
from .commands.init import init
from .commands.inspection import inspection
from .commands.mast import mast
from .commands.policy import policy
from .commands.run import demo, replan, run
from .commands.serve import serve
from .console import error_console
from .worker import YOUNG_OBJECTS

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in (demo, init, check, run, replan, explain, compare, policy, inspection, mast, serve):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"riskpipe {riskpipe.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Decide which cables to replace, when, and why. Start with `riskpipe demo --direct`."""


def _set_up_for_speed() -> None:
    """These hold for the whole process, so only the command sets them, and before numpy is loaded."""
    gc.set_threshold(YOUNG_OBJECTS)
    atexit.register(gc.freeze)  # or Python would search all objects for garbage as it ends
    # Our matrices are too narrow to gain from threads, and idle ones would spin on the worker's core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main() -> None:
    _set_up_for_speed()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page lacks some of the users' letters
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="riskpipe")
    except RiskpipeError as error:
        error_console.print(f"Error: {without_passwords(str(error))}", soft_wrap=True)
        sys.exit(error.exit_status)
    except Exception as error:
        error.add_note("\nThis is a bug in riskpipe, not a fault of yours. Please report the lines above.")
        raise
