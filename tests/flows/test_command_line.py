import json
import re
import subprocess
import sys

import pyogrio
import pytest

from tests.flows.quick import BARE, LOOSE, options
from tests.kitchener import kitchener_toml
from tests.support import only_tables, riskpipe, run_directly, shared

CONTRACT = {
    "risk.gpkg": {
        "cables": "cable_id install_year material length_m network_id customers failures_observed "
        "expected_failures failure_probability impact risk replacement_cost risk_per_cost benefit action "
        "action_year",
        "segments": "segment_id cable_id is_repair_piece",
        "outages": "outage_id cable_id link_method link_confidence link_note",
        "connections": "connection_id source_id cable_id",
        "networks": "network_id length_km failure_rate quality_indicator quality_class saifi saidi_min "
        "caidi_min risk",
        "findings": "input row column problem handling",
        "circuits": "circuit_id action",
        "masts": "mast_id action",
    },
    "plan.gpkg": {
        "replacements": "cable_id year cost benefit",
        "projects": "year length_m cost benefit customers",
    },
}


def test_the_names_that_other_programs_rely_on(demo_folder):
    for file, layers in CONTRACT.items():
        for layer, columns in layers.items():
            about = pyogrio.read_info(demo_folder / file, layer=layer)
            assert set(columns.split()) <= set(about["fields"])
            assert about["features"] > 0
    run = json.loads((demo_folder / "run.json").read_text(encoding="utf-8"))
    plan = pyogrio.read_dataframe(demo_folder / "plan.gpkg", layer="replacements")
    assert run["format_version"] == 2
    assert [run["plan"]["cost"], run["plan"]["benefit"]] == pytest.approx(
        [plan["cost"].sum(), plan["benefit"].sum()]
    )
    assert {"upper_bound", "gap"} <= set(run["plan"])
    assert {"investment_plan.xlsx", "report.html", "riskpipe.qgz"} <= set(run["files"])


@pytest.mark.slow
@pytest.mark.parametrize("geometry", [False, True], ids=["plain register", "mains on roads"])
def test_kitchener_runs_on_a_configuration_alone(tmp_path, geometry):
    shared("data/kitchener")
    (tmp_path / "riskpipe.toml").write_text(kitchener_toml(geometry=geometry), encoding="utf-8")
    results = run_directly(
        tmp_path / "riskpipe.toml", tmp_path / "out", "plan.draws=10", "plan.budget_curve=[2]"
    )
    cables = results.tables["cables"]
    assert hasattr(cables, "geometry") == geometry
    assert cables["install_year"].max() == 2016
    assert 300 < cables["expected_failures"].sum() < 600  # the last five years had 397 breaks
    assert results.run["plan"]["gap"] <= 1e-3
    with only_tables():
        changes = options([*BARE, "plan.budget_per_year=1e5"])
        riskpipe("replan", tmp_path / "out", "--out", tmp_path / "again", *changes)
    assert "budget_per_year" in riskpipe("compare", tmp_path / "out", tmp_path / "again").stdout


@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        ("inputs.outages.path=gone.csv", 2, "gone.csv"),
        ("inputs.outages=none", 2, "needs [inputs.outages]"),
        ("inputs.outages.crs=none", 2, "crs"),
        ("inputs.cables.columns.installed=LAID", 2, "LAID"),
        ("plan.yeers=3", 2, "Did you mean 'years'"),
        ("plan.regions.Nowhere.min_total=1", 2, "Nowhere"),
        ("plan.risk_limit_share=0.01", 3, "risk_limit"),
    ],
)
def test_a_problem_is_a_message_and_an_exit_status(town_config, earlier, change, status, message):
    before = (earlier / "run.json").read_bytes()
    done = riskpipe(
        "run", town_config, "--direct", "--out", earlier, *options([*LOOSE, change]), status=status
    )
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert (earlier / "run.json").read_bytes() == before


def test_explain_gives_a_cables_survival_curve(demo_folder):
    worst = pyogrio.read_dataframe(demo_folder / "risk.gpkg", layer="cables").nlargest(1, "risk").iloc[0]
    text = riskpipe("explain", demo_folder, worst["cable_id"], "--survival").stdout
    chances = [float(chance) for chance in re.findall(r"to age \d+: \D*([\d.]+)%", text)]
    assert len(chances) == 8
    assert chances == sorted(chances, reverse=True)
    assert chances[0] / 100 == pytest.approx(1 - worst["failure_probability"], abs=0.25)


def imported_by(code):
    script = f"{code}\nimport sys\nprint(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    return set(done.stdout.split())


def test_help_imports_no_heavy_library():
    assert not {"numpy", "pandas", "prefect", "pydantic"} & imported_by("import riskpipe.flows.cli")


@pytest.mark.slow
def test_a_direct_run_imports_no_prefect():
    assert "prefect" not in imported_by("import riskpipe.flows.replanning")


@pytest.mark.slow
def test_telemetry_is_off_for_a_user_who_has_set_nothing():
    script = """
import os
for name in [name for name in os.environ if name.startswith(("PREFECT", "DO_NOT_TRACK"))]:
    del os.environ[name]
import riskpipe.flows
assert os.environ["DO_NOT_TRACK"] == "1"
from prefect.settings import get_current_settings
settings = get_current_settings()
assert not settings.server.analytics_enabled and not settings.cloud.enable_orchestration_telemetry
"""
    assert "prefect" in imported_by(script)
