"""`riskpipe policy`."""

from pathlib import Path
from typing import Annotated

import typer

from .case_options import AsJson, Overrides, Plot, print_json, show


def policy(
    case: Annotated[Path, typer.Argument(help="A case file, such as examples/cable_policy.toml.")],
    as_json: AsJson = False,
    plot: Plot = None,
    overrides: Overrides = None,
) -> None:
    """Say when to keep, maintain or replace one cable."""
    from riskpipe.config.cases import PolicyCase
    from riskpipe.config.loading import load_model
    from riskpipe.maintenance.cables.case import solve_policy_case
    from riskpipe.outputs.cases.tables import policy_blocks

    settings = load_model(case, PolicyCase, overrides or ())
    solved = solve_policy_case(settings)
    if plot:
        from riskpipe.outputs.cases.plots import plot_policy, save_plot

        save_plot(plot_policy(settings, solved), plot)
    if as_json:
        print_json({"expected_cost": solved.expected_cost, "path": solved.actions})
    else:
        show(policy_blocks(settings, solved))
