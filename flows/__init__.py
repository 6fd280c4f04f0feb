"""The application: it runs the library's stages in order, and is the only part that knows of commands.

Read in this order:

1. `cli` and `commands/`: the `riskpipe` command. `console` and `summary` print.
2. `pipeline` and `plan_stages`: the stages, in order. `study` gathers their tables, and `publishing` writes
   them as `files`; `early_layers` begins on that during the run.
3. `replanning`: the stages after the forecast, from a finished folder. `plan_inputs` stores what they read.
4. `checking`: the first stages alone, for `riskpipe check`.
5. `cache/`: reusing a stage whose arguments have not changed.
6. `executor`, and under Prefect `prefect_flow`, `orchestration/` and `telemetry`: who does the work.
   `worker` is the second process.

A *stage* is one function of the library, from tables to tables. A *study* is the published tables and the
facts of `run.json`, as far as the run has come. An *executor* runs stages, directly or as Prefect tasks.
"""

from .telemetry import switch_off_telemetry

switch_off_telemetry()
