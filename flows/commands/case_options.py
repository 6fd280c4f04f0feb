"""What the commands for a single case share."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from riskpipe.errors import InputError

from ..console import console, error_console

if TYPE_CHECKING:
    from riskpipe.outputs.cases.blocks import Block


def check_target(path: Path | None, option: str, suffixes: tuple[str, ...]) -> Path | None:
    """Refuse a file that cannot be written, before any work is done."""
    if path and path.suffix.lower() not in suffixes:
        raise InputError(f"{option} {path}: end the name in {' / '.join(suffixes)}.")
    if path and not path.parent.is_dir():
        raise InputError(f"{option} {path}: the folder {path.parent} does not exist. Make it first.")
    return path


AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
Plot = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Draw the result in this .png, .svg or .pdf file.",
        callback=lambda path: check_target(path, "--plot", (".png", ".svg", ".pdf")),
    ),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting of the case. May be repeated."),
]


def print_json(result: Mapping[str, object]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def notify(text: str) -> None:
    error_console.print(f"Notice: {text}", soft_wrap=True)


def show(blocks: Iterable["Block"]) -> None:
    """Print tables at their full width: a number is never cut to fit the window."""
    for block in blocks:
        console.print(block.title, style="bold")
        for line in block.lines():
            console.print(line, soft_wrap=True)
        if block.note:
            console.print(block.note)
        console.print()
