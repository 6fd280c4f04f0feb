"""`riskpipe explain`."""

from pathlib import Path
from typing import Annotated

import typer

from ..console import console


def explain(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The output folder of a run.")],
    cable_id: Annotated[str, typer.Argument(metavar="CABLE_ID", help="A cable, or one of its segments.")],
    survival: Annotated[
        bool, typer.Option("--survival", help="Add the cable's survival curve under the Cox model.")
    ] = False,
) -> None:
    """Say why a cable is, or is not, in the plan."""
    from riskpipe.outputs.reading import open_results
    from riskpipe.outputs.text.explain.explanation import explain_cable

    console.print("\n\n".join(explain_cable(open_results(folder), cable_id, survival)))
