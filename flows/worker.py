"""A second Python process, so that a run uses two cores.

Threads would not do: GDAL's writing, and most of the work on a small network, hold the interpreter lock. The
standard process pools would run a calling script a second time, and outlive a run that is killed.

The worker only saves time. A call that fails there, for whatever reason, is made again in this process, so
results and errors are the same without it. This module imports no library, so the worker can start first.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import IO, Any, TypeVar

Result = TypeVar("Result")
_Message = list[memoryview]

YOUNG_OBJECTS = 100_000
"""Python looks for garbage after so many new objects. At its own 700, that takes a tenth of a run."""
_PIPE_BYTES = 2**20


class Worker:
    """Get one from `second_core`. Functions must be defined at the top of a module, to be pickled."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._widen_pipes()
        self._queue, self._busy, self._is_closed = ThreadPoolExecutor(1), threading.Lock(), False
        self._queue.submit(self._exchange, _pickled(sys.path))

    def submit(self, function: Callable[..., Result], *arguments: Any) -> Future[Result]:
        """Make the call after all that were submitted before it. Its arrays must not change meanwhile."""
        try:
            message = _pickled((function, arguments))
        except Exception:
            message = []
        return self._queue.submit(self._call, message, function, arguments)

    def call_if_idle(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """For two threads that share work: one gets the worker, and the other works in this process."""
        if not self._busy.acquire(blocking=False):
            return function(*arguments)
        try:
            return self.submit(function, *arguments).result()
        finally:
            self._busy.release()

    def share(
        self, function: Callable[..., Result], items: Sequence[Any], *shared: Any
    ) -> Iterator[tuple[int, Result]]:
        """Yield each item's position and result. The worker starts at the front, and we at the back."""
        futures = [self.submit(function, item, *shared) for item in items[:-1]]
        try:
            for place in reversed(range(len(items))):
                is_ours = place == len(futures) or futures[place].cancel()
                yield place, function(items[place], *shared) if is_ours else futures[place].result()
        finally:
            for future in futures:
                future.cancel()

    def close(self) -> None:
        """End the process, in whatever it is doing. Nothing is read or written for it afterwards."""
        self._is_closed = True
        self._process.kill()
        self._queue.shutdown(cancel_futures=True)
        with suppress(OSError), self._process:  # what is left in the pipe cannot be sent
            pass

    def _call(self, message: _Message, function: Callable[..., Result], arguments: tuple[Any, ...]) -> Result:
        if answer := self._exchange(message):
            return answer[0]
        if self._is_closed:
            raise CancelledError
        return function(*arguments)

    def _exchange(self, message: _Message) -> list[Any]:
        """Return a list of the one result, or an empty one."""
        assert self._process.stdin and self._process.stdout
        if not message or self._process.poll() is not None:
            return []
        try:
            _send(message, self._process.stdin)
            return list(_receive(self._process.stdout))
        except Exception:  # a message is cut short, so no later one could be understood
            self._process.kill()
            self._process.wait()
            return []

    def _widen_pipes(self) -> None:
        """Each pipeful costs the thread that reads it a wait for the interpreter lock."""
        if sys.platform == "linux":
            import fcntl

            for pipe in filter(None, (self._process.stdin, self._process.stdout)):
                with suppress(OSError):  # the system may allow less
                    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


@contextmanager
def second_core() -> Iterator[Worker | None]:
    """Yield a worker, or None if there is no core for it."""
    from riskpipe.parallel import has_second_core  # the worker runs this file before it has our path

    worker = None
    if has_second_core():
        with suppress(OSError):  # a locked-down machine may forbid starting programs
            worker = Worker()
    try:
        yield worker
    finally:
        if worker:
            worker.close()


def _pickled(value: object) -> _Message:
    """Return the pickle and, uncopied, the memory of its arrays."""
    arrays: list[pickle.PickleBuffer] = []
    outline = pickle.dumps(value, pickle.HIGHEST_PROTOCOL, buffer_callback=arrays.append)
    return [memoryview(outline), *(array.raw() for array in arrays)]


def _send(message: _Message, pipe: IO[bytes]) -> None:
    pickle.dump([len(part) for part in message], pipe)
    pipe.writelines(message)
    pipe.flush()


def _receive(pipe: Any) -> Any:
    outline, *arrays = parts = [bytearray(size) for size in pickle.load(pipe)]
    if any(pipe.readinto(part) < len(part) for part in parts):
        raise EOFError
    return pickle.loads(outline, buffers=arrays)


def _serve() -> None:
    """The worker's side. It ends when its input does, and so with the run, even if that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(YOUNG_OBJECTS)
    calls, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not pass for an answer
    sys.path[:] = _receive(calls)
    for module in ("riskpipe.planning", "riskpipe.outputs.gis.geopackage"):
        import_module(module)
    answer: list[Any] = []
    while True:
        _send(_pickled(answer), answers)
        answer = _answer(*_receive(calls))


def _answer(function: Callable[..., Any], arguments: tuple[Any, ...]) -> list[Any]:
    try:
        return [function(*arguments)]
    except Exception:
        return []


if __name__ == "__main__":
    _serve()
