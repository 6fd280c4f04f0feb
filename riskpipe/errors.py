"""Errors that the user can act on. Any other exception is a bug of ours.

>>> import riskpipe
>>> try:
...     riskpipe.open_results("nowhere")
... except riskpipe.RiskpipeError as error:
...     print(isinstance(error, riskpipe.InputError), error.exit_status)
True 2
>>> riskpipe.OutputError.exit_status, riskpipe.InfeasibleError.exit_status
(2, 3)
"""

from collections.abc import Iterable
from difflib import get_close_matches


class RiskpipeError(Exception):
    """A problem that the command line reports without a traceback."""

    exit_status = 2


class InputError(RiskpipeError):
    """Bad input or configuration. The message names the place and the remedy."""


class OutputError(RiskpipeError):
    """The results could not be stored. Earlier results are left whole."""


class InfeasibleError(RiskpipeError):
    """No plan meets the constraints. The message names those that conflict."""

    exit_status = 3


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return " Did you mean ...?" with the known word nearest to `word`, or "" if none is near."""
    by_folded = {name.casefold(): name for name in known}
    # Failing a whole name, the start of one: "budjet" is nearest to "budget_per_year".
    by_start = {folded[: len(word)]: name for folded, name in reversed(by_folded.items())}
    for names, cutoff in ((by_folded, 0.6), (by_start, 0.8)):
        if nearest := get_close_matches(word.casefold(), names, n=1, cutoff=cutoff):
            return f" Did you mean '{names[nearest[0]]}'?"
    return ""
