import pytest

from tests.outputs.comparison.plain_grid import PlainGrid


@pytest.fixture(scope="session")
def grid(tmp_path_factory):
    return PlainGrid(tmp_path_factory.mktemp("plain_grid"))


@pytest.fixture(scope="session")
def base(grid):
    return grid.run()
