"""What a user has added inside a result stops a rerun."""

import json
import sqlite3
from contextlib import closing

import geopandas as gpd
import pytest
import shapely

from riskpipe.errors import OutputError
from riskpipe.outputs.gis.geodatabase import write_geodatabase
from riskpipe.outputs.gis.geopackage import write_geopackages
from riskpipe.outputs.storage.folder import file_names, locked_folder
from riskpipe.outputs.storage.migration import column_record
from tests.outputs.made_up import made_up_results, write_run


def publish(path, writers=(write_geopackages, write_geodatabase)):
    results = made_up_results(["masts", "findings"])
    with locked_folder(path) as folder, folder.replacing() as new:
        for write in writers:
            write(results, new)
        results.run.update(files=[*file_names(new), "run.json"], columns=column_record(results.tables))
        write_run(results, new)


@pytest.fixture
def folder(tmp_path):
    publish(tmp_path)
    return tmp_path


@pytest.mark.parametrize("result", ["risk.gpkg", "riskpipe.gdb"])
@pytest.mark.parametrize("layer", ["my_notes", "projects"])
def test_an_added_layer_is_not_deleted(folder, result, layer):
    notes = gpd.GeoDataFrame({"note": ["dug up"]}, geometry=[shapely.Point(1, 2)], crs=28992)
    notes.to_file(folder / result, layer=layer, driver="GPKG" if result.endswith("gpkg") else "OpenFileGDB")
    with pytest.raises(OutputError, match=f"{result} holds the layer {layer}, which riskpipe did not write"):
        publish(folder, [write_geopackages])
    assert list(gpd.read_file(folder / result, layer=layer)["note"]) == ["dug up"]


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("ALTER TABLE masts ADD COLUMN remark TEXT", "the field remark of masts"),
        ("CREATE VIEW worst AS SELECT * FROM masts", "the layer worst"),
        ("CREATE TABLE qgis_projects (name TEXT)", "the layer qgis_projects"),
    ],
)
def test_nor_is_a_field_a_view_or_a_saved_project(folder, statement, named):
    with closing(sqlite3.connect(folder / "risk.gpkg")) as database:
        database.execute(statement)
    with pytest.raises(OutputError, match=named):
        publish(folder)


def test_nor_is_a_field_of_the_geodatabase(folder):
    path = folder / "riskpipe.gdb"
    masts = gpd.read_file(path, layer="masts")[["mast_id", "geometry"]].assign(remark="leans")
    masts.to_file(path, layer="masts", driver="OpenFileGDB")
    run = json.loads((folder / "run.json").read_text())
    run["files"] += [f"{path.name}/{file.name}" for file in path.iterdir()]  # ArcGIS edits a table in place
    (folder / "run.json").write_text(json.dumps(run))
    with pytest.raises(OutputError, match=r"riskpipe\.gdb holds the field remark of masts, which"):
        publish(folder)
    assert set(gpd.read_file(path, layer="masts")["remark"]) == {"leans"}


def test_a_geodatabase_that_arcgis_has_open_is_not_replaced(folder):
    (lock := folder / "riskpipe.gdb" / "_gdb.DESK.4120.7788.sr.lock").touch()
    with pytest.raises(OutputError, match=r"riskpipe\.gdb is open in another program.*sr\.lock"):
        publish(folder)
    lock.unlink()
    publish(folder)


def test_an_index_of_an_earlier_table_goes_with_it(folder):
    (index := folder / "riskpipe.gdb" / "a00000009.by_action.atx").touch()
    publish(folder)
    assert not index.exists()


def test_a_damaged_geopackage_is_replaced(folder):
    (folder / "risk.gpkg").write_text("damaged")
    publish(folder)
    assert len(gpd.read_file(folder / "risk.gpkg", layer="masts")) == 12
