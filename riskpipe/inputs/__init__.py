"""Files and databases become clean tables and a list of findings.

Read in this order:

1. `stage`: the whole stage, and `result`: what it hands on.
2. `table`: one input from its parts. It gets each file from `formats`, finds our columns with
   `column_mapping`, and types them with `typed_columns`, which uses `parsing` and, for a log, `log_columns`.
3. `geometry`: shapes, coordinate systems, and lines that are drawn more than once.
4. `tables` and `outage_log`: the checks of each input. `references` matches the ids by which one input names
   another. `decisions` reads what a planner has decided.
5. `autoconfig`: what `riskpipe init` uses to write a first configuration.

A *part* is one entry of an input in the configuration, with its own files, columns and constants. A *segment*
is a row of the register; a cable may have several. A *finding* records something that was set aside, filled
in or assumed. A *domain* is a GIS file's own list of codes with their *labels*.
"""

from typing import TYPE_CHECKING

from riskpipe.lazy import on_first_use

if TYPE_CHECKING:
    from riskpipe.inputs.formats.files import files_of
    from riskpipe.inputs.result import CableInputs, CoordinateFrame
    from riskpipe.inputs.stage import read_cable_inputs

__all__ = ["CableInputs", "CoordinateFrame", "files_of", "read_cable_inputs"]
__getattr__ = on_first_use(
    __name__,
    files_of="formats.files",
    CableInputs="result",
    CoordinateFrame="result",
    read_cable_inputs="stage",
)
