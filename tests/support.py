"""Where the tests find their data and tools, and how they run the product."""

import io
import os
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing, contextmanager, redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path

import pytest

from tests.flows import preloaded

ROOT = Path(__file__).parents[1]
SAMPLE = ROOT / "sample_data"
COMMAND = [sys.executable, "-c", "from riskpipe.flows.cli import main; main()"]
_TABLES_SCRIPT = f"""
import sys
sys.path.append({str(ROOT)!r})
from tests.support import only_tables
with only_tables():
    {COMMAND[2]}
"""
TABLES_COMMAND = [sys.executable, "-c", _TABLES_SCRIPT]
SHIPPED = {
    "riskpipe": "riskpipe",
    "flows": "riskpipe/flows",
    "sql": "riskpipe/sql",
    "sample_data": "riskpipe/sample_data",
}


def require(available, what):
    """Skip on a user's machine that lacks something; fail in CI, which must run every test."""
    if available:
        return
    if os.environ.get("CI"):
        pytest.fail(f"CI needs {what}")
    pytest.skip(f"needs {what}")


def shared(relative):
    """A file or folder of the public material that lies beside the checkout."""
    path = ROOT.parent / "shared" / relative
    require(path.exists(), f"../shared/{relative}")
    return path


def riskpipe(*arguments, status=0, cwd="."):
    """Run the command in this process, which saves loading the libraries, and check its exit status."""
    from riskpipe.flows import cli

    out, errors = io.StringIO(), io.StringIO()
    with pytest.MonkeyPatch.context() as patch, redirect_stdout(out), redirect_stderr(errors):
        patch.chdir(cwd)
        patch.setattr(sys, "argv", ["riskpipe", *map(str, arguments)])
        patch.setattr(cli, "_set_up_for_speed", lambda: None)
        for console in (cli.error_console, import_module("riskpipe.flows.console").console):
            patch.setattr(console, "_width", 500)
        with pytest.raises(SystemExit) as ended:
            cli.main()
    assert ended.value.code == status, out.getvalue() + errors.getvalue()
    return subprocess.CompletedProcess(arguments, status, out.getvalue(), errors.getvalue())


def riskpipe_apart(*arguments, status=0, env=None, cwd="."):
    """Run the command in a process of its own, and check its exit status."""
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "stdout"), Path(folder, "stderr")
        process = preloaded.start([*COMMAND, *arguments], *files, {"COLUMNS": "500", **(env or {})}, cwd)
        try:
            process.wait(900)
        finally:
            process.kill()
        out, errors = (file.read_text(encoding="utf-8") for file in files)
    assert process.returncode == status, out + errors
    return subprocess.CompletedProcess(arguments, status, out, errors)


def run_directly(config, out, *overrides):
    """Run the pipeline in this process, and return its results."""
    from rich.console import Console

    from riskpipe.config.loading import load_config
    from riskpipe.flows.executor import Executor
    from riskpipe.flows.pipeline import run_pipeline

    return run_pipeline(load_config(config, overrides), out, Executor(Console(quiet=True)))


@contextmanager
def only_tables():
    """Runs in this process write the GeoPackages and `run.json` alone, which takes half the time."""
    from riskpipe.flows import files, publishing

    with pytest.MonkeyPatch.context() as patch:
        for writer in ("write_pages", "write_lists"):
            patch.setattr(files, writer, lambda results, folder: None)
        patch.setattr(publishing, "workbook_hash", lambda folder: None)
        yield


def assert_same_tables(first, second, but=()):
    """Two output folders hold the same results. A table that both store alike need not be read."""
    from geopandas import GeoDataFrame
    from pandas.testing import assert_frame_equal

    from riskpipe.outputs.reading import open_results

    ours, theirs = open_results(first), open_results(second)
    assert list(ours.tables) == list(theirs.tables)
    names = [name for name in ours.tables if name not in but]
    stored = zip(_as_stored(first, ours.run, names), _as_stored(second, theirs.run, names), strict=True)
    for name, (one, other) in zip(names, stored, strict=True):
        if one != other:
            tables = (ours.tables[name], theirs.tables[name])
            frames = (t.to_wkb() if isinstance(t, GeoDataFrame) else t for t in tables)
            assert_frame_equal(*frames, obj=name, rtol=1e-9)


def _as_stored(folder, run, names):
    """For each table, all that reading it rests on: what the run and its file say of it, and its rows."""
    from riskpipe.schema.published import PUBLISHED

    queries = (
        "SELECT sql FROM sqlite_master WHERE name = '{}'",
        "SELECT data_type, srs_id FROM gpkg_contents WHERE table_name = '{}'",
        "SELECT * FROM gpkg_geometry_columns WHERE table_name = '{}'",
        "SELECT feature_count FROM gpkg_ogr_contents WHERE table_name = '{}'",
        'SELECT * FROM "{}"',
    )
    with ExitStack() as stack:
        files = {
            file: stack.enter_context(closing(sqlite3.connect(Path(folder, f"{file}.gpkg"))))
            for file in {PUBLISHED[name].file for name in names}
        }
        for name in names:
            answers = [
                files[PUBLISHED[name].file].execute(query.format(name)).fetchall() for query in queries
            ]
            yield run["format_version"], run["columns"][name], answers
