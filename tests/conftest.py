import gc
import os

import pytest
from filelock import FileLock
from hypothesis import settings

from riskpipe.flows.telemetry import switch_off_telemetry
from riskpipe.flows.worker import YOUNG_OBJECTS
from tests.support import SAMPLE, only_tables, run_directly

switch_off_telemetry()
os.environ.setdefault("MPLBACKEND", "Agg")
for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):  # the test processes already fill the cores
    os.environ.setdefault(name, "1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each command that a test starts compiles our source anew
gc.set_threshold(YOUNG_OBJECTS)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

SLOW_FIXTURES = {"demo_folder", "two_levels_folder", "bare_folder", "town_folder", "first_demo"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if SLOW_FIXTURES & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
    gc.freeze()  # the libraries' millions of objects are no garbage, and need not be searched again


@pytest.fixture
def tables_only():
    with only_tables():
        yield


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """Return a folder that `make` has filled, once for all the processes that share the tests."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if os.environ.get("PYTEST_XDIST_WORKER") else root

    def folder(name, make):
        with FileLock(root / f"{name}.lock"):
            if not (root / f"{name}.made").exists():
                make(root / name)
                (root / f"{name}.made").touch()
        return root / name

    return folder


@pytest.fixture(scope="session")
def demo_folder(made_once):
    """The results for the sample town at low voltage alone. Tests read them and never change them."""
    return made_once("demo", lambda folder: run_directly(SAMPLE / "riskpipe.toml", folder))


@pytest.fixture(scope="session")
def two_levels_folder(made_once):
    """The results for the sample town with its MV network, as `riskpipe demo` gives them."""
    return made_once("two_levels", lambda folder: run_directly(SAMPLE / "two_levels.toml", folder))


@pytest.fixture(scope="session")
def small_town(made_once):
    """A synthetic town of 600 cables, with its `results`. Tests read them and never change them."""

    def make(folder):
        from riskpipe.sample import write_town

        write_town(folder, cables=600, plain=True)
        run_directly(folder / "riskpipe.toml", folder / "results")

    return made_once("small_town", make)
