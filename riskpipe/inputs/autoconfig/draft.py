"""Writing a first configuration from what was recognised. Each guess is marked for the user to confirm."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from riskpipe.config.risk import Costs
from riskpipe.inputs.autoconfig.columns.codes import counts, is_planned_work
from riskpipe.inputs.autoconfig.contents import MOST_CLASSES
from riskpipe.inputs.autoconfig.covariates import offered_covariates
from riskpipe.inputs.autoconfig.names import OWN
from riskpipe.inputs.autoconfig.questions import candidates_for, matters, needed
from riskpipe.inputs.autoconfig.sighting import TABLES, Sighting, with_role
from riskpipe.inputs.autoconfig.toml_lines import (
    comment,
    crs_lines,
    path_lines,
    plain,
    quoted,
    setting_line,
    written,
)
from riskpipe.inputs.formats.raw import ROW_ID
from riskpipe.period import Period


def draft_configuration(sightings: list[Sighting], folder: Path, period: Period | None = None) -> str:
    """The text of a configuration that will stand in `folder`."""
    lines = [
        "# Confirm the lines marked GUESS and complete those marked TODO. A line that starts with # is off.",
        "# Paths are relative to this file. `riskpipe check` shows how the files are read.",
        "",
        "[observation]  # the period in which the outage log is complete",
    ]
    if period:
        lines += [
            f"start = {period.start}  # GUESS: from the outages by year",
            f"end = {period.end}  # GUESS",
        ]
    else:
        lines += ["# start = 2005-01-01  # by default, both are taken from the log", "# end = 2024-12-31"]
    for role in TABLES:
        parts = with_role(sightings, role)
        for one in parts:
            lines += ["", *_input(one, len(parts) > 1, sightings, folder)]
        if not parts and role in {"cables", "outages"}:
            lines += ["", f"# [inputs.{role}]  # TODO: not recognised, and a run needs it", '# path = ""']
    for one in sightings:
        if not one.role:
            lines += ["", *_unused(one, folder)]
    costs = Costs()
    lines += [
        "",
        "[linking]",
        "# repair_piece_max_m = 0  # switch on if repairs do not show as short, younger segments",
        "",
        *_model(sightings),
        "",
        "[costs]  # TODO: these are placeholders. Runs warn until you switch on your own prices",
        f"# replacement_per_m = {costs.replacement_per_m:g}",
        f"# repair = {costs.repair:g}  # per failure",
        f"# customer_hour = {costs.customer_hour:g}  # society's cost of one customer off supply for an hour",
        "",
        "[plan]  # starts in the year after the observation period",
        "years = 5",
        "# budget_per_year = 1_000_000  # TODO: without a budget, the plan holds every cable that pays",
    ]
    return "\n".join(lines) + "\n"


def _input(one: Sighting, is_part: bool, sightings: list[Sighting], folder: Path) -> Iterator[str]:
    yield f"[[inputs.{one.role}]]" if is_part else f"[inputs.{one.role}]"
    yield from path_lines(one, folder)
    for warning in one.warnings:
        yield from comment(f"TODO: {warning}.")
    yield from crs_lines(one, sightings)
    if any(column.is_order_open for column in one.columns.values()):
        yield '# date_order = "day_first"  # TODO: or "month_first"; the dates do not show which'
    yield from (setting_line(setting) for setting in one.settings if setting.key[0] != "values")

    yield ""
    yield f"[inputs.{one.role}.columns]  # our name = the file's"
    names = TABLES[one.role or ""].names
    for ours in [*names, "wkt", "x", "y"]:
        yield from _column(one, ours)
    given = {
        "installed",
        *one.columns,
        *one.candidates,
        *(setting.key[-1] for setting in one.settings if setting.is_on),
    }
    if missing := [name for name in names if name not in given]:
        yield from comment(f"Not found: {', '.join(missing)}")
    if others := [column.header for column in one.unused()]:
        yield from comment(f"The file also has: {', '.join(others)}")

    if codes := [setting for setting in one.settings if setting.key[0] == "values"]:
        yield ""
        yield f'[inputs.{one.role}.values]  # our column.the file\'s code = our value; "" is unknown'
        yield from (setting_line(replace(setting, key=setting.key[1:])) for setting in codes)


def _column(one: Sighting, ours: str) -> Iterator[str]:
    if column := one.columns.get(ours):
        clock = one.clocks.get(ours)
        line = f"{ours} = {written([column.header, clock.header] if clock else column.header)}"
        reason = plain(one.reasons[ours])
        is_sure = one.fit(column, ours) == OWN and not clock
        yield line if is_sure else f"{line}  # GUESS{': ' if reason else ''}{reason}"
        return
    candidates = candidates_for(one, ours)
    would_be_read = ours in TABLES[one.role or ""].names or (one.drawn is None and one.role != "cables")
    if ours == "installed" and not one.setting("constants", ours):
        yield 'installed = ""  # TODO: name it in this line. `check` works without it, but a run does not'
    elif would_be_read and any(one.fit(other, ours) == OWN and other.filled for other in one.unused()):
        yield f'{ours} = ""  # GUESS: the file\'s column of this name holds something else'
    elif ours in needed(one) and not candidates:
        yield f'# {ours} = ""  # TODO: not found. {TABLES[one.role or ""][ours].meaning}'
    if candidates:
        lead = "TODO: cannot" if matters(one, ours) else "Cannot"
        yield f"# {lead} tell which column is {ours}, if any. Candidates:"
    for candidate in candidates:
        yield f"# {ours} = {quoted(candidate.header)}  # {plain(candidate.examples())}"


def _unused(one: Sighting, folder: Path) -> Iterator[str]:
    is_map = one.drawn is not None and one.why_unused == Sighting.why_unused
    advice = " If it shows the surroundings, switch this on:" if is_map else ""
    yield from comment(f"{one.label} {one.why_unused.rstrip('.')}.{advice}")
    if is_map:
        yield "# [[covariate_layers]]"
        yield f"# name = {quoted(one.title)}"
        yield from (f"# {line}" for line in path_lines(one, folder))
        classes = [column for column in one.unused() if column.is_class and column.distinct > 1]
        if one.dimension == 2 and classes:
            yield f"# column = {quoted(classes[0].header)}"
    if headers := [f"{c.header} ({c.examples(1)})" for c in one.contents if c.header != ROW_ID]:
        yield from comment(f"Its columns: {', '.join(headers)}")


def _model(sightings: list[Sighting]) -> Iterator[str]:
    logs = with_role(sightings, "outages")
    usable, suspect = offered_covariates(with_role(sightings, "cables"), logs)
    yield "[model]"
    yield f"# covariates = {written(usable)}  # keep those that no failure has changed, and add map layers"
    if suspect:
        listed = ", ".join(f"{name} ({why})" if why else name for name, why in suspect.items())
        yield from comment(
            "Not offered, since they may record past failures, which would make the backtest look better "
            f"than the forecast is: {listed}"
        )
    causes: Counter[str] = Counter()
    for log in logs:
        causes.update(log.columns["cause"].classes if "cause" in log.columns else {})
    faults = {cause: count for cause, count in causes.most_common() if not is_planned_work(cause)}
    if commonest := dict(list(faults.items())[:MOST_CLASSES]):
        yield f"# ageing_causes = {written(list(commonest))}"
        yield "# TODO: switch that on with the causes that a new cable would prevent. By default all count."
        more = f", and {len(faults) - len(commonest)} rarer ones" if len(faults) > len(commonest) else ""
        yield from comment(f"The log has: {counts(commonest)}{more}")
