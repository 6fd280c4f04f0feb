"""A column or table that is declared after a folder was written."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from riskpipe.errors import InputError
from riskpipe.outputs.gis.geopackage import write_geopackages
from riskpipe.outputs.reading import open_results
from riskpipe.outputs.storage.migration import DERIVED, column_record
from riskpipe.results import FORMAT_VERSION
from riskpipe.schema.base import DTYPES, Column, Table
from riskpipe.schema.published import PUBLISHED
from tests.outputs.made_up import made_up_results, write_run

LATER = tuple(Column(f"later_{kind}", kind, "Later", "Declared later.") for kind in DTYPES)


@pytest.fixture(params=[1, FORMAT_VERSION])
def folder(request, tmp_path, monkeypatch):
    results = made_up_results(["segments"])
    results.run["format_version"] = request.param
    if request.param > 1:
        results.run["columns"] = column_record(results.tables)
    write_geopackages(results, tmp_path)
    write_run(results, tmp_path)
    segments = PUBLISHED["segments"]
    monkeypatch.setitem(PUBLISHED, "segments", replace(segments, columns=(*segments.columns, *LATER)))
    monkeypatch.setitem(PUBLISHED, "later", Table("later", "Declared later.", LATER))
    return tmp_path


def edit(folder, script):
    with closing(sqlite3.connect(folder / "risk.gpkg")) as database:
        database.executescript(script)


def test_a_later_column_is_empty_and_a_later_table_absent(folder):
    tables = open_results(folder).tables
    assert list(tables) == ["segments"]
    assert list(tables["segments"]) == PUBLISHED["segments"].names
    for column in LATER:
        assert tables["segments"][column.name].isna().all()
        assert tables["segments"][column.name].dtype == DTYPES[column.kind]


def test_a_later_column_is_derived_where_the_old_data_give_it(folder, monkeypatch):
    monkeypatch.setitem(DERIVED, ("segments", "later_number"), lambda rows, _: rows["length_m"] / 1000)
    monkeypatch.setitem(DERIVED, ("segments", "later_text"), lambda _, results: results.run["created"][:4])
    segments = open_results(folder).tables["segments"]
    assert segments["later_number"].sum() == pytest.approx(segments["length_m"].sum() / 1000)
    assert set(segments["later_text"]) == {"2025"}


def test_a_users_column_is_not_taken_for_a_later_one_of_its_name(folder):
    edit(folder, "ALTER TABLE segments ADD COLUMN later_number REAL DEFAULT 7")
    assert open_results(folder).tables["segments"]["later_number"].isna().all()


def test_a_column_that_was_written_may_not_be_missing(folder):
    edit(folder, "ALTER TABLE segments DROP COLUMN length_m")
    with pytest.raises(InputError, match="segments has no column length_m"):
        open_results(folder).tables["segments"]


def test_a_newer_format_asks_for_a_newer_riskpipe(tmp_path):
    (tmp_path / "run.json").write_text(f'{{"format_version": {FORMAT_VERSION + 1}}}')
    with pytest.raises(InputError, match="Upgrade riskpipe") as caught:
        open_results(tmp_path)
    assert "riskpipe run" not in str(caught.value)
