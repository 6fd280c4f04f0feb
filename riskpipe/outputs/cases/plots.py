"""What the commands `policy`, `inspection` and `mast` draw."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from riskpipe.config.cases import InspectionCase, PolicyCase
from riskpipe.errors import OutputError
from riskpipe.maintenance.cables.case import UNREACHABLE, CasePolicy
from riskpipe.maintenance.cables.problem import ACTIONS, REPLACE
from riskpipe.maintenance.circuits.case import CaseIntervals
from riskpipe.maintenance.circuits.model import yearly_per_circuit
from riskpipe.maintenance.masts.case import EvaluatedPolicy, MastStudy, Sweep
from riskpipe.maintenance.masts.rules import renewal_rates
from riskpipe.outputs import palette

_DECISION_COLOURS = (palette.RULE, palette.SKY, palette.VERMILION)
_PLAIN = FuncFormatter(lambda value, _: f"{value:,.10g}")


def save_plot(figure: Figure, path: Path) -> None:
    for text in figure.findobj(Text):
        text.set_parse_math(False)  # a user's name may hold dollar signs
    try:
        figure.savefig(path, dpi=130)
    except OSError as error:
        raise OutputError(
            f"{path} cannot be written ({error.strerror}). Close it, or name another file."
        ) from None


def _panels(count: int, columns: int, title: str) -> tuple[Figure, list[Axes]]:
    columns = min(count, columns)
    rows = -(-count // columns)
    figure = Figure(figsize=(max(5.2 * columns, 7), 0.8 + 3.8 * rows), layout="constrained")
    figure.suptitle(title, color=palette.NAVY, fontweight="bold")
    panels = [figure.add_subplot(rows, columns, number + 1) for number in range(count)]
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def plot_policy(case: PolicyCase, solved: CasePolicy) -> Figure:
    """The decision by year and effective age, with the path that the cable takes if it does not fail."""
    title = f"Expected cost {solved.expected_cost:,.0f}; if only repaired, {solved.run_to_failure_cost:,.0f}"
    figure, panels = _panels(2, 2, title)
    before = np.array([case.age, *(age + 1 for age in solved.ages[:-1])])
    renewed = np.concatenate([[0], np.cumsum(solved.path == REPLACE)[:-1]]) > 0
    tables = {
        "This cable": (solved.old_decisions, ~renewed),
        "Its replacement": (solved.new_decisions, renewed),
    }
    for axes, (name, (decisions, on_it)) in zip(panels, tables.items(), strict=True):
        shown = np.ma.masked_equal(decisions.T, UNREACHABLE)
        axes.imshow(
            shown, cmap=ListedColormap(_DECISION_COLOURS), vmin=0, vmax=2, origin="lower", aspect="auto"
        )
        years, ages = np.flatnonzero(on_it), np.column_stack([before, solved.ages])[on_it]
        if len(years) and solved.path[years[-1]] == REPLACE:
            ages[-1, 1] = ages[-1, 0]
        (line,) = axes.plot(
            years.repeat(2), ages.ravel(), color=palette.INK, label="path while it does not fail"
        )
        axes.set(title=name, xlabel="Year from now", ylabel="Effective age, years")
        axes.locator_params(integer=True)
    patches = [
        Patch(color=colour, label=action) for action, colour in zip(ACTIONS, _DECISION_COLOURS, strict=True)
    ]
    figure.legend(handles=[*patches, line], loc="outside lower center", ncols=4, frameon=False)
    return figure


def plot_inspection(case: InspectionCase, solved: CaseIntervals) -> Figure:
    """Each component's yearly cost against its interval, by cohort."""
    title = f"Yearly cost as advised (●): {solved.cost_after:,.0f}. Today (○): {solved.cost_before:,.0f}"
    figure, panels = _panels(len(case.cohorts), 3, title)
    colours = [palette.SERIES[position % len(palette.SERIES)] for position in range(len(case.components))]
    for axes, cohort in zip(panels, solved.cohorts.itertuples(), strict=True):
        advice = solved.intervals[solved.intervals["cohort"] == cohort.cohort]
        is_known = not np.isnan(cohort.delay_days)
        for component, row, colour in zip(case.components, advice.itertuples(), colours, strict=True):
            if is_known:
                days = np.arange(1, component.max_interval_days + 1)
                _, cost = yearly_per_circuit(
                    component,
                    days,
                    row.per_circuit_year,
                    1 / cohort.delay_days,
                    case.detection,
                    case.inspection_cost,
                )
                axes.plot(days, cost * cohort.circuits, color=colour)
            axes.plot(
                row.current_interval_days, row.cost_before, "o", color=colour, fillstyle="none", markersize=10
            )
            axes.plot(row.interval_days, row.cost_after, "o", color=colour)
        name = f"Cohort {cohort.cohort}" + ("" if is_known else ": delay not identified")
        axes.set(title=name, xscale="log", xlabel="Days between inspections", ylabel="Yearly cost")
        axes.set_ylim(0, 1.25 * advice[["cost_before", "cost_after"]].to_numpy().max() or 1)
        axes.xaxis.set(major_formatter=_PLAIN, minor_formatter=NullFormatter())
        axes.yaxis.set_major_formatter(_PLAIN)
    patches = [
        Patch(color=colour, label=part.name) for part, colour in zip(case.components, colours, strict=True)
    ]
    figure.legend(handles=patches, loc="outside lower center", ncols=6, frameon=False)
    return figure


def plot_mast(study: MastStudy, outcomes: list[EvaluatedPolicy], sweeps: Mapping[str, Sweep]) -> Figure:
    """The spread of each policy's cost, the best policy's renewal rates, and any sweeps."""
    mast = study.mast
    figure, panels = _panels(1 + study.is_exact + len(sweeps), 2, f"One mast over {mast.horizon_years} years")
    axes = panels.pop(0)
    for place, outcome in enumerate(outcomes):
        low, lower, upper, high = np.percentile(outcome.simulated.cost, [5, 25, 75, 95])
        mean = (outcome.exact or outcome.simulated.mean).cost
        axes.hlines([place] * 2, [low, lower], [high, upper], color=palette.SKY, linewidths=[1.5, 7])
        axes.plot(mean, place, "o", color=palette.INK)
        axes.annotate(
            f"{mean:,.1f}", (mean, place), (0, 6), textcoords="offset points", ha="center", fontsize=8
        )
    axes.set_yticks(range(len(outcomes)), [outcome.name for outcome in outcomes])
    axes.set(
        title="Cost of each policy",
        xlabel="Mean, middle half and 5% to 95%",
        ylim=(len(outcomes) - 0.5, -0.8),
    )
    if study.is_exact:
        _draw_renewal_rates(panels.pop(0), study, outcomes[0])
    for axes, (cost_name, sweep) in zip(panels, sweeps.items(), strict=True):
        for name, colour, style in zip(sweep[0][1], palette.SERIES, ("o-", "s--", "^:"), strict=False):
            if points := [
                (value, entry["expected_cost"]) for value, costs in sweep if (entry := costs[name])
            ]:
                axes.plot(*zip(*points, strict=True), style, color=colour, label=name, fillstyle="none")
        axes.set(
            title=f"As the {cost_name} cost changes",
            xlabel=f"{cost_name.capitalize()} cost",
            ylabel="Expected cost",
        )
        axes.legend(frameon=False)
    return figure


def _draw_renewal_rates(axes: Axes, study: MastStudy, outcome: EvaluatedPolicy) -> None:
    mast = study.mast
    shares = np.full((len(mast.shape), max(mast.shape)), np.nan)
    for row, rates in enumerate(renewal_rates(mast, outcome.policy)):
        shares[row, : len(rates)] = rates
        for state, rate in enumerate(rates):
            axes.text(
                state + 1,
                row,
                f"{rate:.0%}",
                ha="center",
                va="center",
                color="white" if rate > 0.5 else palette.INK,
            )
    colours = ListedColormap(palette.ramp([palette.PAPER, palette.BLUE], 50))
    axes.imshow(
        shares,
        cmap=colours,
        vmin=0,
        vmax=1,
        aspect="auto",
        extent=(0.5, shares.shape[1] + 0.5, len(shares) - 0.5, -0.5),
    )
    axes.set_yticks(range(len(shares)), [part.name for part in mast.components])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(title=f"{outcome.name}: how often it renews", xlabel="State at the inspection (1 is new)")
