"""Reuse of stored stages, with toy stages. `test_reruns` does the same with the real ones."""

import os
from dataclasses import replace
from datetime import date

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from rich.console import Console

from riskpipe.config.inputs import Source
from riskpipe.config.risk import Costs
from riskpipe.errors import InputError
from riskpipe.flows.cache import packing, stages
from riskpipe.flows.executor import Executor
from riskpipe.flows.study import Study
from riskpipe.period import Period
from riskpipe.schema.base import TEXT


def read(source):
    return Study(facts={"length": float(source.path.read_text())})


def price(study, costs):
    return replace(study, facts={"cost": study.facts["length"] * costs.replacement_per_m})


@pytest.fixture
def register(tmp_path):
    (tmp_path / "cables.csv").write_text("10")
    return tmp_path / "cables.csv"


@pytest.fixture
def run(tmp_path, register):
    def run(per_m=2, read=read):
        these = stages.Stages(Executor(Console(quiet=True)), tmp_path / "store")
        study = these.run("read", read, Source(path=register))
        return these.run("risk", price, study, Costs(replacement_per_m=per_m)).facts["cost"], these.reused

    return run


def test_only_what_rests_on_a_change_runs_again(run):
    assert run() == (20, [])
    assert run() == (20, ["read", "risk"])
    assert run(per_m=3) == (30, ["read"])


def test_a_changed_file_is_seen_even_with_the_same_size_and_time(run, register):
    run()
    before = register.stat()
    register.write_text("11")
    os.utime(register, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert run() == (22, [])


def test_changed_code_reuses_nothing(run, monkeypatch):
    run()
    monkeypatch.setitem(stages.versions(), "source", "other")
    assert run() == (20, [])


def test_a_damaged_store_is_not_served(run, tmp_path):
    run()
    [file] = (tmp_path / "store").glob("risk.*")
    assert b"20.0" in file.read_bytes()
    file.write_bytes(file.read_bytes().replace(b"20.0", b"99.0"))
    assert run() == (20, ["read"])


def test_a_file_that_changes_while_it_is_read_is_not_stored(run, register, tmp_path):
    def racing(source):
        register.write_text("500")
        return read(source)

    with pytest.raises(InputError, match="changed during the run"):
        run(read=racing)
    assert not list(tmp_path.glob("store/*"))


def test_an_argument_that_cannot_be_keyed_is_refused(tmp_path):
    with pytest.raises(TypeError, match="DataFrame"):
        stages.Stages(Executor(Console(quiet=True)), tmp_path).run("risk", len, pd.DataFrame())


@pytest.mark.parametrize(
    "shapes",
    [
        ["LINESTRING (0 0, 0.123456789012345 1)", None],
        ["POINT (0.123456789012345 2)", "POINT (3 4)"],
        ["POINT (1 2)", "POINT EMPTY"],
        ["POINT Z (1 2 3)", "POINT Z (3 4 5)"],
    ],
)
def test_a_result_comes_back_exactly(tmp_path, shapes):
    table = gpd.GeoDataFrame(
        {
            "text": pd.array(["007", None], dtype=TEXT),
            "count": pd.array([1, None], dtype="Int64"),
            "flag": pd.array([True, None], dtype="boolean"),
            "band": pd.Categorical(["b", "a"], categories=["b", "a", "c"]),
            "day": np.array(["1850-01-01", "NaT"], dtype="datetime64[s]"),
            "number": [0.1, np.nan],
        },
        geometry=shapely.from_wkt(shapes),
        crs=28992,
    )
    facts = {"period": Period(date(2000, 1, 1), date(2001, 1, 1)), "bounds": (1.5, None), 3: [np.inf]}
    packing.save(packing.pack(Study({"t": table}, {**facts, "array": np.eye(2)})), tmp_path / "stage")
    back = packing.load(tmp_path / "stage")
    pd.testing.assert_frame_equal(back.tables["t"].to_wkb(), table.to_wkb(), check_exact=True)
    assert back.tables["t"].crs == table.crs
    assert (back.facts.pop("array") == np.eye(2)).all()
    assert back.facts == facts


def test_a_store_can_name_only_our_own_results(tmp_path):
    outline = b'{"class": ["collections", "Counter"], "of": {"dict": []}}'
    packing.save({"outline.json": lambda: outline}, tmp_path / "stage")
    with pytest.raises(ValueError, match="not a stage's result"):
        packing.load(tmp_path / "stage")
