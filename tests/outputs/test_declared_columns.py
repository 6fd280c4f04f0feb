"""One declaration takes a new cable column to every place where cables are listed."""

import subprocess
import sys

import pytest

from riskpipe.schema.cable_lists import MAP_DETAILS, NEXT_CABLES, PLANNED_CABLES
from riskpipe.schema.published import CABLES, PUBLISHED
from tests.flows.quick import BARE, options

DECLARE_AND_RUN = """
import sys
from dataclasses import replace
from pathlib import Path

from riskpipe.schema import base, risk
risk.CABLE_COLUMNS += (base.Column("joints_due", "number", "Joints due", "New.", additive=True, listed=True),)

import riskpipe.risk
assess = riskpipe.risk.assess_risk
def with_column(*arguments):
    found = assess(*arguments)
    return replace(found, cables=found.cables.assign(joints_due=7.0))
riskpipe.risk.assess_risk = with_column

from riskpipe.flows.cli import main
main()
"""


def test_every_listed_column_is_in_every_list():
    listed = {column.name for column in CABLES.columns if column.listed}
    assert {"material", "risk"} <= listed
    for names in (PLANNED_CABLES, NEXT_CABLES, MAP_DETAILS, PUBLISHED["replacements"].names):
        assert listed <= set(names)


@pytest.mark.slow
def test_a_new_column_needs_only_its_declaration(small_town, tmp_path):
    import openpyxl
    import pyogrio

    settings = options([*BARE, "model.backtest_cutoffs=0"])
    arguments = ["run", small_town / "riskpipe.toml", "--direct", "--out", tmp_path, *settings]
    subprocess.run([sys.executable, "-c", DECLARE_AND_RUN, *arguments], check=True, capture_output=True)
    for file, layer in (("risk.gpkg", "cables"), ("plan.gpkg", "replacements")):
        assert set(pyogrio.read_dataframe(tmp_path / file, layer=layer)["joints_due"]) == {7}
    book = openpyxl.load_workbook(tmp_path / "investment_plan.xlsx", data_only=True)
    for sheet in ("Planned cables", "Next cables"):
        *values, total = next(
            cells[4:] for cells in book[sheet].iter_cols(values_only=True) if cells[3] == "Joints due"
        )
        assert set(values) == {7}
        assert total == 7 * len(values)
    assert "Joints due" in (tmp_path / "report.html").read_text(encoding="utf-8")
