import json

import pandas as pd
import pytest
from typer.testing import CliRunner

from riskpipe.config.cases import InspectionCase, MastCase, PolicyCase
from riskpipe.config.loading import load_model
from riskpipe.errors import InputError
from riskpipe.flows.cli import app
from tests.support import ROOT, shared

EXAMPLES = ROOT / "examples"
CASES = {
    "cable_policy": ("policy", PolicyCase),
    "delay_time": ("inspection", InspectionCase),
    "mast_base_case": ("mast", MastCase),
    "mast_two_components": ("mast", MastCase),
}


def run(case, *options, folder=EXAMPLES):
    command = CASES.get(case, ["policy"])[0]
    result = CliRunner().invoke(
        app, [command, str(folder / f"{case}.toml"), *map(str, options)], catch_exceptions=False
    )
    assert result.exit_code == 0, result.output
    return result


@pytest.mark.parametrize("case", CASES)
def test_examples_hold_the_public_cases(case):
    ours, theirs = (
        load_model(folder / f"{case}.toml", CASES[case][1]) for folder in (EXAMPLES, shared("cases"))
    )
    assert ours.model_dump(exclude={"rules"}) == theirs.model_dump(exclude={"rules"})


@pytest.mark.slow
def test_json_has_the_agreed_keys_and_nothing_else(tmp_path):
    policy = json.loads(
        run("cable_policy", "--json", "--set", "horizon_years=14", "--plot", tmp_path / "a.svg").stdout
    )
    path = ["maintain"] * 2 + ["keep"] * 5 + ["maintain"] + ["keep"] * 6
    assert policy == {"expected_cost": pytest.approx(4936.88, abs=0.005), "path": path}

    inspection = json.loads(run("delay_time", "--json").stdout)
    assert list(inspection) == ["intervals", "cost_before", "cost_after"]
    assert inspection["intervals"]["0-1"] == {
        "body": 180,
        "joint": 6,
        "termination": 8,
        "earthing": 120,
        "conduit": 13,
    }

    assert json.loads(run("mast_base_case", "--json").stdout) == {
        "periodic": {"interval": 9, "expected_cost": pytest.approx(224.6338)},
        "sequential": {"expected_cost": pytest.approx(224.0547)},
        "heuristic": {"expected_cost": pytest.approx(224.6898)},
    }


@pytest.mark.slow
def test_a_notice_stays_off_standard_output(tmp_path):
    options = ["--json", "--set", "max_exact_states=10", "--plot", tmp_path / "a.png"]
    result = run("mast_base_case", *options)
    costs = json.loads(result.stdout)
    assert costs == {
        "periodic": None,
        "sequential": None,
        "heuristic": {"expected_cost": pytest.approx(224.69, abs=2)},
    }
    assert "too many to solve exactly" in result.stderr
    assert run("mast_base_case", *options[:3]).stdout == result.stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "options", "shown"),
    [
        ("cable_policy", [], ["21,389.60", "maintain 23-33", "replace 55-71"]),
        ("cable_policy_detailed", [], ["3,566.65"]),
        ("delay_time", ["--set", "cohorts.1.name=$\\x$ [b]"], ["79,685,338", "21.7%", "$\\x$ [b]"]),
        ("mast_two_components", ["--sweep", "setup=1,4"], ["86.56", "as the setup cost changes"]),
    ],
)
def test_tables_and_plots(tmp_path, case, options, shown):
    printed = run(case, *options, "--plot", tmp_path / "plot.png").stdout
    assert all(text in printed for text in shown)
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_a_delay_that_is_not_identified_is_said_so(tmp_path):
    history = "failure_days = [5, 80, 200], inspection_interval_days = 120, observed_days = 365"
    cohorts = f'cohorts=[{{ name = "few", circuits = 9, failures = {{ joint = 3 }}, {history} }}]'
    result = run("delay_time", "--set", cohorts, "--plot", tmp_path / "a.svg")
    assert "not identified" in result.stdout and "keeps today's intervals" in result.stderr


def test_lookup_table(tmp_path):
    run("mast_base_case", "--json", "--lookup", tmp_path / "crew.csv")
    table = pd.read_csv(tmp_path / "crew.csv")
    assert len(table) == 256
    assert table.iloc[11].tolist() == [1, 1, 3, 4, "insulators, cable", 8]


@pytest.mark.parametrize(
    ("case", "options", "place"),
    [
        (
            "mast_base_case",
            ["--set", "components.2.deterioration.3.3=0.7"],
            "row 3 of the deterioration of 'crossarm' sums to 1.02",
        ),
        (
            "mast_base_case",
            ["--set", "components.1.deterioration.2=[0.5, 0.5]"],
            "row 2 .* 'pole' has 2 entries",
        ),
        ("mast_base_case", ["--set", "components.1.deterioration.5=[1, 0, 0, 0, 0]"], "is the failed state"),
        ("mast_base_case", ["--set", "components.3.state=6"], "state 6 of 'insulators' is out of range"),
        ("mast_base_case", ["--set", "components.3.state=0"], "state 0 of 'insulators' is out of range"),
        ("mast_base_case", ["--set", "components.3.end_cost=[0]"], "end_cost of 'insulators' needs 4"),
        ("mast_base_case", ["--set", "costs.setup=-1"], "costs.setup"),
        ("mast_base_case", ["--set", "rules.1.renew_at={ pool = 2 }"], "names 'pool'"),
        ("mast_base_case", ["--sweep", "setup=1,nan"], "--sweep setup=1,nan"),
        ("mast_base_case", ["--lookup", "crew.xlsx"], "end the name in .csv"),
        ("cable_policy", ["--set", "costs.repair=-1"], "costs.repair"),
        ("cable_policy", ["--plot", "nowhere/a.png"], "does not exist"),
        ("delay_time", ["--set", "components.2.failure_cost=-1"], "failure_cost"),
    ],
)
def test_bad_input_is_refused_with_its_place(case, options, place):
    with pytest.raises(InputError, match=place):
        run(case, *options)
