"""`risk.gpkg` and `plan.gpkg`."""

from pathlib import Path

from riskpipe.outputs.gis.geopackage_tables import add_tables, check_rows, opened, tables_of
from riskpipe.outputs.gis.views import add_view, views_of
from riskpipe.outputs.qgis.styles import StyleRow, store_styles, style_rows
from riskpipe.outputs.text.facts import Facts
from riskpipe.parallel import Later, at_once
from riskpipe.results import Results


def write_geopackages(results: Results, folder: Path) -> None:
    """Write every table to the GeoPackage that its declaration names."""
    for file in ("risk", "plan"):
        write_geopackage(results, folder, file)


def write_geopackage(results: Results, folder: Path, file: str) -> None:
    add_tables(results, folder, file, at_once)
    finish_geopackage(results, folder, file, at_once)


def finish_geopackage(results: Results, folder: Path, file: str, later: Later) -> None:
    """Check that it has all its tables, and add their views and styles."""
    if contents := tables_of(results, file):
        rows = {table.name: len(frame) for table, frame in contents}
        views = [(view, None) for view in views_of(rows)]
        styles = style_rows([*contents, *views], results.config, Facts.of(results).plan_years)
        later(_finish, folder / f"{file}.gpkg", rows, styles)


def _finish(path: Path, rows: dict[str, int], styles: list[StyleRow]) -> None:
    """`rows` has the length of each table, in the order in which programs are to list them."""
    with opened(path) as database:
        database.execute("BEGIN")
        for place, (name, count) in enumerate(rows.items(), -len(rows)):
            check_rows(database, name, count)
            # A program that is given no layer's name opens the first.
            for listing in ("gpkg_contents", "gpkg_geometry_columns"):
                database.execute(f"UPDATE {listing} SET rowid = ? WHERE table_name = ?", (place, name))
        for view in views_of(rows):
            add_view(database, view)
        store_styles(database, styles)
