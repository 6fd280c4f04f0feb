"""Files and databases become clean tables and a list of findings."""

from riskpipe.inputs.result import CableInputs, CoordinateFrame

__all__ = ["CableInputs", "CoordinateFrame"]
