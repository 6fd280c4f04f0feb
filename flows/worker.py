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
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import IO, Any, TypeVar

Result = TypeVar("Result")
Pending = Future[list[Result] | Callable[[], Result]]
"""A call that was submitted: in the end its one result, or what is left to call here. See `outcome`."""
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
        self._queue, self._busy, self._here = ThreadPoolExecutor(1), threading.Lock(), threading.Lock()
        self._queue.submit(self._exchange, _pickled(sys.path))

    def submit(self, function: Callable[..., Result], *arguments: Any) -> Pending[Result]:
        """Make the call after all that were submitted before it. Its arrays must not change meanwhile."""
        try:
            message = _pickled((function, arguments))
        except Exception:
            message = []

        return self._queue.submit(lambda: self._exchange(message) or partial(function, *arguments))

    def call_if_idle(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """For two threads that share work: one gets the worker, and the other works in this process."""
        if self._busy.acquire(blocking=False):
            try:
                if isinstance(answer := self.submit(function, *arguments).result(), list):
                    return answer[0]
            finally:
                self._busy.release()
        with self._here:
            return function(*arguments)

    def share(
        self, function: Callable[..., Result], items: Sequence[Any], *shared: Any, keep_last: bool = True
    ) -> Iterator[tuple[int, Result]]:
        """Return each item's position and result.

        The worker starts at the front at once, and we at the back when the results are asked for.
        """
        calls = [self.submit(function, item, *shared) for item in items[: len(items) - keep_last]]

        def from_the_back() -> Iterator[tuple[int, Result]]:
            try:
                for place in reversed(range(len(items))):
                    is_ours = place == len(calls) or calls[place].cancel()
                    yield place, function(items[place], *shared) if is_ours else outcome(calls[place])
            finally:
                for call in calls:
                    call.cancel()

        return from_the_back()

    def close(self) -> None:
        """End the process, in whatever it is doing. Nothing is read or written for it afterwards."""
        self._process.kill()
        self._queue.shutdown(cancel_futures=True)
        with suppress(OSError), self._process:  # what is left in the pipe cannot be sent
            pass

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


def outcome(call: Pending[Result]) -> Result:
    """Wait for the call's result. If the worker gave none, make the call in this thread."""
    while not wait([call], timeout=0.2).done:  # on Windows, Ctrl-C does not end an unlimited wait
        pass
    return answer[0] if isinstance(answer := call.result(), list) else answer()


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
    outline, *arrays = parts = [_memory(size) for size in pickle.load(pipe)]
    if any(pipe.readinto(part) < len(part) for part in parts):
        raise EOFError
    return pickle.loads(outline, buffers=arrays)


def _memory(size: int) -> Any:
    """numpy asks the system for large pages, which are several times as quick to fill."""
    return bytearray(size) if size < 2**22 else import_module("numpy").empty(size, "uint8").data


def _serve() -> None:
    """The worker's side. It ends when its input does, and so with the run, even if that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(YOUNG_OBJECTS)
    calls, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not pass for an answer
    sys.path[:] = _receive(calls)
    for module in ("planning", "outputs.gis.geopackage"):
        import_module(f"riskpipe.{module}")
    import_module("riskpipe.flows.files").prepare_maps()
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
