"""What the rows of the outage log mean.

Read `outages`, which uses `duration_units`, `row_order`, `incidents`, `coarse_dates` and `set_aside`. Then
`observation` finds the period in which the log is complete.

An *incident* is one outage, however many rows it has: its restoration *stages*, or *updates* of one record. A
*coarse* date is only a month or a year. An outage that is *set aside* stays in the table and does not count.
"""
