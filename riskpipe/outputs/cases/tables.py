"""What the commands `policy`, `inspection` and `mast` print."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from riskpipe.config.cases import PolicyCase
from riskpipe.errors import OutputError
from riskpipe.maintenance.cables.case import UNREACHABLE, CasePolicy
from riskpipe.maintenance.cables.problem import ACTIONS, KEEP, Decisions
from riskpipe.maintenance.circuits.case import CaseIntervals
from riskpipe.maintenance.circuits.cohorts import GIVEN, NOT_IDENTIFIED
from riskpipe.maintenance.masts.case import EvaluatedPolicy, MastStudy, Sweep
from riskpipe.maintenance.masts.rules import ThresholdRule, renewal_rates
from riskpipe.outputs.cases.blocks import Block, figure


def policy_blocks(case: PolicyCase, solved: CasePolicy) -> Iterator[Block]:
    yield Block(
        f"A cable aged {case.age}, over {case.horizon_years} years ({case.model} model)",
        [
            ("Expected cost", figure(solved.expected_cost)),
            ("If only repaired until its end of life", figure(solved.run_to_failure_cost)),
            ("Saving", figure(solved.run_to_failure_cost - solved.expected_cost)),
            ("Customers' loss per failure", figure(solved.failure_cost)),
            ("End of life, at age", figure(solved.end_of_life_age, "d")),
        ],
    )
    work = [
        (ACTIONS[solved.path[year]], str(year), str(solved.ages[year]), f"{solved.probabilities[year]:.1%}")
        for year in np.flatnonzero(solved.path)
    ]
    header = ("Decision", "Year", "Effective age after", "Failure probability at that age")
    title = "While it does not fail (this year is 0)"
    yield Block(title, [header, *work]) if work else Block(title, note="  Keep it in every year.")
    years = zip(solved.old_decisions, solved.new_decisions, strict=True)
    rows = [(str(year), _by_age(old), _by_age(new)) for year, (old, new) in enumerate(years)]
    yield Block(
        "The decision for every year and effective age (at other ages, keep)",
        [("Year", "This cable", "Its replacement"), *rows],
        text_columns=3,
    )


def _by_age(decisions: Decisions) -> str:
    spans = []
    for decision, run in groupby(range(len(decisions)), key=decisions.__getitem__):
        first, *others = run
        if decision not in (KEEP, UNREACHABLE):
            spans.append(f"{ACTIONS[decision]} {first}" + (f"-{others[-1]}" if others else ""))
    return ", ".join(spans) or "keep"


def inspection_blocks(solved: CaseIntervals) -> Iterator[Block]:
    cohorts, days = solved.cohorts, solved.days
    today = solved.intervals.drop_duplicates("component")
    yield Block(
        "Days between inspections",
        [
            ("Cohort", *today["component"]),
            ("Today", *map(str, today["current_interval_days"])),
            *((name, *map(str, intervals.values())) for name, intervals in days.items()),
        ],
        "A component with no failure in a cohort has no share of its risk, and gets its longest interval."
        if (solved.intervals["share"] == 0).any()
        else "",
    )
    totals = cohorts.set_index("cohort")[["failures_before", "failures_after", "cost_before", "cost_after"]]
    rows: list[tuple[Any, ...]] = [*totals.itertuples(), ("All", *totals.sum())]
    saving = solved.cost_before - solved.cost_after
    yield Block(
        "Each year",
        [
            ("Cohort", "Failures today", "As advised", "Cost today", "As advised"),
            *(
                (name, *map(figure, row[:2]), *(figure(cost, ",.0f") for cost in row[2:]))
                for name, *row in rows
            ),
        ],
        f"The saving is {saving:,.0f} a year, or {saving / solved.cost_before:.1%}." if saving > 0 else "",
    )
    if (cohorts["basis"] != GIVEN).any() or cohorts["p_value"].notna().any():
        header = ("Cohort", "Delay is", "Defects a day", "Delay, days", "95% from", "to", "Chi-square", "p")
        columns = [
            "defects_per_day",
            "delay_days",
            "delay_days_low",
            "delay_days_high",
            "chi_square",
            "p_value",
        ]
        fits = [
            (name, basis, *(figure(value, ".3g") for value in values))
            for name, basis, *values in cohorts[["cohort", "basis", *columns]].itertuples(index=False)
        ]
        yield Block("The fit", [header, *fits], text_columns=2)


def inspection_notices(solved: CaseIntervals) -> Iterator[str]:
    for cohort in solved.cohorts.itertuples():
        if cohort.basis == NOT_IDENTIFIED:
            yield (
                f"The failures of cohort '{cohort.cohort}' do not show how long a defect takes to "
                "become one: it keeps today's intervals. Give it a delay_rate_per_day, or merge cohorts."
            )
        elif cohort.p_value < 0.05:
            yield f"The model fits cohort '{cohort.cohort}' badly (chi-square, p = {cohort.p_value:.2g})."


def mast_blocks(
    study: MastStudy, outcomes: list[EvaluatedPolicy], sweeps: Mapping[str, Sweep]
) -> Iterator[Block]:
    mast, case = study.mast, study.case
    expected = [outcome.exact or outcome.simulated.mean for outcome in outcomes]
    yield Block(
        f"Expected over {mast.horizon_years} years ({'exact' if study.is_exact else 'simulated'})",
        [
            ("Policy", "Cost", "Failures", "Inspections"),
            *(
                (outcome.name, figure(mean.cost), figure(mean.failures), figure(mean.inspections))
                for outcome, mean in zip(outcomes, expected, strict=True)
            ),
        ],
    )
    yield Block(
        "At the first inspection",
        [("Policy", "Renew", "Next in, years"), *(_first(study, o) for o in outcomes)],
        text_columns=2,
    )
    spread: list[tuple[str, ...]] = [("Policy", "Mean", "Its error", "Deviation", "5%", "95%", "Highest")]
    for outcome in outcomes:
        cost = outcome.simulated.cost
        figures = (
            cost.mean(),
            outcome.simulated.standard_error,
            cost.std(ddof=1),
            *np.percentile(cost, [5, 95, 100]),
        )
        spread.append((outcome.name, *map(figure, figures)))
    yield Block(f"The cost in {case.simulations:,} simulated lives (seed {case.seed})", spread)

    names = [part.name for part in mast.components]
    rules = [
        (
            o.name,
            str(rule.interval_years),
            *("never" if state is None else str(state + 1) for state in rule.thresholds),
        )
        for o in outcomes
        if isinstance(rule := o.policy, ThresholdRule)
    ]
    yield Block(
        "The rules: the interval, and the state from which to renew", [("Policy", "Years", *names), *rules]
    )
    for outcome in outcomes:
        if study.is_exact and not isinstance(outcome.policy, ThresholdRule):
            states = range(max(mast.shape))
            rows = [
                (name, *(figure(rates[state] if state < len(rates) else None, ".3f") for state in states))
                for name, rates in zip(names, renewal_rates(mast, outcome.policy), strict=True)
            ]
            title = f"{outcome.name}: the share of findings in which a component is renewed"
            yield Block(title, [("In state", *(str(state + 1) for state in states)), *rows])
    for cost_name, sweep in sweeps.items():
        yield _sweep_block(cost_name, sweep)


def _first(study: MastStudy, outcome: EvaluatedPolicy) -> tuple[str, str, str]:
    renew, interval = outcome.policy.decide(0, [np.array(state) for state in study.start])
    names = [part.name for part, chosen in zip(study.mast.components, renew, strict=True) if chosen]
    return outcome.name, ", ".join(names) or "nothing", str(int(interval))


def _sweep_block(cost_name: str, sweep: Sweep) -> Block:
    rows = [(cost_name.capitalize(), "Periodic interval", "Periodic", "Sequential", "Pair heuristic")]
    for value, costs in sweep:
        periodic, sequential, heuristic = (
            figure((entry or {}).get("expected_cost")) for entry in costs.values()
        )
        interval = figure((costs["periodic"] or {}).get("interval"), "d")
        rows.append((f"{value:,g}", interval, periodic, sequential, heuristic))
    return Block(f"Expected cost as the {cost_name} cost changes", rows, text_columns=0)


def save_lookup(table: pd.DataFrame, path: Path) -> None:
    try:
        table.to_csv(path, index=False, encoding="utf-8-sig")  # Excel needs the mark to read UTF-8
    except OSError as error:
        raise OutputError(
            f"{path} cannot be written ({error.strerror}). Close it, or name another file."
        ) from None
