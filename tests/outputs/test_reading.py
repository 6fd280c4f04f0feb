import json
import sqlite3
from contextlib import closing

import pandas as pd
import pytest

from riskpipe.errors import InputError
from riskpipe.outputs.gis.geopackage import write_geopackages
from riskpipe.outputs.reading import open_results
from tests.outputs.made_up import made_up_results, write_run


def stored(folder, results):
    write_geopackages(results, folder)
    write_run(results, folder)
    return results


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"geometry": False},
        {"rows": 0},
        {"crs": None, "names": ["outages", "masts"]},
        {"crs": "EPSG:4326", "names": ["circuits"]},
        {"crs": "EPSG:2263", "names": ["circuits"]},
        {"crs": "+proj=tmerc +lon_0=5.3 +ellps=GRS80", "names": ["circuits"]},
    ],
    ids=str,
)
def test_every_table_comes_back_as_it_was_written(tmp_path, options):
    written = stored(tmp_path, made_up_results(**options))
    read = open_results(tmp_path)
    assert read.run == written.run
    assert set(read.tables) == set(written.tables)
    for name, frame in written.tables.items():
        assert type(read.tables[name]) is type(frame)
        pd.testing.assert_frame_equal(read.tables[name], frame, check_exact=True)
        if "geometry" in frame:
            assert list(read.tables[name].geometry.to_wkb()) == list(frame.geometry.to_wkb())
            assert read.tables[name].crs == frame.crs


def test_a_folder_without_a_run_is_refused(tmp_path):
    with pytest.raises(InputError, match="no finished run"):
        open_results(tmp_path / "nowhere")


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("run.json", "{", "cannot be read"),
        ("run.json", "[]", "format_version None"),
        ("run.json", json.dumps({"format_version": 99}), "format_version 99"),
        ("risk.gpkg", "not a database", "risk.gpkg is damaged"),
    ],
)
def test_a_damaged_folder_is_refused_with_the_file_named(tmp_path, file, content, message):
    stored(tmp_path, made_up_results(["findings"]))
    (tmp_path / file).write_text(content)
    with pytest.raises(InputError, match=message):
        open_results(tmp_path)


def test_cables_without_their_plan_are_refused(tmp_path):
    stored(tmp_path, made_up_results(["cables", "replacements"]))
    (tmp_path / "plan.gpkg").unlink()
    with pytest.raises(InputError, match=r"plan\.gpkg is missing"):
        open_results(tmp_path)


def test_a_column_that_the_user_deleted_is_named(tmp_path):
    stored(tmp_path, made_up_results(["segments"]))
    with closing(sqlite3.connect(tmp_path / "risk.gpkg")) as database:
        database.execute("ALTER TABLE segments DROP COLUMN cable_id")
    with pytest.raises(InputError, match="segments has no column cable_id"):
        open_results(tmp_path).tables["segments"]
