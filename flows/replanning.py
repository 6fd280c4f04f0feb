"""Planning again from a finished run's published tables, without its inputs and without refitting."""

import copy
import hashlib
from collections.abc import Sequence
from pathlib import Path

from riskpipe.config.loading import validate_settings
from riskpipe.config.root import Config
from riskpipe.errors import InputError
from riskpipe.outputs.reading import open_results
from riskpipe.outputs.storage.folder import locked_folder
from riskpipe.results import Results
from riskpipe.schema import maintenance, planning, risk

from .cache.stages import Stages
from .executor import Executor
from .pipeline import PLAN_STAGES, plan_cables
from .publishing import check_destinations, publish
from .study import FORECAST_CABLES, Study, reprojected

CHANGEABLE = ("costs", "risk", "policy", "plan", "scenarios", "outputs", "postgis", "execution")
_REMADE = {table.name for table in (*risk.TABLES, *planning.TABLES, maintenance.MAINTENANCE_SCHEDULE)}
_KEPT_FACTS = ("observation", "first_plan_year", "crs", "linking", "model")


def replan_config(earlier: Results, folder: Path, overrides: Sequence[str]) -> Config:
    """The earlier run's settings with the overrides, none of which may touch the forecast."""
    if "cables" not in earlier.tables:
        raise InputError(f"{folder} holds a run without cables, so there is no plan to make again.")
    given = copy.deepcopy(earlier.run["settings_given"])
    given.pop("postgis", None)  # a trial is published only when that is asked for
    before, after = (
        validate_settings(given, Config, changes, origin=str(folder / "run.json"), folder=Path.cwd())
        for changes in ((), overrides)
    )
    changed = [name for name, value in after if name not in CHANGEABLE and value != getattr(before, name)]
    if after.risk.horizon_years != before.risk.horizon_years:
        changed.append("risk.horizon_years")
    if changed:
        raise InputError(
            f"replan cannot change {changed[0]}, which needs the inputs or a new forecast. "
            "Use `riskpipe run` with the same --set: it reuses the stages that stay the same."
        )
    return after


def replan_pipeline(folder: Path, out: Path, overrides: Sequence[str], executor: Executor) -> Results:
    earlier = open_results(folder)
    config = replan_config(earlier, folder, overrides)
    with locked_folder(out) as destination:
        check_destinations(config, destination)
        stages = Stages(executor, None)
        study = stages.always("open", lambda: _reopened(earlier, folder))
        stages.identify(study, study.facts["replanned_from"]["sha256"])
        return publish(stages, config, plan_cables(stages, config, study), destination)


def _reopened(earlier: Results, folder: Path) -> Study:
    run, crs = earlier.run, earlier.run["crs"]
    tables = {
        name: reprojected(earlier.tables[name], crs["register_crs"], crs["working_crs"])
        for name in earlier.tables
        if name not in _REMADE
    }
    if not tables["cables"]["cable_id"].equals(tables["cable_curves"]["cable_id"]):
        raise InputError(
            f"{folder / 'risk.gpkg'} was edited: its cables are no longer those that were forecast. Use "
            "`riskpipe run`; to keep a cable out of the plan, list it in plan.must_not_replace."
        )
    tables["cables"] = FORECAST_CABLES.conform(tables["cables"])
    tables["findings"] = tables["findings"][~tables["findings"]["stage"].isin(PLAN_STAGES)]
    if open_results(folder).run != run:
        raise InputError(f"A new run replaced the results in {folder} while they were read. Try again.")
    manifest = hashlib.sha256((folder / "run.json").read_bytes()).hexdigest()
    facts = {
        **{name: run[name] for name in _KEPT_FACTS},
        "inputs": {key: files for key, files in run["inputs"].items() if key.split(".")[0] not in CHANGEABLE},
        "database_reads": {
            name: read for name, read in run["database_reads"].items() if name not in PLAN_STAGES
        },
        "replanned_from": {"folder": str(folder.resolve()), "created": run["created"], "sha256": manifest},
    }
    return Study(tables, facts)
