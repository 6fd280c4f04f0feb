from datetime import date

import pytest

from riskpipe.config.loading import load_config
from riskpipe.errors import InputError

TEXT = """
[observation]
end = 2016-12-31

[inputs.cables]
path = "Straße/mains.gpkg"

[[scenarios]]
name = "lean"
"""


@pytest.fixture
def load(tmp_path):
    def load(text=TEXT, *overrides, encoding="utf-8"):
        (tmp_path / "riskpipe.toml").write_bytes(text.encode(encoding))
        return load_config(tmp_path / "riskpipe.toml", overrides)

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(load, tmp_path, encoding, newline):
    config = load(TEXT.replace("\n", newline), encoding=encoding)
    assert config.inputs.cables.path == tmp_path / "Straße" / "mains.gpkg"
    assert config.observation.end == date(2016, 12, 31)


@pytest.mark.parametrize(
    ("title", "encoding"), [("Кабели", "cp1251"), ("电缆", "gbk"), ("Białystok", "cp1250")]
)
def test_another_code_page_is_not_misread(load, title, encoding):
    with pytest.raises(InputError, match="Save it as UTF-8"):
        load(f'[outputs]\ntitle = "{title}"', encoding=encoding)


def test_overrides_are_typed_and_reach_any_depth(load):
    config = load(
        TEXT,
        "plan.years=2",
        "plan.budget_per_year=[1e6, 2_000_000]",
        "outputs.title=North and south",
        "scenarios.1.name=tight",
        "observation.end=none",
        "inputs.cables.layer=2020",
        "costs.classes.PILC.repair = 900",
    )
    assert config.plan.budget_per_year == [1e6, 2e6]
    assert config.outputs.title == "North and south"
    assert config.scenarios[0].name == "tight"
    assert config.observation.end is None
    assert config.inputs.cables.layer == "2020"
    assert config.costs.classes["PILC"].repair == 900


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[costs]\nrepiar = 1", r"'costs.repiar' is not a setting. Did you mean 'repair'\?"),
        ("[plan]\nbudjet = 1", "Did you mean 'budget_per_year'"),
        ("[cost]\nrepair = 1", "Did you mean 'costs'"),
        ("[plan]\ncustomer_hour = 1", "Did you mean 'costs.customer_hour'"),
        ("[inputs.cables]\npath = 'a.csv'\nlayr = 'a'", "Did you mean 'layer'"),
        ("[costs.classes.PILC]\nrepar = 1", "Did you mean 'repair'"),
        (
            "[[scenarios]]\nname = 'a'\nbudget_per_yaer = 1",
            r"scenarios\[1\].budget_per_yaer.*budget_per_year",
        ),
        ("[[scenarios]]\nbudget_per_year = 1", r"'scenarios\[1\].name' is missing"),
        ("[scenarios]\nname = 'a'", r"\[\[scenarios\]\]"),
        ("[costs]\nrepair = -1", "costs.repair: should be greater than or equal to 0, not -1"),
        ("[costs]\nrepair = nan", "costs.repair: should be a finite number"),
        ("[costs]\nrepair = true", "costs: repair should be a number"),
        ("[costs]\nrepair = '3.500'", "costs: repair should be a number"),
        ("[costs]\nreplacement_per_m = 0", "would cost nothing"),
        (
            "[plan]\nyears = 2\nbudget_per_year = [1, -2]",
            r"toml: plan.budget_per_year\[2\]: should be greater",
        ),
        ("[plan]\nyears = 25", "risk.benefit_years"),
        ("[costs]\nrepair\xa0= 1", "no-break space"),
        ("[costs]\nrepair = 3,500", "not valid TOML.*line 2"),
        ('[inputs.cables]\npath = "gis\\new.gpkg"', "use / in paths"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize("override", ["plan.years", "=1", "scenarios.2.name=a", "observation.end.day=1"])
def test_a_malformed_override_is_refused(load, override):
    with pytest.raises(InputError, match="--set"):
        load(TEXT, override)


@pytest.mark.parametrize(
    "setting",
    [
        "database = 'host=db password=hunter2'",
        "database = 'host=db PASSWORD = hunter2'",
        "database = 'postgresql://me:hunter2@db/gis'",
        "database = 'postgresql://db/gis?password=hunter2'",
        "database = 'host=db'\npassword = 'hunter2'",
    ],
)
@pytest.mark.parametrize("section", ["[postgis]", "[inputs.cables]\ntable = 'cables'"])
def test_a_password_is_refused_and_not_repeated(load, section, setting):
    with pytest.raises(InputError, match="PGPASSWORD") as caught:
        load(f"{section}\n{setting}")
    assert "hunter2" not in str(caught.value)


def test_a_missing_file_points_to_init(tmp_path):
    with pytest.raises(InputError, match="riskpipe init"):
        load_config(tmp_path / "absent.toml")
