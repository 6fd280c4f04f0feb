"""The town's configurations."""

from riskpipe.sample.geography.surroundings import TREE_REACH_M
from riskpipe.sample.history import PERIOD
from riskpipe.sample.medium_voltage.network import VOLTAGE_KV
from riskpipe.sample.medium_voltage.restoration import MEAN_MINUTES

TWO_LEVELS = "two_levels.toml"

_OBSERVATION = f"""
[observation]  # the period in which the outage log is complete
start = {PERIOD.start}
end = {PERIOD.end}
"""

_ONE_LEVEL = f"""\
# A synthetic town. Paths are relative to this file.
{_OBSERVATION}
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
"""

_TWO_LEVELS = f"""\
# A synthetic town at medium and low voltage. Paths are relative to this file.
# A heading in double brackets is one part of an input. riskpipe.toml reads the low voltage alone.
{_OBSERVATION}
[inputs]
repeated_ids = "stages"  # the MV log has a row for each step that brought customers back

[[inputs.cables]]  # joined by their lines, and assembled from segments and repair pieces
path = "network.gpkg"
layer = "cables"
constants = {{ voltage_kv = 0.4 }}

[[inputs.cables]]  # joined by their node ids
path = "mv_network.gpkg"
layer = "cables"
constants = {{ voltage_kv = {VOLTAGE_KV} }}

[[inputs.devices]]  # breakers and ring switches, each on one end of a segment
path = "mv_network.gpkg"
layer = "switchgear"

[[inputs.devices]]  # a transformer in each substation, placed by its point
path = "network.gpkg"
layer = "substations"
columns = {{ device_id = "source_id" }}
constants = {{ kind = "transformer" }}

[[inputs.outages]]
path = "outages.csv"
crs = "EPSG:28992"  # of x and y, as a CSV file names none
constants = {{ voltage_kv = 0.4 }}

[[inputs.outages]]
path = "mv_outages.csv"
crs = "EPSG:28992"
columns = {{ network_id = "feeder" }}
constants = {{ voltage_kv = {VOLTAGE_KV} }}

[inputs.connections]
path = "network.gpkg"
layer = "connections"

[inputs.sources]
path = "mv_network.gpkg"
layer = "primary_substations"

[restoration.levels."{VOLTAGE_KV} kV"]  # the time of an LV repair is taken from the log
remote_minutes = {MEAN_MINUTES[0]:g}
switching_hours = {MEAN_MINUTES[1] / 60:g}
repair_hours = {MEAN_MINUTES[2] / 60:g}
"""

_MODEL = f"""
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
{mv_prices}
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
{mv_prices}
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

_MV_PLAIN = f"""
[costs.levels."{VOLTAGE_KV} kV"]
replacement_per_m = 170
repair = 9000
"""

_MV_FULL = f"""
[costs.levels."{VOLTAGE_KV} kV"]  # any other price is as above
replacement_per_m = 80
installation_per_m = 90
repair = 9000
classes.centre = {{ installation_per_m = 120, repair = 11000 }}
"""

BUDGET_PER_CABLE, BUDGET_PER_CABLE_WITH_MV = 60, 100


def configuration(cables: int, *, plain: bool, medium_voltage: bool = False) -> str:
    """Return the configuration of a town with this many LV cables."""
    budget = cables * (BUDGET_PER_CABLE_WITH_MV if medium_voltage else BUDGET_PER_CABLE)
    choices, mv_prices = (_PLAIN, _MV_PLAIN) if plain else (_FULL, _MV_FULL)
    inputs, mv_prices = (_TWO_LEVELS, mv_prices) if medium_voltage else (_ONE_LEVEL, "")
    budgets = {"budget": budget, "half_budget": budget // 2, "double_budget": budget * 2}
    return inputs + _MODEL + choices.format(mv_prices=mv_prices, **budgets)
