"""Typing decisions into a result, in the planner's own programs or quickly without them."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import openpyxl

from tests.outputs.tools import SYSTEM_PYTHON, _has, _run
from tests.support import require


def typed_in_libreoffice(workbook, edits, scratch):
    """See `office_editor.py`."""
    require(shutil.which("soffice") and _has("uno"), "LibreOffice (Debian: libreoffice-calc, python3-uno)")
    script = Path(__file__).with_name("office_editor.py")
    done = _run(SYSTEM_PYTHON, script, workbook, scratch / "profile", json.dumps(edits))
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def typed_in_qgis(folder, edits, scratch):
    """See `qgis_editor.py`."""
    require(_has("qgis"), "QGIS (Debian: python3-qgis)")
    script = Path(__file__).with_name("qgis_editor.py")
    places = dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "QGIS_CUSTOM_CONFIG_PATH"), str(scratch))
    done = _run(SYSTEM_PYTHON, script, folder, json.dumps(edits), QT_QPA_PLATFORM="offscreen", **places)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def type_in_workbook(workbook, edits):
    """For each sheet and row number, what to type under each heading; None deletes the row."""
    book = openpyxl.load_workbook(workbook)
    for name, rows in edits.items():
        columns = {cell.value: cell.column for cell in book[name][4]}
        for row, typed in sorted(rows.items(), reverse=True):
            if typed is None:
                book[name].delete_rows(row)
            for heading, value in (typed or {}).items():
                book[name].cell(row, columns[heading]).value = value
    book.save(workbook)


def update_geopackage(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        for name in ("IsEmpty", "MinX", "MaxX", "MinY", "MaxY"):  # the index's triggers name them
            database.create_function(f"ST_{name}", 1, lambda _: None)
        database.execute(statement)
