"""`report.html`: one file that works offline and prints.

Read `page`, which lists the `sections`. Each section is made of `blocks` and `charts`, which the templates
draw. `map` holds what the map's script needs.

A *block* is a paragraph, table or figure. A *brief* is one page on one project, for approval.
"""

from riskpipe.outputs.report.page import write_report

__all__ = ["write_report"]
