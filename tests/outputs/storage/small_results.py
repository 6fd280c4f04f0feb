"""Small files in the place of results."""

import hashlib
import json

from riskpipe.outputs.storage.folder import WORKING, locked_folder
from riskpipe.results import FORMAT_VERSION

OLD = ["risk.gpkg", "plan.gpkg", "investment_plan.xlsx", "csv/masts.csv"]
NEW = ["risk.gpkg", "plan.gpkg", "investment_plan.xlsx", "riskpipe.gdb/a1"]
USERS = {"notes.txt": "mine", "csv/mine.csv": "mine"}


def content(run, names):
    manifest = {"format_version": FORMAT_VERSION, "settings": {}, "run": run, "files": [*names, "run.json"]}
    manifest["workbook_sha256"] = hashlib.sha256(run.encode()).hexdigest()  # nobody has typed into it
    return {**dict.fromkeys(names, run), "run.json": json.dumps(manifest)}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def publish(path, run, names, inputs=()):
    with locked_folder(path) as folder, folder.replacing(inputs) as new:
        write(new, content(run, names))


def visible(path):
    files = {file.relative_to(path).as_posix(): file for file in path.rglob("*") if file.is_file()}
    return {name: file.read_text() for name, file in files.items() if not name.startswith(WORKING)}


BEFORE, AFTER = {**content("old", OLD), **USERS}, {**content("new", NEW), **USERS}
