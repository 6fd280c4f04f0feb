import gc
import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from filelock import FileLock
from hypothesis import settings

from riskpipe.flows.telemetry import switch_off_telemetry
from riskpipe.flows.worker import YOUNG_OBJECTS
from tests.flows.servers import free_port
from tests.support import COMMAND, ROOT, SAMPLE, SHIPPED, only_tables, riskpipe, run_directly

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
    """The results for the sample town with its MV network, as `riskpipe demo` gives them.

    A JSON file of the same name has each stage's digests, when it handed its result on and after the run.
    """

    def make(folder):
        from riskpipe.flows.cache.packing import digest, pack
        from riskpipe.flows.cache.stages import Stages

        handed_on, save = {}, Stages._save

        def note(stages, name, key, result):
            handed_on[name] = result, digest(pack(result))
            save(stages, name, key, result)

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Stages, "_save", note)
            riskpipe("demo", "--direct", "--out", folder)
        digests = {name: [was, digest(pack(result))] for name, (result, was) in handed_on.items()}
        folder.with_suffix(".json").write_text(json.dumps(digests), encoding="utf-8")

    return made_once("two_levels", make)


@pytest.fixture(scope="session")
def small_town(made_once):
    """A synthetic town of 600 cables, with its `results`. Tests read them and never change them."""

    def make(folder):
        from riskpipe.sample import write_town

        write_town(folder, cables=600, plain=True)
        run_directly(folder / "riskpipe.toml", folder / "results")

    return made_once("small_town", make)


@pytest.fixture(scope="session")
def wheel(made_once):
    """The wheel, in `dist` beside the source that it was built from."""

    def make(source):
        unshipped = shutil.ignore_patterns("__pycache__", "results")
        for folder in SHIPPED:
            shutil.copytree(ROOT / folder, source / folder, ignore=unshipped, dirs_exist_ok=True)
        for file in ("pyproject.toml", "README.md"):
            shutil.copy(ROOT / file, source)
        build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", source]
        subprocess.run(build, check=True, capture_output=True)

    return next(made_once("source", make).glob("dist/*.whl"))


@pytest.fixture(scope="session")
def first_demo(made_once, wheel):
    """What a newcomer's `riskpipe demo` leaves in `empty` and prints, behind a proxy that does not answer.

    It runs from the wheel, which is unpacked in `installed`. Setting up Prefect's database takes longer than
    starting on it, so other tests copy `prefect`.
    """

    def make(folder):
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(folder / "installed")
        (folder / "empty").mkdir(exist_ok=True)
        env = os.environ | dict.fromkeys(("http_proxy", "https_proxy"), f"http://127.0.0.1:{free_port()}")
        env |= {"PREFECT_HOME": str(folder / "prefect"), "OMP_NUM_THREADS": "2"}
        env |= {"PYTHONIOENCODING": "utf-8", "COLUMNS": "500"}
        paths = [str(folder / "installed"), *(path for path in sys.path if path.endswith("-packages"))]
        # -S keeps the editable install of the checkout out of reach.
        command = [sys.executable, "-S", "-c", f"import sys; sys.path[:0] = {paths!r}; {COMMAND[2]}", "demo"]
        done = subprocess.run(command, capture_output=True, env=env, cwd=folder / "empty", timeout=900)
        assert done.returncode == 0, done.stdout + done.stderr
        for name in ("stdout", "stderr"):
            (folder / name).write_bytes(getattr(done, name))

    return made_once("first_demo", make)
