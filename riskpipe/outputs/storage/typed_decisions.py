"""Decisions that were typed into a result, and would be lost if a run replaced it."""

import hashlib
import sqlite3
import zipfile
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from riskpipe.config.inputs import Source
from riskpipe.errors import InputError, OutputError
from riskpipe.findings import Findings
from riskpipe.inputs.decisions.files import read_decision_file
from riskpipe.inputs.decisions.rows import decision_rows, place_of
from riskpipe.outputs.gis.layers import quick_sqlite
from riskpipe.outputs.gis.short_tables import quoted
from riskpipe.outputs.storage.additions import GEODATABASE
from riskpipe.outputs.storage.manifest import read_manifest
from riskpipe.outputs.storage.received import geopackage_layers, is_link, read_only
from riskpipe.schema.decisions import DECIDED_CABLES, GENERATED_REASONS

WORKBOOK = "investment_plan.xlsx"
_CSV_FILES = ("projects", "planned_cables", "next_cables", "all_cables", "decisions")
EDITABLE = (WORKBOOK, "plan.gpkg", "risk.gpkg", GEODATABASE, *(f"csv/{name}.csv" for name in _CSV_FILES))
_ENCRYPTED = b"\xd0\xcf\x11\xe0"
"""How a workbook with a password begins."""


def workbook_hash(folder: Path) -> str:
    """`run.json` holds it as `workbook_sha256`, so that a workbook that nobody saved need not be read."""
    with (folder / WORKBOOK).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def refuse_to_overwrite(folder: Path, results: Collection[str]) -> None:
    """`results` are the earlier files that a run would replace."""
    typed = typed_into(folder, results)
    if not typed:
        return
    first = next(iter(typed.values()))
    count = sum(len(rows) for rows in typed.values())
    options = " ".join(f'--decisions "{folder / name}"' for name in typed)
    raise OutputError(
        f"{folder} holds decisions or reasons that were typed into {' and '.join(typed)} ({count:,} in all; "
        f"the first is in {place_of(first).iloc[0]}), and a new run would overwrite them. "
        f'To plan with them: riskpipe replan "{folder}" --out NEW_FOLDER {options}. '
        "To run in this folder all the same, first move the edited files out of it; name them under "
        "[plan.decisions] if the run is to follow them. The earlier results are untouched."
    )


def typed_into(folder: Path, results: Collection[str] = EDITABLE) -> dict[str, pd.DataFrame]:
    """For each of these files that has any, one row for each decision or reason that was typed into it."""
    found: dict[str, pd.DataFrame] = {}
    for name in EDITABLE:
        if name in results and (path := folder / name).exists() and not is_link(path):
            with quick_sqlite():
                rows = _typed(path).drop_duplicates(["file", "row"])
            found |= {name: rows} if len(rows) else {}
    return found


def _typed(path: Path) -> pd.DataFrame:
    try:
        if not _may_hold_any(path):
            return decision_rows()
    except (InputError, sqlite3.Error):  # a damaged file is what a new run mends
        return decision_rows()
    try:
        return read_decision_file(Source.model_construct(path=path), path, Findings()).typed
    except InputError as error:
        if _is_beyond_repair(path):
            return decision_rows()
        raise OutputError(
            f"{path} may hold decisions, but cannot be read to see. Move it out of the folder. {error}"
        ) from None


def _may_hold_any(path: Path) -> bool:
    """A quick look, which also keeps GDAL from a file that is not what its name says."""
    if path.name == WORKBOOK:
        try:
            return bool(read_manifest(path.parent).get("workbook_sha256") != workbook_hash(path.parent))
        except InputError:
            return True
    if path.is_dir():
        return all(part.is_file() and not is_link(part) for part in path.iterdir())
    if path.suffix == ".csv":
        return path.is_file() and not is_link(path.parent)
    layers = geopackage_layers(path)
    open_layers = [name for name, columns in layers.items() if {"decision", "reason"} <= set(columns)]
    generated = ", ".join(f"'{reason}'" for reason in GENERATED_REASONS)
    with read_only(path) as database:
        for name in open_layers:
            has_reason = f"reason NOT IN ({generated})" if name == "replacements" else "reason IS NOT NULL"
            filled = f"SELECT 1 FROM {quoted(name)} WHERE decision IS NOT NULL OR {has_reason} LIMIT 1"
            if database.execute(filled).fetchone():
                return True
    return DECIDED_CABLES.name in layers  # every row of `decisions` may have been emptied


def _is_beyond_repair(path: Path) -> bool:
    """Whether no program could show a decision in a file that cannot be read."""
    if path.is_dir() or path.suffix == ".gpkg":
        return True
    with path.open("rb") as file:
        content = file.read(2**16)
    if path.suffix == ".csv":
        return b"decision" not in content.partition(b"\n")[0].lower().replace(b"\0", b"")
    return not (content.startswith(_ENCRYPTED) or zipfile.is_zipfile(path))
