"""The town's `riskpipe.toml`."""

from riskpipe.sample.geography.surroundings import TREE_REACH_M
from riskpipe.sample.history import PERIOD

_INPUTS = f"""\
# A synthetic town. Paths are relative to this file.

[observation]  # the period in which the outage log is complete
start = {PERIOD.start}
end = {PERIOD.end}

[inputs.cables]  # no cable_id: cables are assembled from segments and repair pieces
path = "network.gpkg"
layer = "cables"

[inputs.outages]
path = "outages.csv"
crs = "EPSG:28992"  # of x and y, as a CSV file names none

[inputs.connections]
path = "network.gpkg"
layer = "connections"

[inputs.sources]
path = "network.gpkg"
layer = "substations"

[[covariate_layers]]  # the soil in which most of the cable lies
name = "soil"
path = "surroundings.gpkg"
layer = "soil"
column = "soil_type"

[[covariate_layers]]  # the number of trees near the cable
name = "trees"
path = "surroundings.gpkg"
layer = "trees"
within_m = {TREE_REACH_M}

[model]
covariates = ["material", "soil", "trees"]
ageing_causes = ["ageing"]  # a new cable is dug into as often as an old one
"""

_PLAIN = """
[costs]
replacement_per_m = 110
repair = 3500
customer_hour = 25

[plan]
years = 5
budget_per_year = {budget:_}
"""

_FULL = """
[risk]
horizon_years = 5
benefit_years = 40  # a cable outlives the default of 20 years by far
discount_rate = 0.03

[costs]
replacement_per_m = 35  # the cable itself
installation_per_m = 75  # digging, laying and paving
repair = 4500
fault_location_per_km = 4000
customer_hour = 25  # one household off supply for an hour

[costs.classes.centre]  # by the register's cost_class: the old town is dearer to dig in
installation_per_m = 105
repair = 6000

[costs.customer_groups]  # businesses are priced by their load
commercial = {{ per_kw = 20, per_kwh = 60 }}
industrial = {{ per_kw = 15, per_kwh = 30 }}

[[policy.preventive]]  # maintenance is advised only where it is priced
name = "diagnosis and joint repair"
detection = 0.4
success = 0.9
cost = 600
cost_per_m = 4
materials = ["PILC"]

[plan]  # starts in the year after the observation period
years = 5
budget_per_year = {budget:_}
mobilisation_cost = 2000  # paid once for adjoining cables that are replaced in one year
fund_below_cost = false

[plan.joint_works]  # a trench shared with the gas company is cheaper in that year
path = "surroundings.gpkg"
layer = "gas_works"

[[scenarios]]  # each changes only the settings of [plan] that it names
name = "half the budget"
budget_per_year = {half_budget:_}

[[scenarios]]
name = "double the budget"
budget_per_year = {double_budget:_}

[[scenarios]]
name = "no shared trenches"
without = ["joint_works"]

[outputs]
title = "Sample town (synthetic): cable replacement plan"
currency = "€"
"""

BUDGET_PER_CABLE = 60


def configuration(cables: int, *, plain: bool) -> str:
    """Return the configuration of a town of this size."""
    budget = cables * BUDGET_PER_CABLE
    choices = _PLAIN if plain else _FULL
    return _INPUTS + choices.format(budget=budget, half_budget=budget // 2, double_budget=budget * 2)
