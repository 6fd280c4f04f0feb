"""Running the pipeline under Prefect and Dask. A run with `--direct` imports none of this.

Read `server` (finding a Prefect server, or starting `embedded_server`), then `executor` (stages as tasks),
`task_runner` (where mapped tasks run) and `artifacts` (what Prefect shows of the results). A *mapped task*
is one of many like pieces within a stage, such as a scenario. Only those go to a Dask cluster.
"""
