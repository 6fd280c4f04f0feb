"""How a stage hands out independent pieces of work without knowing who runs them."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar

Result = TypeVar("Result")


class Mapper(Protocol):
    """Returns `[function(item, *shared) for item in items]`, wherever it runs them.

    `function` is defined at the top of a module and has no side effects, and its arguments can be pickled:
    it may run in another process, and more than once. `label` is shown as progress.
    """

    def __call__(
        self, label: str, function: Callable[..., Result], items: Sequence[Any], *shared: Any
    ) -> list[Result]: ...


def serial(label: str, function: Callable[..., Result], items: Sequence[Any], *shared: Any) -> list[Result]:
    """The `Mapper` that works here and now."""
    return [function(item, *shared) for item in items]


class Later(Protocol):
    """Makes the call `function(*arguments)` after those that it was given before, perhaps in another process.

    As for a `Mapper`, the call can be pickled and may be made twice. Whoever hands out a `Later` waits for
    its calls, and raises their errors.
    """

    def __call__(self, function: Callable[..., object], *arguments: Any) -> None: ...


def at_once(function: Callable[..., object], *arguments: Any) -> None:
    """The `Later` that does not wait."""
    function(*arguments)
