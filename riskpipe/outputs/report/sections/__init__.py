"""The report's sections, one to a module.

`opening` is the first screen. `report.page` gives the order of the others.
"""
