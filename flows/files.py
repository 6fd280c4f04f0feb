"""A run's files, in two groups that take about as long, so that two processes can write one each.

The writers are imported when they are called, so that each process loads only its own.
"""

from pathlib import Path

from riskpipe.parallel import Later, at_once
from riskpipe.results import Results


def write_maps(results: Results, folder: Path, later: Later = at_once) -> None:
    """`later` has been given the tables of `risk.gpkg`. That is finished last, as it can be only once."""
    from riskpipe.outputs.gis.geopackage import finish_geopackage, write_geopackage

    write_geopackage(results, folder, "plan")
    write_pages(results, folder)
    finish_geopackage(results, folder, "risk", later)


def write_pages(results: Results, folder: Path) -> None:
    from riskpipe.outputs.qgis import write_qgis_project
    from riskpipe.outputs.report import write_report

    write_qgis_project(results, folder)
    write_report(results, folder)


def write_lists(results: Results, folder: Path) -> None:
    from riskpipe.outputs.gis.geodatabase import write_geodatabase
    from riskpipe.outputs.tables.csv_files import write_csv_files
    from riskpipe.outputs.workbook import write_workbook

    write_workbook(results, folder)
    if results.config.outputs.csv:
        write_csv_files(results, folder)
    if results.config.outputs.geodatabase:
        write_geodatabase(results, folder)


def prepare_maps() -> None:
    """Do what `write_maps` needs no results for."""
    from riskpipe.outputs.qgis.templates import load_qgis_templates
    from riskpipe.outputs.report.rendering import load_report_templates

    load_qgis_templates()
    load_report_templates()
