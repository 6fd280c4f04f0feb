"""`0.1.0.tar.xz` holds what that release made of a synthetic town of 300 cables, and its examples.

`town/` is from its `write_town`, `results/` from its `run` (the GeoPackages and `run.json`), and
`postgis.sql` is a dump of the schema that it published. The town is recorded as lying in `/archive/town`.
"""

import tarfile
from pathlib import Path

import pytest


@pytest.fixture
def release(tmp_path):
    with tarfile.open(Path(__file__).with_name("0.1.0.tar.xz")) as archive:
        archive.extractall(tmp_path, filter="data")
    manifest = tmp_path / "results" / "run.json"
    text = manifest.read_text(encoding="utf-8").replace("/archive", tmp_path.as_posix())
    manifest.write_text(text, encoding="utf-8")
    return tmp_path
