"""`riskpipe mast`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from riskpipe.errors import InputError

from .case_options import AsJson, Overrides, Plot, check_target, notify, print_json, show

_SWEPT = ("inspection", "setup", "failure")
_MAX_SWEEP_VALUES = 100


def mast(
    case: Annotated[Path, typer.Argument(help="A case file, such as examples/mast_base_case.toml.")],
    as_json: AsJson = False,
    plot: Plot = None,
    lookup: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Write the field crew's look-up table to this .csv file.",
            callback=lambda path: check_target(path, "--lookup", (".csv",)),
        ),
    ] = None,
    sweep: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COST=A,B,...",
            help="Solve again at these values of the inspection, setup or failure cost. May be repeated.",
        ),
    ] = None,
    overrides: Overrides = None,
) -> None:
    """Compare policies for inspecting and renewing one mast."""
    from riskpipe.config.cases import MastCase
    from riskpipe.config.loading import load_model
    from riskpipe.maintenance.masts.case import MastStudy
    from riskpipe.outputs.cases.tables import mast_blocks, save_lookup

    wanted = dict(map(_sweep, sweep or ()))
    study = MastStudy(load_model(case, MastCase, overrides or ()))
    if not study.is_exact:
        notify(
            f"This mast has {study.mast.states:,} combinations of states, too many to solve exactly. "
            "It gets the pair heuristic, and its costs are simulated."
        )
    if lookup:
        save_lookup(study.lookup(), lookup)
    sweeps = {cost: study.sweep(cost, values) for cost, values in wanted.items()}
    outcomes = study.outcomes() if plot or not as_json else []
    if plot:
        from riskpipe.outputs.cases.plots import plot_mast, save_plot

        save_plot(plot_mast(study, outcomes, sweeps), plot)
    if as_json:
        swept = {cost: [{"value": value, **costs} for value, costs in rows] for cost, rows in sweeps.items()}
        print_json(study.costs() | ({"sweeps": swept} if swept else {}))
    else:
        show(mast_blocks(study, outcomes, sweeps))


def _sweep(text: str) -> tuple[str, list[float]]:
    cost, _, numbers = (part.strip() for part in text.partition("="))
    try:
        values = sorted({float(number) for number in numbers.split(",")})
    except ValueError:
        values = []
    if (
        cost not in _SWEPT
        or not 0 < len(values) <= _MAX_SWEEP_VALUES
        or not all(0 <= v < math.inf for v in values)
    ):
        raise InputError(
            f"--sweep {text}: name inspection, setup or failure, and up to {_MAX_SWEEP_VALUES} costs of 0 or "
            "more, as in --sweep failure=10,20,40."
        )
    return cost, values
