"""The data behind the report's map.

Read `data`, which gathers `shapes`, `styles` and `fields`. `network` adds the views of the trace, `budgets`
the slider's plans, and `briefs` each project's page.
"""
