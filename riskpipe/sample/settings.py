"""The town's `riskpipe.toml`."""

from riskpipe.sample.history import PERIOD
from riskpipe.sample.surroundings import TREE_REACH_M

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

_FULL = _PLAIN


def configuration(cables: int, *, plain: bool) -> str:
    """Return the configuration of a town of this size."""
    return _INPUTS + (_PLAIN if plain else _FULL).format(budget=cables * 50)
