"""A plan of three projects, of which the first has more of everything than fits on a page."""

import pandas as pd

from riskpipe.outputs.projects import described_projects
from riskpipe.outputs.text.facts import Facts
from riskpipe.results import Results
from riskpipe.schema.features import REGISTER_VALUES

CARRIED = ["street", 'the "size"', "asset number", "remark"]
STREET = "<b>Avenue</b> [% 1+1 %] of the Twenty-Seventh of September"


def crowded(results):
    tables = dict(results.tables)
    projects, planned = tables["projects"].head(3), tables["replacements"]
    first = projects["project_id"].iloc[0]
    ids = planned["project_id"].where(planned["project_id"].isin(projects["project_id"]), first)
    planned = planned.assign(project_id=ids, reason="committed", joint_saving=100.0)
    assert (ids == first).sum() > 15
    cables = tables["cables"]["cable_id"]
    values = [pd.DataFrame({"name": name, "cable_id": cables, "text": STREET}) for name in CARRIED]
    tables |= {
        "projects": projects.assign(cables=ids.value_counts()[projects["project_id"]].array),
        "replacements": planned,
        "register_values": REGISTER_VALUES.conform(pd.concat(values).assign(number=None, total=None)),
    }
    settings = results.run["settings"] | {"outputs": {"carry": CARRIED, "currency": "€"}}
    run = results.run | {"settings": settings}
    return Results(tables | described_projects(Facts(Results(tables, run))), run)
