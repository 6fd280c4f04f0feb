"""Types into a workbook in headless LibreOffice, then sorts and filters each sheet it typed in, and saves.

Run it with the Python that LibreOffice was built for: `python3 office_editor.py WORKBOOK PROFILE EDITS`.
EDITS is JSON: for each sheet, the id in a row's first cell, and what to type under each heading. It prints
the drop-down of each such sheet's column Decision.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.sheet import TableFilterField
from com.sun.star.sheet.FilterOperator import EMPTY
from com.sun.star.table import TableSortField

HEADER_ROW = 3


def options(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def desktop_at(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(1200):
        try:
            context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except NoConnectException:
            time.sleep(0.1)
        else:
            return context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
    raise TimeoutError("LibreOffice did not start")


def edit(sheet, rows):
    cursor = sheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    end = cursor.RangeAddress
    cells = sheet.getCellRangeByPosition(0, 0, end.EndColumn, end.EndRow).getDataArray()
    headings, ids = list(cells[HEADER_ROW]), [row[0] for row in cells]
    for name, typed in rows.items():
        for heading, value in typed.items():
            cell = sheet.getCellByPosition(headings.index(heading), ids.index(name))
            cell.setString(value) if isinstance(value, str) else cell.setValue(value)

    decision = headings.index("Decision")
    table = sheet.getCellRangeByPosition(0, HEADER_ROW, end.EndColumn, end.EndRow - (ids[-1] == "Total"))
    by_id = uno.Any("[]com.sun.star.table.TableSortField", (TableSortField(Field=0, IsAscending=False),))
    uno.invoke(table, "sort", (options(SortFields=by_id, ContainsHeader=True),))
    undecided = table.createFilterDescriptor(True)
    undecided.ContainsHeader = True
    undecided.setFilterFields((TableFilterField(Field=decision, Operator=EMPTY),))
    table.filter(undecided)  # which hides the very rows that were typed in
    return (
        sheet.getCellByPosition(decision, HEADER_ROW + 1).Validation.getFormula1().replace('"', "").split(";")
    )


if __name__ == "__main__":
    workbook, profile = (Path(path).resolve().as_uri() for path in sys.argv[1:3])
    pipe = f"riskpipe{os.getpid()}"
    accept = f"--accept=pipe,name={pipe};urp;"
    with subprocess.Popen(["soffice", f"-env:UserInstallation={profile}", "--headless", accept]) as office:
        desktop = desktop_at(pipe)
        try:
            book = desktop.loadComponentFromURL(workbook, "_blank", 0, options(Hidden=True))
            edits = json.loads(sys.argv[3])
            print(json.dumps({name: edit(book.Sheets.getByName(name), edits[name]) for name in edits}))
            book.store()
            book.close(True)
        finally:
            desktop.terminate()
