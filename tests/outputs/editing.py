"""Typing decisions into a result, in the planner's own programs or quickly without them."""

import io
import json
import re
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path
from xml.sax.saxutils import escape

from python_calamine import CalamineWorkbook
from xlsxwriter.utility import xl_col_to_name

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
    with zipfile.ZipFile(workbook) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    book = CalamineWorkbook.from_filelike(io.BytesIO(Path(workbook).read_bytes()))
    for name, rows in edits.items():
        headings = book.get_sheet_by_name(name).to_python(skip_empty_area=False, nrows=4)[3]
        part = f"xl/worksheets/sheet{book.sheet_names.index(name) + 1}.xml"
        sheet = parts[part].decode()
        for row, typed in sorted(rows.items(), reverse=True):
            if typed is None:
                sheet = _without_row(sheet, row)
            for heading, value in (typed or {}).items():
                sheet = _with_cell(sheet, row, xl_col_to_name(headings.index(heading)), value)
        parts[part] = sheet.encode()
    with zipfile.ZipFile(workbook, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def _without_row(sheet, row):
    before, after = re.split(rf'<row r="{row}".*?</row>', sheet, flags=re.S)
    return before + re.sub(r'(<(?:row|c) r="[A-Z]*)(\d+)', lambda at: f"{at[1]}{int(at[2]) - 1}", after)


def _with_cell(sheet, row, column, value):
    before, start, content, after = re.split(rf'(<row r="{row}"[^>]*>)(.*?)(?=</row>)', sheet, flags=re.S)
    cells = {at[1]: at[0] for at in re.finditer(r'<c r="([A-Z]+)[^>]*?(?:/>|>.*?</c>)', content, re.S)}
    if isinstance(value, str):
        cells[column] = f'<c r="{column}{row}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
    else:
        cells[column] = f'<c r="{column}{row}">{"" if value is None else f"<v>{value}</v>"}</c>'
    return before + start + "".join(cells[at] for at in sorted(cells, key=lambda at: (len(at), at))) + after


def update_geopackage(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        for name in ("IsEmpty", "MinX", "MaxX", "MinY", "MaxY"):  # the index's triggers name them
            database.create_function(f"ST_{name}", 1, lambda _: None)
        database.execute(statement)
