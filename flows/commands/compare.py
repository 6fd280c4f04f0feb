"""`riskpipe compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from riskpipe.errors import OutputError, RiskpipeError

from ..console import console, error_console

if TYPE_CHECKING:
    from riskpipe.results import Results


def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD_DIR", help="The output folder of the earlier run.")],
    new: Annotated[Path, typer.Argument(metavar="NEW_DIR", help="The output folder of the later run.")],
    most: Annotated[
        int,
        typer.Option(
            min=0, help="How many cables to list of each kind; 0 for all. The page has 500 or more."
        ),
    ] = 25,
    page: Annotated[
        Path | None,
        typer.Option(metavar="FILE.html", help="Where the page goes.", show_default="in NEW_DIR"),
    ] = None,
    no_page: Annotated[bool, typer.Option("--no-page", help="Only print.")] = False,
) -> None:
    """Say what changed between two runs, and write a page on the forecast, the work done and the risk."""
    from riskpipe.outputs.comparison.printed import compare_runs
    from riskpipe.outputs.reading import open_results

    if page and no_page:
        raise OutputError("Give --page or --no-page, and not both.")
    runs = open_results(old), open_results(new)
    console.print("\n\n".join(compare_runs(*runs, most or None)))
    if no_page:
        return
    # News of the page goes to the error stream, so that a script gets the same text with or without it.
    try:
        error_console.print("\n" + _write_page(runs, old, new, most, page), soft_wrap=True)
    except Exception as error:
        if page:
            raise
        cause = error if isinstance(error, RiskpipeError) else f"{error!r}. With --page it is shown in full."
        error_console.print(f"\nNo page was written. {cause}", soft_wrap=True)


def _write_page(runs: tuple["Results", "Results"], old: Path, new: Path, most: int, page: Path | None) -> str:
    """Return what to tell the user."""
    from riskpipe.outputs.comparison.page.destination import (
        check_destination,
        default_destination,
        write_page,
    )
    from riskpipe.outputs.comparison.page.layout import MOST_ROWS, comparison_page
    from riskpipe.outputs.comparison.result import compare_cycles

    page = page or default_destination(old, new)
    check_destination(page)
    names = [folder.resolve().parts[-2:] for folder in (old, new)]
    shown = ["/".join(parts) if names[0][-1] == names[1][-1] else parts[-1] for parts in names]
    most_rows = max(most, MOST_ROWS) if most else None
    comparison = compare_cycles(*runs)
    write_page(comparison_page(comparison, (shown[0], shown[1]), most_rows), page)
    note = ""
    if renamed := comparison.following.renamed_count():
        note = (
            f"\nCables whose id changed: {renamed:,}. The lists above go by id; the page follows the cables."
        )
    return f"The page: {page}{note}"
