"""A limit on the size of files makes writes fail as a full disk does, wherever in the file it is set."""

from contextlib import contextmanager

import numpy as np
import pytest

from riskpipe.errors import OutputError
from riskpipe.outputs.gis.geodatabase import write_geodatabase
from riskpipe.outputs.gis.geopackage import write_geopackages
from riskpipe.outputs.qgis import write_qgis_project
from riskpipe.outputs.tables.csv_files import write_csv_files
from riskpipe.outputs.workbook import write_workbook
from tests.outputs.made_up import made_up_results

resource = pytest.importorskip("resource", reason="only POSIX systems can limit the size of files")


@contextmanager
def files_limited_to(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("write", "steps"),
    [
        (write_geopackages, 25),
        (write_geodatabase, 10),
        (write_qgis_project, 3),
        (write_workbook, 2),
        (write_csv_files, 3),
    ],
)
def test_a_file_that_is_cut_short_is_never_taken_for_whole(tmp_path, write, steps):
    results = made_up_results(["masts", "findings"], rows=1500)
    write(results, tmp_path)
    largest = max(file.stat().st_size for file in tmp_path.rglob("*") if file.is_file())
    for size in np.linspace(100, largest - 1, steps).astype(int):
        folder = tmp_path / str(size)
        folder.mkdir()
        with pytest.raises(OutputError, match="disk has room"), files_limited_to(size):
            write(results, folder)
