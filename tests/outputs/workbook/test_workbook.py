import csv
import io
import sqlite3
import zipfile
from contextlib import closing
from datetime import datetime
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook
from xlsxwriter.utility import xl_cell_to_rowcol

from riskpipe.outputs.reading import open_results
from riskpipe.outputs.tables.csv_files import write_csv_files
from riskpipe.outputs.workbook import long_tables, tables, write_workbook
from riskpipe.results import Results
from riskpipe.schema.base import TEXT
from tests.outputs.made_up import AWKWARD_TEXT, AWKWARD_TITLE, kinds_of_run, made_up_results
from tests.outputs.tools import recalculated

NAME = "investment_plan.xlsx"
KINDS = kinds_of_run()
MANY_IDS = [f"M{number}" for number in range(25)]
RISKY_TEXT = [
    *AWKWARD_TEXT,
    "{=1+1}",
    "<r><t>x</t></r>",
    "<r>&</r>",
    "mailto:a",
    " =1+1",
    "_x0041_",
    "-12",
    "a;b,c\nd",
]


def sheets(path):
    """Each sheet's stored values, row by row."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
    return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}


def table_in(rows):
    """A sheet's table, its total included, with headings that lack their units."""
    names = [heading.partition(" (")[0] for heading in rows[tables.HEADER_ROW]]
    return pd.DataFrame(rows[tables.FIRST_ROW :], columns=names)


def figures_in(summary):
    return {row[0].partition(" (")[0]: row[1] for row in summary if isinstance(row[1], float | int)}


def formulas_in(path):
    """The sheet, row and column of each."""
    with zipfile.ZipFile(path) as archive:
        return [
            (name, *xl_cell_to_rowcol(cell.get("r")))
            for number, name in enumerate(sheets(path), start=1)
            for cell in ElementTree.XML(archive.read(f"xl/worksheets/sheet{number}.xml")).iterfind(
                ".//{*}f/.."
            )
        ]


def with_ids(ids, **outputs):
    results = made_up_results(["masts", "findings"], {"outputs": outputs}, rows=len(ids))
    results.tables["masts"]["mast_id"] = pd.array(ids, TEXT)
    results.tables["masts"]["action_year"] = 2025
    return results


@pytest.fixture(scope="module")
def worked_out(demo_folder, tmp_path_factory):
    """For the town and for odd runs: the workbook, and LibreOffice's recalculation of it."""
    runs = {kind: KINDS[kind] for kind in ("everything", "nothing planned", "one mast")}
    paths = {"town": demo_folder / NAME}
    for kind, results in runs.items():
        paths[kind] = tmp_path_factory.mktemp("book") / NAME
        write_workbook(results, paths[kind].parent)
    paths["three sheets"] = tmp_path_factory.mktemp("book") / NAME
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tables, "MOST_ROWS", 10)
        write_workbook(with_ids(MANY_IDS), paths["three sheets"].parent)
    copies = recalculated(list(paths.values()), tmp_path_factory.mktemp("office"))
    return {kind: (path, sheets(copy)) for (kind, path), copy in zip(paths.items(), copies, strict=True)}


def test_recalculated_totals_equal_the_geopackage(worked_out, demo_folder):
    with closing(sqlite3.connect(demo_folder / "plan.gpkg")) as database:
        planned = pd.read_sql("SELECT year, cost, benefit, length_m FROM replacements", database)
    _, book = worked_out["town"]
    figures = figures_in(book["Summary"])
    assert figures["Cables replaced"] == len(planned) > 0
    assert figures["Cost"] == pytest.approx(planned["cost"].sum())
    assert figures["Benefit"] == pytest.approx(planned["benefit"].sum())
    assert figures["Length replaced"] == pytest.approx(planned["length_m"].sum() / 1000)
    for sheet in ("Spend by year", "Projects", "Planned cables"):
        total = table_in(book[sheet]).iloc[-1]
        assert list(total[["Cost", "Benefit"]]) == pytest.approx(list(planned[["cost", "benefit"]].sum()))
    by_region = table_in(book["Spend by region"]).iloc[-1]
    assert by_region["All years"] == pytest.approx(planned["cost"].sum())
    for year, cost in planned.groupby("year")["cost"].sum().items():
        assert by_region[str(year)] == pytest.approx(cost)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["town", "everything", "nothing planned", "one mast"])
def test_every_formula_is_stored_with_its_true_value(worked_out, kind):
    path, worked = worked_out[kind]
    stored, formulas = sheets(path), formulas_in(path)
    assert formulas
    for sheet, row, column in formulas:
        assert stored[sheet][row][column] == pytest.approx(worked[sheet][row][column]), (sheet, row, column)


def test_the_towns_sheets_are_tables_with_real_values(demo_folder):
    book = openpyxl.load_workbook(demo_folder / NAME)
    assert book.sheetnames[0] == "Summary"
    assert {"Projects", "Next cables", "Masts", "Scenarios", "Assumptions", "Data quality"} < set(
        book.sheetnames
    )
    assert "All cables" not in book
    for sheet in book.worksheets[1:]:
        (table,) = sheet.tables.values()
        assert table.autoFilter
        assert sheet.freeze_panes in ("A5", "B5")
        assert [column.name for column in table.tableColumns] == [cell.value for cell in sheet[4]]
    first = {head.value: cell for head, cell in zip(*book["Circuit inspections"][4:5], strict=True)}
    assert isinstance(first["Next inspection"].value, datetime)
    assert first["Next inspection"].number_format == "yyyy-mm-dd"
    assert (book["Projects"].page_setup.fitToWidth, book["Projects"].print_title_cols) == (2, "$A:$A")
    assert book["Scenarios"].print_title_cols is None
    with zipfile.ZipFile(demo_folder / NAME) as archive:
        assert sum(name.startswith("xl/charts/chart") for name in archive.namelist()) == 9


def test_next_cables_are_the_best_outside_the_plan_and_the_register_comes_on_request(demo_folder, tmp_path):
    town = open_results(demo_folder)
    cables = town.tables["cables"].sort_values("rank")
    cables = cables[
        (cables["rank"] <= 60)
        | cables["cable_id"].isin(town.tables["replacements"]["cable_id"])
        | (cables.index % 40 == 0)
    ]
    settings = town.run["settings"] | {"outputs": {"next_cables": 7, "whole_register": True}}
    write_workbook(Results({**town.tables, "cables": cables}, town.run | {"settings": settings}), tmp_path)
    book = sheets(tmp_path / NAME)
    outside = cables.loc[cables["action"] != "replace", "cable_id"]
    assert list(table_in(book["Next cables"])["Cable"]) == [*outside[:7], "Total"]
    assert list(table_in(book["All cables"])["Cable"]) == [*cables["cable_id"], "Total"]


@pytest.mark.slow
def test_rows_past_the_limit_continue_on_further_sheets(worked_out):
    path, worked = worked_out["three sheets"]
    book, masts = sheets(path), with_ids(MANY_IDS).tables["masts"]
    parts = [table_in(book[name]).iloc[:-1] for name in ("Masts", "Masts 2", "Masts 3")]
    assert list(pd.concat(parts)["Mast"]) == list(masts["mast_id"])
    assert "part 2 of 3" in book["Masts 2"][1][0]
    assert any("25 rows take 3 sheets" in str(row[1]) for row in book["Summary"])
    assert figures_in(worked["Summary"])["Mast renewals"] == pytest.approx(masts["renewal_cost"].sum())


def test_a_long_table_gets_the_cells_that_xlsxwriter_would_write(tmp_path, monkeypatch):
    def cells(long_from):
        monkeypatch.setattr(long_tables, "LONG_FROM", long_from)
        write_workbook(results, tmp_path)
        with zipfile.ZipFile(tmp_path / NAME) as archive:
            assert (b"inlineStr" in archive.read("xl/worksheets/sheet2.xml")) == (long_from == 3)
        book = openpyxl.load_workbook(tmp_path / NAME)
        return [
            (
                sheet.row_dimensions[cell.row].height,
                cell.coordinate,
                cell.data_type,
                cell.number_format,
                cell.fill.fgColor.rgb,
                pytest.approx(cell.value) if isinstance(cell.value, float) else cell.value,
            )
            for sheet in book.worksheets[1:]
            for row in sheet.iter_rows()
            for cell in row
        ]

    results = made_up_results(["masts", "circuit_schedule", "findings"], rows=30)
    results.tables["masts"].loc[3:5, "states"] = [" a <b> & c ", "long " * 30, "one\ntwo"]
    results.tables["circuit_schedule"].loc[::4, "last_inspection"] = None
    monkeypatch.setattr(long_tables, "_CHUNK_ROWS", 7)
    assert cells(3) == cells(1000)


@pytest.mark.parametrize(
    "ids", [RISKY_TEXT, RISKY_TEXT * 20, [text for text in RISKY_TEXT if "_x" not in text] * 20]
)
def test_users_text_stays_text_in_the_workbook(tmp_path, monkeypatch, ids):
    monkeypatch.setattr(long_tables, "LONG_FROM", 200)
    write_workbook(with_ids(ids, title=AWKWARD_TITLE), tmp_path)
    book = sheets(tmp_path / NAME)
    assert book["Summary"][0][0] == AWKWARD_TITLE
    assert list(table_in(book["Masts"])["Mast"]) == [*ids, "Total"]
    assert not [place for place in formulas_in(tmp_path / NAME) if place[2] == 0]


def test_values_that_excel_lacks_are_written_as_text(tmp_path):
    results = with_ids(["a", "b" * 40_000])
    masts = results.tables["masts"]
    masts["renewal_cost"] = [np.inf, 3.0]
    masts["last_inspection"] = np.array(["1890-05-01", "2020-05-01"], "datetime64[s]")
    write_workbook(results, tmp_path)
    found = table_in(sheets(tmp_path / NAME)["Masts"])
    assert list(found["Renewal cost"]) == ["inf", 3, 3]
    assert found["Last inspection"][0] == "1890-05-01"
    assert found["Mast"][1] == "b" * 32_766 + "…"


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_csv_files_are_the_workbooks_tables(tmp_path, kind):
    write_workbook(KINDS[kind], tmp_path)
    write_csv_files(KINDS[kind], tmp_path)
    book = sheets(tmp_path / NAME)
    names = {name.lower().replace(" ", "_").replace("-", "") for name in book} - {"summary", "glossary"}
    assert {file.stem for file in (tmp_path / "csv").iterdir()} == names


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ",")])
def test_csv_files_keep_numbers_exact_and_text_harmless(tmp_path, separator, mark):
    results = with_ids(RISKY_TEXT, csv_separator=separator)
    masts = results.tables["masts"]
    masts["renewal_cost"] *= -1
    write_csv_files(results, tmp_path)
    with (tmp_path / "csv" / "masts.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file, delimiter=separator))
    disarmed = {"=1+1", "@SUM(A1)", "-2+3", " =1+1"}
    assert [row["mast_id"] for row in rows] == ["'" * (text in disarmed) + text for text in RISKY_TEXT]
    assert rows[0]["renewal_cost"] == repr(float(masts["renewal_cost"][0])).replace(".", mark)
    assert rows[0]["last_inspection"] == str(masts["last_inspection"][0].date())
    assert rows[-1]["renewal_cost"] == ""


def test_the_summary_s_chart_has_the_rule_and_not_a_scenario_of_its_name(tmp_path):
    names = ["plan", "past failures first (rule)", "past failures first"]
    results = made_up_results(None, {"scenarios": [{"name": names[2]}]}, rows=3)
    results.tables["scenario_years"]["scenario"] = pd.array(names, TEXT)
    write_workbook(results, tmp_path)
    book = openpyxl.load_workbook(tmp_path / NAME)
    sources = [series.tx.strRef.f.split("!") for series in book.worksheets[0]._charts[-1].series]
    assert [book[sheet.strip("'")][cell].value for sheet, cell in sources] == names[:2]
