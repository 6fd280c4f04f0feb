"""What changed between two runs: what `riskpipe compare` prints, and the page that it writes.

Read in this order:

1. `differences` and `printed`: the settings and inputs that differ, and the printed text.
2. `following/`: which cable of the later run is which of the earlier.
3. `failures` and `score`: the earlier forecast against the failures since.
4. `work`: the earlier plan against the later register.
5. `impact_steps` and `risk_change`: why the risk changed.
6. `result`: all of these together. `page/` shows it.

*Old* is the earlier run and *new* the later one. Both are `Results`, so nothing but their published tables
and `run.json` is used. A *kept* cable is in service in both. A *quiet* one is kept, has not failed since, and
has the same record. The *refit* is the change in the forecast of quiet cables, beyond their ageing.
"""
