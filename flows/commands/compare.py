"""`riskpipe compare`."""

from pathlib import Path
from typing import Annotated

import typer

from ..console import console


def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD_DIR", help="The output folder of the earlier run.")],
    new: Annotated[Path, typer.Argument(metavar="NEW_DIR", help="The output folder of the later run.")],
    most: Annotated[int, typer.Option(min=0, help="How many cables to list of each kind; 0 for all.")] = 25,
) -> None:
    """Say what changed between two runs: which cables entered the plan, left it or moved, and why."""
    from riskpipe.outputs.comparison.printed import compare_runs
    from riskpipe.outputs.reading import open_results

    console.print("\n\n".join(compare_runs(open_results(old), open_results(new), most or None)))
