"""`riskpipe inspection`."""

from pathlib import Path
from typing import Annotated

import typer

from .case_options import AsJson, Overrides, Plot, notify, print_json, show


def inspection(
    case: Annotated[Path, typer.Argument(help="A case file, such as examples/delay_time.toml.")],
    as_json: AsJson = False,
    plot: Plot = None,
    overrides: Overrides = None,
) -> None:
    """Choose how often to inspect each component of HV circuits."""
    from riskpipe.config.cases import InspectionCase
    from riskpipe.config.loading import load_model
    from riskpipe.maintenance.circuits.case import solve_inspection_case
    from riskpipe.outputs.cases.tables import inspection_blocks, inspection_notices

    settings = load_model(case, InspectionCase, overrides or ())
    solved = solve_inspection_case(settings)
    if plot:
        from riskpipe.outputs.cases.plots import plot_inspection, save_plot

        save_plot(plot_inspection(settings, solved), plot)
    if as_json:
        print_json(
            {"intervals": solved.days, "cost_before": solved.cost_before, "cost_after": solved.cost_after}
        )
    else:
        show(inspection_blocks(solved))
    for notice in inspection_notices(solved):
        notify(notice)
