"""The last stage: every output file, swapped in at once, and PostGIS if it is configured."""

import json
import time
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

import pandas as pd

from riskpipe.config.root import Config
from riskpipe.outputs.gis.geopackage_tables import add_tables
from riskpipe.outputs.gis.postgis import check_postgis, publish_to_postgis
from riskpipe.outputs.projects import described_projects
from riskpipe.outputs.storage.folder import OutputFolder, file_names
from riskpipe.outputs.storage.manifest import MANIFEST
from riskpipe.outputs.storage.migration import column_record
from riskpipe.outputs.storage.typed_decisions import workbook_hash
from riskpipe.outputs.tables.carried import with_carried_names
from riskpipe.outputs.text.evidence import verdicts
from riskpipe.outputs.text.facts import Facts, FinalResults
from riskpipe.results import FORMAT_VERSION, Results
from riskpipe.risk.band_scale import BandScale
from riskpipe.schema.published import PUBLISHED

from . import files
from .cache.fingerprints import FileHashes, sources_in, versions
from .cache.stages import Stages
from .study import Study

STANDARD_FILES = {
    "report.html": "the report: start here",
    "investment_plan.xlsx": "the plan, for Excel",
    "riskpipe.qgz": "the maps, for QGIS",
    "plan.gpkg": "replacements and projects",
    "risk.gpkg": "every asset, the models and the findings",
    MANIFEST: "settings, versions and input hashes",
}
_MOST_ROWS_SENT = 150_000
"""With more rows, `risk.gpkg` alone keeps the worker busy for as long as all other files take."""


def check_destinations(config: Config, folder: OutputFolder) -> None:
    """Fail before the work, where the results could not be stored after it."""
    folder.check_replaceable(STANDARD_FILES, inputs=())
    if config.postgis:
        check_postgis(config.postgis)


def publish(
    stages: Stages, config: Config, study: Study, folder: OutputFolder, written: dict[str, pd.DataFrame]
) -> Results:
    """`written` holds the tables that `EarlyLayers` has in `folder.ahead`."""
    results = stages.always("publish", lambda: _write(stages, config, study, folder, written))
    if (postgis := config.postgis) is not None:
        stages.always("postgis", lambda: publish_to_postgis(results, postgis))
    return results


def _write(
    stages: Stages, config: Config, study: Study, folder: OutputFolder, written: dict[str, pd.DataFrame]
) -> Results:
    start = time.perf_counter()
    names = [name for name in PUBLISHED if name in study.tables]
    tables = {name: written[name] if name in written else study.as_published(name) for name in names}
    run = {
        "format_version": FORMAT_VERSION,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": versions(),
        **study.facts,
        "settings": config.model_dump(mode="json"),
        "settings_given": config.model_dump(mode="json", exclude_unset=True),
        "inputs": _input_hashes(config, stages.hashes, study.facts.get("inputs", {})),
        "database_reads": {**study.facts.get("database_reads", {}), **stages.database_reads},
        "timings": dict(stages.timings),
        "reused": stages.reused,
    }
    with folder.replacing(stages.hashes.paths) as new:
        if written:
            folder.take_from_ahead("risk.gpkg")
        with stages.executor.meanwhile() as later:
            add_tables(Results(tables, run), new, "risk", later, written)  # the longest job goes first
            results = _completed(Results(tables, run), config)
            if sum(map(len, tables.values())) <= _MOST_ROWS_SENT:
                later(files.write_maps, results, new)
            else:
                files.write_maps(results, new, later)
            files.write_lists(results, new)
        run["workbook_sha256"] = workbook_hash(new)
        run["files"] = [*file_names(new), MANIFEST]
        run["timings"]["publish"] = round(time.perf_counter() - start, 3)
        text = json.dumps(run, indent=2, ensure_ascii=False, allow_nan=False)
        (new / MANIFEST).write_text(text + "\n", encoding="utf-8")
    return results


def _completed(results: Results, config: Config) -> Results:
    """Describe the projects, and add to `run` what rests on the published tables."""
    run, tables = results.run, {**results.tables, **described_projects(Facts(results))}
    results = FinalResults({name: tables[name] for name in PUBLISHED if name in tables}, run)
    run["columns"] = with_carried_names(column_record(results.tables), config)
    if "cables" in tables:
        run["band_scale"] = asdict(BandScale.of(tables["cables"], config.risk))
    run["evidence"] = verdicts(results.facts)
    return results


def _input_hashes(config: Config, hashes: FileHashes, carried_over: dict[str, Any]) -> dict[str, Any]:
    """The SHA-256 of each input's files. `replan` carries over those of the inputs that it does not read."""
    return {
        key: carried_over[key] if key in carried_over else hashes.of(source)
        for key, source in sources_in(config)
    }
