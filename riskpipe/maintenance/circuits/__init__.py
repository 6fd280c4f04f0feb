"""Inspection intervals of HV circuits, by the delay-time model.

Read `model` (failures and cost at a given interval), `history` (the same along real inspection dates), `fit`
and `cohorts` (the rates), then `case`. For a register go on with `logs`, `schedule` and `register`.

A *defect* is a flaw that an inspection can find, and its *delay* is the time until it fails. A *cohort* is
the circuits of one range of ages. A *stretch* is a time in which one component of one circuit is in one
cohort and is not inspected. A component's *share* is its part of the cohort's defects.
"""
