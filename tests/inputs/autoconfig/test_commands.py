import tomllib
from datetime import date

import pandas as pd
import pytest

from riskpipe.config.loading import load_config
from riskpipe.errors import InputError
from riskpipe.inputs import read_cable_inputs
from tests.inputs.autoconfig.exports import command, edit
from tests.inputs.files import REGISTER, X, Y, line, lines
from tests.support import SAMPLE, run_directly, shared


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
def test_kitchener_runs_as_init_writes_it(tmp_path):
    folder = shared("data/kitchener")
    command("init", folder / "Water_Main_Breaks.csv", folder / "Water_Mains.csv")
    config = load_config("riskpipe.toml")
    assert config.inputs.cables.columns["segment_id"] == "WATMAINID"
    assert (config.observation.start, config.observation.end) == (date(1997, 1, 1), date(2016, 12, 31))
    report = command("check", "riskpipe.toml")
    assert "cables: 15,903 read" in report and "outages: 2,227 read" in report
    cables = run_directly("riskpipe.toml", tmp_path / "out").tables["cables"]
    assert len(cables) == 15_903 - 2_534


@pytest.mark.parametrize(
    ("pattern", "traced"), [("schutterwald/network.gpkg", "1,506 of 1,506"), ("enwl/RF1_*.csv", "23 of 23")]
)
def test_a_network_alone_is_traced_after_one_edit(tmp_path, pattern, traced):
    assert "no column 'installed'" in command("init", shared("data") / pattern)
    edit(tmp_path / "riskpipe.toml", "# constants", "constants")
    report = command("check", "riskpipe.toml")
    assert f"{traced} connections trace to a source" in report and "There is no outage log" in report


def test_dutch_and_german_names(tmp_path):
    register = lines([line(), line(100)]).rename(
        columns={"segment_id": "OBJECTID", "installed": "Aanlegjaar"}
    )
    register.assign(Code=["K1", "K2"], Kabeltype="GPLK", Lengte_km=0.1).to_file("export.gpkg")
    header = "Störungsnummer;Beginn;Ursache;Kabel_Nr;Rechtswert;Hochwert\n"
    for year in (2019, 2020):
        (tmp_path / f"{year}.csv").write_text(
            f"{header}{year};01.02.{year};Alterung;K2;{X},5;{Y}\n", "cp1252"
        )
    assert "date_order" in command("init", "export.gpkg", "2019.csv", "2020.csv", "--out", "study/a.toml")
    edit(tmp_path / "study/a.toml", "# date_order", "date_order")
    config = load_config("study/a.toml")
    inputs = read_cable_inputs(config.inputs, config.observation)
    assert inputs.segments[["segment_id", "material", "length_m"]].values.tolist()[1] == ["K2", "GPLK", 100]
    assert inputs.outages["started"].astype(str).tolist() == ["2019-02-01", "2020-02-01"]
    assert inputs.outages["cause"][0] == "Alterung" and inputs.outages.geometry[0].x == X + 0.5


def test_init_writes_valid_toml_for_any_names_and_overwrites_only_when_told(tmp_path):
    (tmp_path / "cables.csv").write_text(REGISTER.replace("material", '"type ""a"" \\ #"'))
    command("init", "cables.csv")
    edit(tmp_path / "riskpipe.toml", "# keep", "keep")
    assert tomllib.loads((tmp_path / "riskpipe.toml").read_text())["inputs"]["cables"]["keep"] == {
        'type "a" \\ #': ["PILC"]
    }
    with pytest.raises(InputError, match="exists already"):
        command("init", "cables.csv")
    command("init", "cables.csv", "--force")
    assert load_config("riskpipe.toml").inputs.cables.keep == {}


def test_check_counts_ranks_and_exports(tmp_path):
    (tmp_path / "cables.csv").write_text(REGISTER + "D,1990,5,PVC\n")
    (tmp_path / "log.csv").write_text("started,asset_id\n2019-03-01,A\n2020-03-01,Z\n2020-05-01,Y\nsoon,B\n")
    (tmp_path / "a.toml").write_text(
        '[inputs.cables]\npath = "cables.csv"\nkeep.material = ["PILC", "XLPE"]\n'
        '[inputs.outages]\npath = "log.csv"\n'
    )
    report = command("check", "a.toml", "--findings", "findings.csv")
    assert (
        "cables: 4 read, 1 set aside, 3 used" in report and "outages: 4 read, 1 set aside, 3 used" in report
    )
    assert "33% link to a cable" in report
    assert "gone" in report.split("What to fix first\n")[1].splitlines()[0]
    assert "soon" in pd.read_csv("findings.csv")["value"].tolist()
    with pytest.raises(InputError, match="exists already"):
        command("check", "a.toml", "--findings", "log.csv")


def test_an_exported_finding_is_never_a_formula(tmp_path):
    (tmp_path / "cables.csv").write_text("segment_id,installed,length_m\n=1+1,,5\nB,1990,7\n")
    (tmp_path / "a.toml").write_text('[inputs.cables]\npath = "cables.csv"\n')
    command("check", "a.toml", "--findings", "findings.csv")
    assert set(pd.read_csv("findings.csv")["record_id"].dropna()) == {"'=1+1"}


@pytest.mark.parametrize(("log", "register"), [("inspections", "circuits"), ("outages", "cables")])
def test_check_asks_for_the_register_of_a_log(tmp_path, log, register):
    (tmp_path / "a.toml").write_text(f'[inputs.{log}]\npath = "log.csv"\n')
    with pytest.raises(InputError, match=rf"Add \[inputs.{register}\]"):
        command("check", "a.toml")


@pytest.mark.slow
def test_check_reads_the_layers_too():
    assert "Outages by year" in command("check", SAMPLE / "riskpipe.toml")
    with pytest.raises(InputError, match="soil_typo"):
        command("check", SAMPLE / "riskpipe.toml", "--set", "covariate_layers.1.column=soil_typo")
