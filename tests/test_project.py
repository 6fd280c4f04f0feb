"""The project as a whole: its wheel, its layering and its manual."""

import ast
import re
import shutil
import tomllib
import zipfile

import pytest

from docs.generate import generated
from riskpipe.config.root import Config
from tests.support import ROOT, SHIPPED, assert_same_tables

STAGES = ["inputs", "network", "features", "forecast", "risk", "maintenance", "planning", "outputs", "flows"]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.slow
def test_the_wheel_holds_every_file(wheel):
    source = wheel.parents[1]
    expected = {
        f"{package}/{file.relative_to(source / folder).as_posix()}"
        for folder, package in SHIPPED.items()
        for file in (source / folder).rglob("*")
        if file.is_file() and not {"truth", "__pycache__"} & set(file.parts)
    }
    with zipfile.ZipFile(wheel) as archive:
        assert expected - set(archive.namelist()) == set()


def test_the_demo_runs_from_the_wheel_in_an_empty_folder(first_demo, two_levels_folder):
    assert str(first_demo / "installed") in (first_demo / "stdout").read_text(encoding="utf-8")
    assert_same_tables(first_demo / "empty" / "riskpipe-demo", two_levels_folder, but=["findings"])


@pytest.mark.slow
@pytest.mark.parametrize("stage", STAGES[:-1])
def test_a_stage_imports_only_those_before_it(stage):
    forbidden = ("prefect", "typer", *(f"riskpipe.{later}" for later in STAGES[STAGES.index(stage) + 1 :]))
    for file in (ROOT / "riskpipe" / stage).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", None) or node.names[0].name
                assert not module.startswith(forbidden), f"{file} imports {module}"


def test_the_generated_pages_are_current():
    stale = [path.name for path, text in generated().items() if path.read_text(encoding="utf-8") != text]
    assert not stale, "run `python -m docs.generate`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text(encoding="utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in headings]


def test_the_manuals_settings_are_valid():
    blocks = [
        block
        for page in PAGES
        for block in re.findall(r"```toml\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    ]
    settings = [data for data in map(tomllib.loads, blocks) if set(data) <= set(Config.model_fields)]
    assert len(settings) >= 10
    for data in settings:
        Config.model_validate(data)


@pytest.mark.parametrize(
    "code", re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.S)
)
def test_the_python_examples_run(code, demo_folder, tmp_path, monkeypatch, capsys):
    shutil.copytree(demo_folder, tmp_path / "results")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert capsys.readouterr().out
