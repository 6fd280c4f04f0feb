"""Recoding with `values`, coded-value domains, voltages, and optional columns that cannot be read."""

import shutil
import subprocess

import geopandas as gpd
import pyarrow as pa
import pytest

from riskpipe.config.labels import with_labels
from riskpipe.config.root import Config
from riskpipe.errors import InputError
from riskpipe.inputs.formats.domains import domains_in_definitions
from riskpipe.outputs.reading import open_results
from tests.inputs.files import found, line, lines, read, values, with_domains, written
from tests.support import require, riskpipe, run_directly


def register(header, *cells):
    rows = (f"S{place};1970;5;{cell}" for place, cell in enumerate(cells))
    return "\n".join([f"segment_id;installed;length_m;{header}", *rows])


def test_values_recode_our_columns_and_the_user_s_own(tmp_path):
    text = "segment_id;era;len;TYP;soil\nA;old;0,5;01;k\nB;1990;short;2.0;z\nC;;1,25;;z\nD;1991;1;7;"
    recoding = {
        "installed": {"OLD": 1950, "": 1980},
        "length_m": {"short": 1.125},
        "TYP": {1: "PILC", 2: "XLPE", 7: ""},
        "soil": {"k": "clay", "*": "other"},
    }
    columns = {"installed": "era", "length_m": "len", "material": "TYP"}
    settings = {"columns": columns, "values": recoding, "factors": {"length_m": 1000}}
    inputs = read(tmp_path, (text, settings), attributes=["soil"])
    assert inputs.segments["installed"].dt.year.tolist() == [1950, 1990, 1980, 1991]
    assert inputs.segments["length_m"].tolist() == [500, 1.125, 1250, 1000]
    assert values(inputs.segments["material"]) == ["PILC", "XLPE", None, None]
    assert values(inputs.attributes["soil"]) == ["clay", "other", "other", None]


def test_values_that_fit_nothing_are_reported(tmp_path):
    with pytest.raises(InputError, match="no column 'materail', which `values`"):
        read(tmp_path, (register("material", 1), {"values": {"materail": {1: "PILC"}}}))
    backwards = read(tmp_path, (register("material", 1), {"values": {"material": {"PILC": 1}}}))
    assert len(found(backwards, "No row has a code")) == 1


@pytest.mark.parametrize(
    ("cells", "settings", "expected"),
    [
        (["11 kV", "11kV", "400V", "0,4 KV", "230/400 V", "3x400V"], {}, [11, 11, 0.4, 0.4, 0.4, 0.4]),
        (
            ["6/10 kV", "480Y/277 Volts", "LV (400 V)", "13.800 V", "0.38/0.22"],
            {},
            [10, 0.48, 0.4, 13.8, 0.38],
        ),
        (["13800", "127", "13.800", "10 500", "0", "110"], {}, [13.8, 0.127, 13.8, 10.5, None, 0.11]),
        (["11", "400", "132", "110", "0,4"], {}, [11, 0.4, 132, 110, 0.4]),
        (["110", "110"], {}, [110, 110]),
        (["110", "220"], {}, [0.11, 0.22]),
        (["220", "380"], {"factors": {"voltage_kv": 1}}, [220, 380]),
        (["13.800", "48", "11 kV"], {"factors": {"voltage_kv": 0.001}}, [13.8, 0.048, 11]),
        (["LV", "mv"], {"values": {"voltage_kv": {"LV": 0.4, "MV": "11 kV"}}}, [0.4, 11]),
    ],
)
def test_voltages_arrive_in_kv(tmp_path, cells, settings, expected):
    assert (
        values(read(tmp_path, (register("voltage_kv", *cells), settings)).segments["voltage_kv"]) == expected
    )


@pytest.mark.parametrize(
    ("cells", "severities"),
    [
        (["400", "230"], ["warning"]),
        (["11", "400"], ["warning"]),
        (["11000", "400"], ["note"]),
        (["400V"], []),
    ],
)
def test_a_guess_at_the_unit_of_a_voltage_is_reported(tmp_path, cells, severities):
    inputs = read(tmp_path, (register("voltage_kv", *cells), {}))
    assert found(inputs, "have no unit")["severity"].tolist() == severities


@pytest.mark.parametrize("cells", [("NO", "NC"), ("O", "C"), ("A", "F"), ("Normally open", "Fechado")])
def test_codes_for_open_and_closed(tmp_path, cells):
    segments = read(tmp_path, register("normally_open", *cells, cells[1])).segments
    assert segments["normally_open"].tolist() == [True, False, False]


def test_an_optional_column_with_another_meaning_does_not_stop_the_run(tmp_path):
    cables = register("Voltage kV;from_node;to_node", "low;a;b", "high;b;c", "low;c;d")
    connections = "connection_id,node,customers\n1,a,Smith\n2,b,Jones\n3,c,Lee"
    outages = "started,asset_id,customer_minutes,Network-ID,Network ID,region\n2020-01-05,S0,many,a,b,Żółć"
    inputs = read(
        tmp_path, cables, connections=connections, outages=outages.encode("cp1250"), attributes=["voltage_kv"]
    )
    assert inputs.segments["voltage_kv"].isna().all() and inputs.connections["customers"].tolist() == [
        1,
        1,
        1,
    ]
    assert inputs.attributes["voltage_kv"].tolist() == ["low", "high", "low"]  # still a covariate
    unread = found(inputs, "optional column cannot be read")
    assert sorted(unread["column"]) == ["customer_minutes", "customers", "network_id", "voltage_kv"]
    with pytest.raises(InputError, match=r"'low' is not a voltage.*values = "):
        read(tmp_path, (cables, {"columns": {"voltage_kv": "Voltage kV"}}))


@pytest.fixture(params=["gpkg", "gdb"])
def coded(request, tmp_path):
    columns = {
        "material": [1, 2, 9],
        "status": list("aab"),
        "voltage_kv": [120, 30, 30],
        "size": [95, 150, 95],
    }
    columns |= {"normally_open": [0, 1, 1], "network_id": [7, 7, 7], "region": list("NNS")}
    cables = lines([line(0, y) for y in (0, 9, 18)], **columns)
    path = with_domains(
        written(tmp_path, "coded", cables.astype(dict.fromkeys(cables.select_dtypes(int), "int32"))),
        material={1: "PILC", 2: "XLPE"},
        status={"a": "In service", "b": "Proposed"},
        voltage_kv={120: "7.2 kV", 30: "400 Volts"},
        size={95: "95 mm", 150: "150 mm"},
        normally_open={0: "Open", 1: "Closed"},
        network_id={7: "Mill Road"},
        region={"N": "North", "S": "South"},
    )
    if request.param == "gpkg":
        return path
    require(shutil.which("ogr2ogr"), "ogr2ogr")
    subprocess.run(
        ["ogr2ogr", "-f", "OpenFileGDB", tmp_path / "coded.gdb", path], check=True, capture_output=True
    )
    return tmp_path / "coded.gdb"


def test_domains_are_read_as_their_labels(tmp_path, coded):
    inputs = read(tmp_path, coded, attributes=["status", "size"])
    assert inputs.segments[["material", "voltage_kv", "normally_open", "network_id"]].values.tolist() == [
        ["PILC", 7.2, True, "7"],
        ["XLPE", 0.4, False, "7"],
        ["9", 0.4, False, "7"],
    ]
    assert inputs.attributes.values.tolist() == [["In service", 95], ["In service", 150], ["Proposed", 95]]
    for status, paper in (("a", 1), ("in service", "pilc")):
        settings = {"keep": {"status": status}, "values": {"material": {paper: "paper"}}}
        assert read(tmp_path, (coded, settings)).segments["material"].tolist() == ["paper", "XLPE"]


def test_subtypes_have_labels_and_domains_of_their_own():
    def domain(name, label):
        value = f"<CodedValue><Name>{label}</Name><Code>1</Code></CodedValue>"
        inner = f"<DomainName>{name}</DomainName><CodedValues>{value}</CodedValues>"
        return f"<GPCodedValueDomain2>{inner}</GPCodedValueDomain2>"

    layer = """<DEFeatureClassInfo><Name>Lines</Name><SubtypeFieldName>KIND</SubtypeFieldName>
        <GPFieldInfoExs><GPFieldInfoEx><Name>MAT</Name><DomainName>cable</DomainName></GPFieldInfoEx></GPFieldInfoExs>
        <Subtypes><Subtype><SubtypeName>Overhead</SubtypeName><SubtypeCode>5</SubtypeCode><FieldInfos>
        <SubtypeFieldInfo><FieldName>MAT</FieldName><DomainName>wire</DomainName></SubtypeFieldInfo>
        </FieldInfos></Subtype></Subtypes></DEFeatureClassInfo>"""
    domains = domains_in_definitions(
        [domain("cable", "PILC"), domain("wire", "ACSR"), layer, "<broken"], "lines"
    )
    columns = {"kind": pa.array([4, 5]), "mat": pa.array([1, 1])}
    assert domains.labels("mat", columns).to_pylist() == ["PILC", "ACSR"]
    assert domains.labels("kind", columns).to_pylist() == [None, "Overhead"]


@pytest.mark.parametrize("coded", ["gpkg"], indirect=True)
def test_settings_that_name_codes_mean_their_labels(tmp_path, coded):
    log = gpd.GeoDataFrame(
        {"started": ["2020-01-05", "2020-06-05"], "asset_id": "S0", "cause": [3, 4]},
        geometry=[None] * 2,
        crs=28992,
    )
    log = with_domains(written(tmp_path, "log", log), cause={3: "Wear", 4: "Rebuild"})
    plain = "segment_id,installed,length_m,material\nT,1970,5,2"
    inputs = read(
        tmp_path, [coded, plain], outages=log, options={"planned_causes": ["4"]}, attributes=["status"]
    )
    assert values(inputs.outages["set_aside"]) == [None, "planned"]
    given = {
        "model": {"replacement_material": "2"},
        "costs": {
            "classes": {"1": {"repair": 1}, "2": {"repair": 2}, "xlpe": {"repair": 3}},
            "levels": {"0.4": {"classes": {"1": {"repair": 4}}}},
            "gains": [{"kind": "losses", "class_column": "status", "classes": {"b": 5}}],
        },
        "policy": {"preventive": [{"name": "test", "cost": 1, "detection": 0.5, "materials": ["1"]}]},
        "scenarios": [{"name": "s", "regions": {"n": {"max_total": 9}}}],
    }
    config = with_labels(Config.model_validate(given), inputs.findings)
    assert config.model.replacement_material == "XLPE"
    assert {name: each.repair for name, each in config.costs.classes.items()} == {
        "PILC": 1,
        "2": 2,
        "xlpe": 3,
    }
    assert config.costs.gains[0].classes == {"Proposed": 5} and config.policy.preventive[0].materials == [
        "PILC"
    ]
    assert [list(level.classes) for level in config.costs.levels.values()] == [["PILC"]]
    assert list(config.scenarios[0].regions) == ["North"]
    assert config.scenarios[0].model_fields_set == {"name", "regions"}


@pytest.mark.slow
@pytest.mark.usefixtures("tables_only")
def test_a_run_in_parts_prices_and_counts_by_codes_and_so_does_replan(tmp_path):
    cables = lines([line(0, 0), line(0, 50)], material=[1, 2])
    with_domains(written(tmp_path, "ground", cables), material={1: "PILC", 2: "XLPE"})
    written(tmp_path, "air", lines([line(0, 99)], material="ACSR"))
    log = {"started": ["2020-01-05", "2021-06-05"], "asset_id": ["S1", "GS0"], "cause": [3, 4]}
    log = written(tmp_path, "log", gpd.GeoDataFrame(log, geometry=[None] * 2, crs=28992))
    with_domains(log, cause={3: "Wear", 4: "Digging"})
    (config := tmp_path / "riskpipe.toml").write_text("""
        inputs.cables = [{ path = "ground.gpkg", id_prefix = "G" }, { path = "air.gpkg", id_prefix = "A" }]
        inputs.outages.path = "log.gpkg"
        model.ageing_causes = ["3"]
        model.life_curves = { 1 = { shape = 2, scale_years = 40 }, default = { shape = 2, scale_years = 90 } }
        costs.classes.1.replacement_per_m = 200""")
    results = run_directly(config, tmp_path / "out")
    cables = results.tables["cables"].set_index("cable_id")
    assert cables["material"].to_dict() == {"AS0": "ACSR", "GS0": "PILC", "GS1": "XLPE"}
    assert cables["replacement_cost"].tolist() == pytest.approx([11_000, 20_000, 11_000])
    assert cables["expected_failures"]["GS0"] > 2 * cables["expected_failures"]["AS0"]
    assert results.tables["outages"][["cable_id", "is_ageing"]].values.tolist() == [
        ["GS1", True],
        ["GS0", False],
    ]
    assert list(results.run["inputs"]) == ["inputs.cables.1", "inputs.cables.2", "inputs.outages"]

    riskpipe(
        "replan",
        tmp_path / "out",
        "--out",
        tmp_path / "again",
        "--direct",
        "--set",
        "costs.classes.2.replacement_per_m=50",
    )
    again = open_results(tmp_path / "again").tables["cables"]
    assert again["replacement_cost"].tolist() == pytest.approx([11_000, 20_000, 5000])

    assert "read" in run_directly(config, tmp_path / "out").run["reused"]
    written(tmp_path, "air", lines([line(0, 99, 300)], material="ACSR"))
    assert run_directly(config, tmp_path / "out").tables["cables"]["length_m"][0] == 300


def test_a_voltage_column_that_is_only_looked_at_cannot_stop_the_run(tmp_path):
    inputs = read(tmp_path, register("Spanning;k V;K-V", "10.000;1;2", "400;3;4"))
    assert values(found(inputs, "several voltages")["column"]) == ["spanning"]
