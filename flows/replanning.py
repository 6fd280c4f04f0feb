"""Planning again from a finished run's published tables, without its inputs and without refitting."""

import copy
import hashlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from riskpipe.config.inputs import Source
from riskpipe.config.loading import validate_settings
from riskpipe.config.root import Config
from riskpipe.errors import InputError
from riskpipe.features.register_values import OUR_COLUMNS, register_column
from riskpipe.outputs.reading import open_results
from riskpipe.outputs.storage.folder import locked_folder
from riskpipe.outputs.storage.manifest import read_manifest
from riskpipe.outputs.storage.migration import without_callers
from riskpipe.results import Results
from riskpipe.schema import maintenance, planning, risk
from riskpipe.schema.plan_inputs import PLAN_INPUTS
from riskpipe.schema.published import PUBLISHED

from . import decisions
from .cache.fingerprints import sources_in
from .cache.stages import Stages
from .early_layers import early_layers
from .executor import Executor
from .plan_inputs import PlanInputs
from .plan_stages import PLAN_STAGES, plan_cables
from .publishing import check_destinations, publish
from .study import FORECAST_CABLES, Study, reprojected
from .worker import Worker

CHANGEABLE = (
    "costs",
    "restoration",
    "risk",
    "policy",
    "plan",
    "scenarios",
    "outputs",
    "postgis",
    "execution",
)
_REMADE = {
    table.name for table in (*risk.TABLES, *planning.TABLES, maintenance.MAINTENANCE_SCHEDULE, PLAN_INPUTS)
}
_SHARED_FROM_BYTES = 50 * 10**6
"""A smaller file is read before the worker has loaded its libraries."""
_KEPT_FACTS = ("observation", "first_plan_year", "crs", "linking", "model")


def replan_config(earlier: Results, folder: Path, overrides: Sequence[str]) -> Config:
    """The earlier run's settings with the overrides, none of which may touch the forecast."""
    return _settings(earlier, folder, overrides)[1]


def _settings(
    earlier: Results, folder: Path, overrides: Sequence[str]
) -> tuple[Config, Config, dict[str, Any]]:
    """The settings before and after the overrides, and the latter as written."""
    if "cables" not in earlier.tables:
        raise InputError(f"{folder} holds a run without cables, so there is no plan to make again.")
    if missing := [key for key in ("created", "settings_given", *_KEPT_FACTS) if key not in earlier.run]:
        raise InputError(f"{folder / 'run.json'} is damaged: it lacks `{missing[0]}`. Use `riskpipe run`.")
    # Which servers to use is for this user to say, and not for the folder.
    given = {
        key: copy.deepcopy(value)
        for key, value in earlier.run["settings_given"].items()
        if key not in ("postgis", "execution")
    }
    validated = partial(validate_settings, given, Config, origin=str(folder / "run.json"), folder=Path.cwd())
    before = validated(())
    decisions.forget_for_replan(given, overrides)
    after = validated(overrides)
    changed = [name for name, value in after if name not in CHANGEABLE and value != getattr(before, name)]
    if after.risk.horizon_years != before.risk.horizon_years:
        changed.append("risk.horizon_years")
    if changed:
        raise InputError(
            f"replan cannot change {changed[0]}, which needs the inputs or a new forecast. "
            "Use `riskpipe run` with the same --set: it reuses the stages that stay the same."
        )
    for name in after.outputs.carried:
        if name not in OUR_COLUMNS:
            register_column(
                earlier.tables["cables"].head(0), earlier.tables, name, after.register_columns[name]
            )
    return before, after, given


def replan_pipeline(folder: Path, out: Path, overrides: Sequence[str], executor: Executor) -> Results:
    earlier = open_results(folder)
    before, config, given = _settings(earlier, folder, overrides)
    inputs = PlanInputs(earlier, before, config, given)
    with locked_folder(out) as destination:
        check_destinations(config, destination)
        stages = Stages(executor, None)
        source = config.plan.decisions if decisions.are_named(overrides) else None
        stages.hashes.only = to_read = [*inputs.to_read, *filter(None, [source])]
        planner = decisions.of_replan(stages, earlier, folder, config.plan, source)
        study = stages.always("open", lambda: _reopened(earlier, folder, executor.worker))
        study = replace(study, facts=study.facts | _carried_hashes(earlier.run, before, config, to_read))
        areas = inputs.areas(partial(stages.run, "areas"))
        for line in inputs.notes():
            executor.note(line)
        for result in (study, areas):
            stages.identify(result, study.facts["replanned_from"]["sha256"])
        with early_layers(executor, config, destination) as early:
            early.add(study)
            study = plan_cables(stages, config, study, planner, areas)
        return publish(stages, config, study, destination, early.unchanged_in(study))


def _carried_hashes(
    run: dict[str, Any], before: Config, config: Config, read: list[Source]
) -> dict[str, Any]:
    """What the earlier run recorded of each input that is not read again."""
    recorded = [(source, run.get("inputs", {}).get(key, {})) for key, source in sources_in(before)]
    unread = [(key, source) for key, source in sources_in(config) if not any(source is each for each in read)]
    remade = set(PLAN_STAGES) - {
        "areas" for key, source in unread if source.database and key.split(".")[0] in CHANGEABLE
    }
    return {
        "inputs": {
            key: next((files for old, files in recorded if old == source), {}) for key, source in unread
        },
        "database_reads": {
            name: read for name, read in run.get("database_reads", {}).items() if name not in remade
        },
    }


def _reopened(earlier: Results, folder: Path, worker: Worker | None) -> Study:
    run, crs = earlier.run, earlier.run["crs"]
    names, read = [name for name in earlier.tables if name not in _REMADE], {}
    if worker and (folder / "risk.gpkg").stat().st_size > _SHARED_FROM_BYTES:
        plain = [name for name in names if not PUBLISHED[name].shape]  # geometries are slow to send
        unread = open_results(folder).tables
        shared = worker.share(unread.__getitem__, plain)
        read = {name: earlier.tables[name] for name in names if name not in plain}
        read |= {plain[place]: rows for place, rows in shared}
    tables = {
        name: reprojected((read or earlier.tables)[name], crs["register_crs"], crs["working_crs"])
        for name in names
    }
    if not tables["cables"]["cable_id"].equals(tables["cable_curves"]["cable_id"]):
        raise InputError(
            f"{folder / 'risk.gpkg'} was edited: its cables are no longer those that were forecast. Use "
            "`riskpipe run`; to keep a cable out of the plan, list it in plan.must_not_replace."
        )
    tables["cables"] = FORECAST_CABLES.conform(tables["cables"])
    tables["findings"] = tables["findings"][~tables["findings"]["stage"].isin(PLAN_STAGES)]
    if run["format_version"] == 1:
        tables = without_callers(tables)
    if read_manifest(folder) != run:
        raise InputError(f"A new run replaced the results in {folder} while they were read. Try again.")
    manifest = hashlib.sha256((folder / "run.json").read_bytes()).hexdigest()
    facts = {
        **{name: run[name] for name in _KEPT_FACTS},
        "replanned_from": {"folder": str(folder.resolve()), "created": run["created"], "sha256": manifest},
    }
    return Study(tables, facts)
