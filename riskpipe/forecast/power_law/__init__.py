"""The power law behind the default model, with its terms for material, vintage and calendar year.

Read `exposure` (cohorts and slots), `terms` (what may change with time), `fitting`, `model` (the fitted rate)
and `own_history` (what a cable's failures add).
"""
