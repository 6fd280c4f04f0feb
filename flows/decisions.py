"""Where a run and a replan get the planner's decisions, and the plan that a replan keeps close to."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from riskpipe.config.plan import DecisionSource, PlanSettings
from riskpipe.config.root import Config
from riskpipe.errors import InputError, OutputError
from riskpipe.findings import Findings
from riskpipe.inputs.decisions.files import understood
from riskpipe.inputs.decisions.merging import read_decisions
from riskpipe.inputs.decisions.projects import EarlierPlan
from riskpipe.inputs.decisions.rows import SETTING, Decisions, decision_rows, recorded_rows
from riskpipe.outputs.reading import open_results
from riskpipe.outputs.storage.manifest import MANIFEST
from riskpipe.outputs.storage.typed_decisions import typed_into
from riskpipe.planning.decisions.checking import checked_decisions, with_earlier_work
from riskpipe.results import Results
from riskpipe.schema.decisions import DECIDED_CABLES

from .cache import packing
from .cache.stages import Stages
from .study import Study

_OF_A_PLAN = (MANIFEST, "plan.gpkg", "risk.gpkg")


@dataclass(frozen=True)
class PlannerInput:
    """What the planner adds to the settings."""

    decisions: Decisions
    to_keep: pd.DataFrame | None = None
    """The `cable_id` and `year` of the earlier plan's replacements, for `plan.keep_within`."""


def as_overrides(files: Sequence[Path], keep_within: str | None) -> list[str]:
    """The settings that `--decisions` and `--keep-within` stand for."""
    paths = [str(path.absolute()) for path in files]
    named = json.dumps(paths[0] if len(paths) == 1 else paths, ensure_ascii=False)
    overrides = [f"{SETTING}.path={named}"] if paths else []
    if keep_within is None:
        return overrides
    given = re.fullmatch(r"\s*(\d*[.,]?\d+)\s*(%?)\s*", keep_within)
    share = float(given[1].replace(",", ".")) / (100 if given[2] else 1) if given else 1
    if share >= 1 and not (share == 1 and given and given[2]):  # a bare 1 is more likely meant as 1%
        raise InputError(f"--keep-within {keep_within}: write the loss that you allow as 1% or as 0.01.")
    return [*overrides, f"plan.keep_within={share:.12f}"]


def are_named(overrides: Sequence[str]) -> bool:
    """Whether the user names a source of decisions, or switches them off."""
    return any(re.match(r"\s*plan\s*(\.\s*decisions\s*[.=]|=.*decisions)", each) for each in overrides)


def forget_for_replan(given: dict[str, Any], overrides: Sequence[str]) -> None:
    """Drop the recorded settings that held for one command: the loss allowed, and how to read its file."""
    for name in ("keep_within", *["decisions"] * are_named(overrides)):
        given.get("plan", {}).pop(name, None)


def of_run(stages: Stages, settings: PlanSettings, out: Path) -> PlannerInput:
    """A run follows its configuration alone. Only project ids are looked up in the plan that it replaces."""
    if settings.keep_within is not None:
        raise InputError(
            "plan.keep_within needs an earlier plan. Remove it, and use `riskpipe replan --keep-within`."
        )
    source = settings.decisions
    return PlannerInput(_read(stages, source, decision_rows(), out) if source else Decisions())


def of_replan(
    stages: Stages, earlier: Results, folder: Path, settings: PlanSettings, source: DecisionSource | None
) -> PlannerInput:
    """`source` is the one that the user has just named. The folder's own decisions go on beneath it."""
    carried = _recorded(earlier) if settings.decisions else decision_rows()
    decisions = _read(stages, source, carried, folder) if source else Decisions(carried)
    findings = Findings()
    findings.extend(decisions.findings)
    given = {path.resolve() for path in source.paths} if source else set()
    for name, rows in _typed_if_readable(folder).items():
        if (folder / name).resolve() not in given:
            problem = f"Decisions or reasons were typed into {name}, which was not given"
            handling = "They are not used. To use them, name that file with --decisions"
            findings.add(SETTING, problem, handling, file=rows["file"], row=rows["row"])
    to_keep = None
    if settings.keep_within is not None:
        to_keep = pd.DataFrame(earlier.tables["replacements"])[["cable_id", "year"]].dropna()
    return PlannerInput(Decisions(decisions.rows, findings.table()), to_keep)


def applied(stages: Stages, config: Config, study: Study, given: PlannerInput) -> tuple[Config, PlannerInput]:
    """Check the decisions against the register, and return the settings and input for later stages."""
    if len(given.decisions.rows):
        tables, year = study.tables, study.first_forecast_year
        checked = checked_decisions(given.decisions, tables["cables"], tables["segments"], config.plan, year)
        config = config.model_copy(update={"plan": with_earlier_work(config.plan, checked, year)})
        given = replace(given, decisions=checked)
    return config, stages.identify(given, packing.digest(packing.pack(given)))


def _typed_if_readable(folder: Path) -> dict[str, pd.DataFrame]:
    try:
        return typed_into(folder)
    except OutputError:  # nothing here is overwritten
        return {}


def _read(stages: Stages, source: DecisionSource, carried: pd.DataFrame, folder: Path) -> Decisions:
    @cache
    def earlier() -> EarlierPlan | None:
        path = source.plan_folder or folder
        if source.plan_folder is None and not all((path / name).exists() for name in _OF_A_PLAN):
            return None
        results = open_results(path)
        if "replacements" not in results.tables:
            raise InputError(f"{path} holds no plan of cables. Correct {SETTING}.plan_folder.")
        planned = decision_rows([pd.DataFrame(results.tables["replacements"])], "project_id")
        return EarlierPlan(str(path), planned, _recorded(results), source.plan_folder is not None)

    def read() -> Decisions:
        stages.hashes.of(source)
        decisions = read_decisions(source, carried, earlier)
        stages.hashes.check_unchanged()
        return decisions

    return stages.always("decisions", read)


def _recorded(results: Results) -> pd.DataFrame:
    if DECIDED_CABLES.name not in results.tables:
        return decision_rows()
    return understood(recorded_rows(results.tables[DECIDED_CABLES.name]).dropna(subset="decision"))
