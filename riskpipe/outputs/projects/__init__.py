"""What people need to find a project and approve it. It is added to the plan's tables on writing.

Read `description`, which fills the tables, and then `names` and `why_now`. A *brief* is a project's one page;
`brief` says what the report and the QGIS project put on it.
"""

from riskpipe.outputs.projects.description import described_projects

__all__ = ["described_projects"]
