"""The configuration that runs the City of Kitchener's water mains as they are published."""

import tomllib
from pathlib import Path

from riskpipe.config.root import Config

FOLDER = Path(__file__).parents[2] / "shared" / "data" / "kitchener"

TEMPLATE = """\
[observation]
start = 1997-01-01
end = {end_year}-12-31

[inputs.cables]
path = '{folder}/{register}'

[inputs.cables.columns]
segment_id = "WATMAINID"
installed = "INSTALLATION_DATE"
material = "MATERIAL"
length_m = "Shape__Length"

[inputs.outages]
path = '{folder}/Water_Main_Breaks.csv'
crs = "EPSG:4326"
keep = {{ BREAK_TYPE = ["MAIN"] }}

[inputs.outages.columns]
outage_id = "WATBREAKINCIDENTID"
started = "INCIDENT_DATE"
asset_id = "ASSETID"
x = "X"
y = "Y"

[linking]
repair_piece_max_m = 0

[model]
covariates = ["material", "PIPE_SIZE"]

[costs]
replacement_per_m = 600
repair = 15_000
customer_hour = 25

[plan]
years = 5
budget_per_year = 4_000_000
"""


def kitchener_toml(end_year=2016, geometry=False):
    """The configuration's text, on the plain register or on `mains_on_roads.gpkg`. The costs are made up."""
    register = "mains_on_roads.gpkg" if geometry else "Water_Mains.csv"
    return TEMPLATE.format(folder=FOLDER.as_posix(), register=register, end_year=end_year)


def kitchener_config(end_year=2016, geometry=False):
    """The same, parsed. A test calls `tests.support.shared("data/kitchener")` first."""
    return Config.model_validate(tomllib.loads(kitchener_toml(end_year, geometry)))
