"""Short tables go past GDAL, and no program can tell."""

import sqlite3
from contextlib import closing

import pandas as pd
import pyogrio
import pytest

from riskpipe.errors import InputError
from riskpipe.outputs.gis import short_tables
from riskpipe.outputs.gis.geopackage import write_geopackages
from riskpipe.outputs.gis.geopackage_tables import add_layers
from riskpipe.outputs.reading import open_results
from riskpipe.parallel import at_once
from riskpipe.schema.published import PUBLISHED
from tests.outputs.made_up import made_up_results, write_run

NAMES = ["findings", "segments", "impact_check", "models", "age_curves"]


def stored(folder, results):
    folder.mkdir(exist_ok=True)
    write_geopackages(results, folder)
    write_run(results, folder)
    return folder / "risk.gpkg"


def query(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


@pytest.mark.parametrize("options", [{}, {"rows": 0}], ids=str)
def test_they_are_stored_and_read_as_gdal_does_it(tmp_path, monkeypatch, options):
    results = made_up_results(NAMES, **options)
    ours = stored(tmp_path / "ours", results)
    read = dict(open_results(ours.parent).tables)
    monkeypatch.setattr(short_tables, "MOST_CELLS", -1)
    gdals = stored(tmp_path / "gdal", results)
    counted = "SELECT table_name FROM gpkg_ogr_contents"
    assert len(query(ours, counted)) < len(query(gdals, counted)) == len(NAMES)
    for statement in (
        "SELECT * FROM gpkg_data_columns ORDER BY 1, 2",
        "SELECT table_name, data_type, identifier, description FROM gpkg_contents",
        *(f"SELECT * FROM pragma_table_info('{name}')" for name in NAMES),
        *(f"SELECT * FROM {name}" for name in NAMES),
    ):
        assert query(ours, statement) == query(gdals, statement)
    for name in NAMES:
        assert pyogrio.read_info(ours, layer=name)["features"] == len(results.tables[name])
        pd.testing.assert_frame_equal(read[name], open_results(ours.parent).tables[name], check_exact=True)


def test_one_that_is_written_again_takes_the_first_ones_place(tmp_path):
    results, path = made_up_results(NAMES), tmp_path / "risk.gpkg"
    for count in (3, 1):
        contents = [(PUBLISHED[name], rows.head(count)) for name, rows in results.tables.items()]
        add_layers(path, contents, results.config, at_once)
        assert [len(pyogrio.read_arrow(path, layer=name)[1]) for name in NAMES] == [count] * len(NAMES)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (
            "UPDATE age_curves SET age_years = 2.5 WHERE fid = 1",
            "edited: age_years holds a value that is no integer",
        ),
        ("UPDATE age_curves SET failures_per_year = '1,5' WHERE fid = 1", "failures_per_year .* no number"),
        ("ALTER TABLE age_curves DROP COLUMN curve", "age_curves has no column curve"),
    ],
)
def test_a_cell_or_a_column_that_was_spoilt_is_named(tmp_path, edit, message):
    query(stored(tmp_path, made_up_results(NAMES)), edit)
    with pytest.raises(InputError, match=message):
        open_results(tmp_path).tables["age_curves"]
