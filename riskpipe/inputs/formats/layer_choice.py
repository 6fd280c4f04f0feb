"""Which layer or sheet of a file is meant."""

from collections.abc import Sequence

from riskpipe.errors import InputError, suggestion
from riskpipe.inputs.formats.raw import Request, folded


def choose_layer(names: Sequence[str], kind: str, file: str, request: Request) -> str:
    """The configured one, the only one, or the one that is named after the input."""
    asked = request.layer
    if asked in names:
        return str(asked)
    if not names:
        raise InputError(f"{file} holds no data. Export it again.")
    if asked is None and len(names) == 1:
        return names[0]
    alike = [name for name in names if folded(name) == folded(asked or request.name)]
    if len(alike) == 1:
        return alike[0]
    problem = f"has no {kind} '{asked}'.{suggestion(asked, names)}" if asked else f"has several {kind}s."
    raise InputError(f"{file} {problem} Set `layer` in {request.section} to one of: {', '.join(names)}.")
