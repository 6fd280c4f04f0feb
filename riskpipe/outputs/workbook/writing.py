"""Putting the workbook together."""

import io
from datetime import datetime
from pathlib import Path

import pandas as pd
from xlsxwriter import Workbook

from riskpipe.config.plan import engineers_rule_name
from riskpipe.outputs.gis.layers import not_written
from riskpipe.outputs.tables.listings import Listing
from riskpipe.outputs.tables.plan_listings import plan_listings
from riskpipe.outputs.text.labels import headings
from riskpipe.outputs.workbook.book import FONT, Book
from riskpipe.outputs.workbook.charts import add_chart, is_charted
from riskpipe.outputs.workbook.long_tables import save_with_bodies
from riskpipe.outputs.workbook.summary import SummarySheet
from riskpipe.outputs.workbook.tables import add_listing
from riskpipe.results import Results
from riskpipe.schema.base import TEXT, Column


def write_workbook(results: Results, folder: Path) -> None:
    """Write `investment_plan.xlsx`. It is made in memory, so asset data reaches no temporary folder."""
    path, settings, content = folder / "investment_plan.xlsx", results.config.outputs, io.BytesIO()
    options = {"in_memory": True, "use_zip64": True, "strings_to_formulas": False, "strings_to_urls": False}
    font = {"default_format_properties": {"font_name": FONT, "font_size": 10}}
    engineers_rule = engineers_rule_name(results.config.scenarios)
    book = Book(Workbook(content, options | font), settings.title, settings.currency, engineers_rule)
    created = datetime.fromisoformat(results.run["created"])
    book.workbook.set_properties({"title": book.title, "created": created})
    summary = SummarySheet(book, results)
    listings = [listing.without_empty_columns() for listing in plan_listings(results)]
    placed = {
        listing.name: add_listing(book, listing, is_charted(listing))
        for listing in [*listings, _glossary(listings, book)]
    }
    for parts in placed.values():
        add_chart(book, parts[0])
    summary.fill(placed)
    book.workbook.close()
    bodies = {part.sheet.index: part.body for parts in placed.values() for part in parts if part.body}
    try:
        if bodies:
            save_with_bodies(content, bodies, path)
        else:
            path.write_bytes(content.getvalue())
    except OSError as error:
        raise not_written(path, error) from error


def _glossary(listings: list[Listing], book: Book) -> Listing:
    rows = [
        (listing.title, title, listing[name].meaning.replace("`", ""))
        for listing in listings
        for name, title in headings(listing.columns, book.currency).items()
        if listing[name].meaning
    ]
    columns = tuple(Column(label.lower(), "text", label, "") for label in ("Sheet", "Column", "Meaning"))
    frame = pd.DataFrame(rows, columns=[column.name for column in columns], dtype=TEXT)
    return Listing("Glossary", "What each column means.", columns, frame)
