"""Files and databases become clean tables and a list of findings."""

from riskpipe.inputs.formats.files import files_of
from riskpipe.inputs.result import CableInputs, CoordinateFrame
from riskpipe.inputs.stage import read_cable_inputs

__all__ = ["CableInputs", "CoordinateFrame", "files_of", "read_cable_inputs"]
