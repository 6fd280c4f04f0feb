"""What decisions and keeping a plan take, and how good the estimates are: `python -m benchmarks.decisions`.

Give a number of cables for another size than 5,000. Times are CPU times, against one plain solve.
"""

import sys
import time
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.figures import Figure, show
from benchmarks.planning_fleets import budget_terms, synthetic_fleet
from riskpipe.inputs.decisions.rows import decision_rows
from riskpipe.parallel import serial
from riskpipe.planning.decisions.costs import decided_plan
from riskpipe.planning.decisions.estimates import estimated_costs
from riskpipe.planning.decisions.keeping import kept_plan
from riskpipe.planning.model.joints import joints_of
from riskpipe.planning.programme import solve

DECISIONS = 300


def _cpu(work):
    start = time.process_time()
    return work(), time.process_time() - start


def measure(quick: bool = False, count: int = 5000) -> list[Figure]:
    terms = budget_terms(synthetic_fleet(count // 5 if quick else count, 1), projects=True)
    fleet = terms.fleet
    joints = joints_of(len(fleet), *fleet.pairs)
    free, plain = _cpu(lambda: solve(terms, joints))
    works = terms.works(free.choice).assign(cable_id=lambda rows: fleet.ids.array[rows["cable"]])

    def under(rows: pd.DataFrame):
        rows = decision_rows([rows.assign(decision="never", file="benchmark", row=1)])
        return replace(terms, fleet=replace(fleet, decisions=rows))

    rivals = np.argsort(-terms.benefit[:, 0] / terms.cost[:, 0])[: 2 * DECISIONS : 2]
    many = under(pd.DataFrame({"cable_id": fleet.ids.array[rivals], "decision_number": rivals}))
    took = _cpu(lambda: decided_plan(many, joints, serial))[1]

    largest = works.groupby("project")["benefit"].sum().nlargest(5).index
    few = under(works[works["project"].isin(largest)].rename(columns={"project": "decision_number"}))
    decided = decided_plan(few, joints, serial)
    costs = decided.costs.assign(estimate=estimated_costs(few, few.fleet.decisions, free, joints))
    error = (costs["estimate"] / costs["decision_cost"] - 1).abs()[costs["cost_method"] == "solved"]

    figures = [
        Figure(f"{len(rivals)} decisions on {len(fleet):,} cables, costed", took / plain, "plain solves"),
        Figure("Largest error of an estimate, over five projects ruled out", 100 * error.max(), "%"),
        Figure(
            "Cables in the earlier plan that those five leave", (~works["project"].isin(largest)).sum(), ""
        ),
    ]
    for loss in (0.001, 0.01):
        (_, kept), took = _cpu(lambda loss=loss: kept_plan(few, decided.plan, joints, works, loss))
        name = f"Within {loss:.1%}"
        figures += [
            Figure(
                f"{name}: kept, where the best plan keeps {kept['kept_by_best']}", kept["kept_cables"], ""
            ),
            Figure(f"{name}: no plan keeps more than", kept["kept_at_most"], ""),
            Figure(f"{name}: time", took / plain, "plain solves"),
        ]
    return figures


if __name__ == "__main__":
    show(measure(count=int(sys.argv[1]) if sys.argv[1:] else 5000))
