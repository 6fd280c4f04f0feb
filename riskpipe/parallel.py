"""How a stage hands out independent pieces of work without knowing who runs them."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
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


def begun(
    mapper: Mapper, label: str, function: Callable[..., Result], items: Sequence[Any], *shared: Any
) -> Callable[[], list[Result]]:
    """Return a call that gives what `mapper` would. A mapper with a method `begin` sets to work at once."""
    if not items:
        return list
    if begin := getattr(mapper, "begin", None):
        return begin(label, function, items, *shared)
    return partial(mapper, label, function, items, *shared)


def has_second_core() -> bool:
    """`OMP_NUM_THREADS=1` is the usual way to ask a numerical program to keep to one core."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return cores > 1 and os.environ.get("OMP_NUM_THREADS") != "1"


def in_threads(function: Callable[[Any], Result], items: Sequence[Any]) -> list[Result]:
    """Return `[function(item) for item in items]`, two at a time.

    It is for work on long arrays, during which numpy, scipy and GEOS free the interpreter lock. The calls may
    share arrays, but no pandas object, since even reading one can rearrange it.
    """
    if len(items) < 2 or not has_second_core():
        return [function(item) for item in items]
    with ThreadPoolExecutor(2) as threads:
        return list(threads.map(function, items))


@contextmanager
def beside(work: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
    """Do `work` in another thread while the block runs, or else after it. The rules of `in_threads` hold.

    Yields a call that gives the result. An error in the block goes before one in `work`.
    """
    with ThreadPoolExecutor(1) as thread:
        result = thread.submit(work).result if has_second_core() else cache(work)
        yield result
        result()


class Later(Protocol):
    """Makes the call `function(*arguments)` after those that it was given before, perhaps in another process.

    As for a `Mapper`, the call can be pickled and may be made twice. Whoever hands out a `Later` waits for
    its calls, and raises their errors.
    """

    def __call__(self, function: Callable[..., object], *arguments: Any) -> None: ...


def at_once(function: Callable[..., object], *arguments: Any) -> None:
    """The `Later` that does not wait."""
    function(*arguments)
