"""The programs that users open the results with: GDAL, QGIS and LibreOffice."""

import json
import os
import re
import shutil
import subprocess
import zipfile
from functools import cache
from pathlib import Path

from tests.support import require

SYSTEM_PYTHON = "/usr/bin/python3"
"""Debian's GDAL and QGIS bindings are built for this one."""
_VALIDATE = """
import sys
from osgeo_utils.samples.validate_gpkg import main
sys.exit(max([main(["validate_gpkg", "-k", "--extra", path]) for path in sys.argv[1:]]))
"""


def _run(*command, **variables):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    options = {"capture_output": True, "text": True, "timeout": 600}
    return subprocess.run(list(map(str, command)), env=environment | variables, **options)


@cache
def _has(module):
    finding = f"import importlib.util as u; assert u.find_spec('{module}')"
    return Path(SYSTEM_PYTHON).exists() and _run(SYSTEM_PYTHON, "-c", finding).returncode == 0


def validator_remarks(*paths):
    """What GDAL's validator says of these GeoPackages, with its extra checks of every value.

    It expects times in UTC. Outage logs name no time zone, so we store their clock times without one.
    """
    require(_has("osgeo_utils"), "GDAL's validate_gpkg (Debian: python3-gdal)")
    done = _run(SYSTEM_PYTHON, "-c", _VALIDATE, *paths)
    clock_time = re.compile(r"In column started, text [\d-]{10}T[\d:]{8}\.000 found which is not a valid")
    remarks = [line for line in (done.stdout + done.stderr).splitlines() if not clock_time.match(line)]
    return remarks + [f"exit status {done.returncode}"] * bool(done.returncode)


def opened_in_qgis(folders, scratch, probe="qgis_probe.py", options=()):
    """What the probe finds in each folder."""
    require(_has("qgis"), "QGIS (Debian: python3-qgis)")
    probe = Path(__file__).with_name(probe)
    places = dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "QGIS_CUSTOM_CONFIG_PATH"), str(scratch))
    done = _run(SYSTEM_PYTHON, probe, *options, *folders, QT_QPA_PLATFORM="offscreen", **places)
    assert done.returncode == 0, done.stderr
    return list(json.loads(done.stdout).values())


def pdf_pages(path):
    """The text of each page, row by row."""
    require(shutil.which("pdftotext"), "pdftotext (Debian: poppler-utils)")
    return [
        " ".join(page.split()) for page in _run("pdftotext", "-layout", path, "-").stdout.split("\f")[:-1]
    ]


def recalculated(workbooks, scratch):
    """Return copies whose formulas LibreOffice worked out itself: their stored values are taken out first."""
    office = shutil.which("soffice")
    require(office, "LibreOffice (Debian: libreoffice-calc)")
    emptied = [scratch / f"{number}.xlsx" for number in range(len(workbooks))]
    for workbook, copy in zip(workbooks, emptied, strict=True):
        with zipfile.ZipFile(workbook) as source, zipfile.ZipFile(copy, "w") as target:
            for name in source.namelist():
                target.writestr(name, re.sub(rb"</f><v>[^<]*</v>", b"</f>", source.read(name)))
    profile = f"-env:UserInstallation={(scratch / 'profile').as_uri()}"
    done = _run(office, profile, "--headless", "--convert-to", "xlsx", "--outdir", scratch / "done", *emptied)
    assert done.returncode == 0, done.stderr
    return [scratch / "done" / copy.name for copy in emptied]
