"""Impact, costs and risk: what each cable's failures cost, and what replacing it saves.

Start with `stage`, which puts the rest together:

- `costs` prices repairs and replacements, `customers` lost supply, and `consequences` all else.
- `restoration`, `restoration_times`, `impact_check` and `trips` say who is off supply, and for how long.
- `benefit` sums what a replacement avoids, from the year that `plan_start` gives.
- `health` and `band_scale` sort the cables into bands.

*Impact* is the cost of one failure, and *risk* is expected failures × impact. A *consequence* is a further
cost of a failure, and a *gain* is what a new cable saves each year besides failures. *Benefit* is the
discounted risk that a replacement avoids, plus its gains.

`assess_risk` returns a `Risk`. Here a finished run is priced again, with 1,000 for safety at each failure:

>>> from riskpipe.config.risk import Consequence
>>> from riskpipe.outputs.reading import open_results
>>> results = open_results("results")
>>> config, tables = results.config, results.tables
>>> costs = config.costs.model_copy(update={"consequences": [Consequence(kind="safety", amount=1000)]})
>>> risk = assess_risk(tables["cables"], tables, config.risk, costs)
>>> isinstance(risk, Risk), len(risk.tables["risk_matrix"])
(True, 20)
>>> (risk.cables["impact"] - tables["cables"]["impact"]).round().unique().tolist()
[1000.0]
"""

from riskpipe.risk.stage import Risk, assess_risk

__all__ = ["Risk", "assess_risk"]
