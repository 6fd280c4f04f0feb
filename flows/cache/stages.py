"""Running a stage, or reusing its stored result.

A stage's key is a hash of the code and of all its arguments: settings by their values and the bytes of the
files that they name, and earlier results by their own keys. A stage sees nothing but its arguments, so a
stored result under the same key cannot be stale.
"""

import dataclasses
import hashlib
import json
import time
import weakref
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any, ParamSpec, Self, TypeVar

from pydantic import BaseModel

from riskpipe.parallel import Mapper

from ..executor import Executor
from . import packing
from .fingerprints import FileHashes, sources_in, versions

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Stages:
    """The stages of one run. `store` is the folder of stored results; None stores and reuses nothing."""

    def __init__(self, executor: Executor, store: Path | None) -> None:
        self.mapper: Mapper = executor
        self.hashes = FileHashes()
        self.timings: dict[str, float] = {}
        self.reused: list[str] = []
        self.database_reads: dict[str, str] = {}
        """For each stage that read a database, a hash of the tables that it made."""
        self.executor, self._store = executor, store
        self._keys: dict[int, str] = {}
        self._saver = ThreadPoolExecutor(1)
        self._saves: list[Future[None]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        """Results are stored while the next stage runs. Wait for that, also after an error."""
        self._saver.shutdown()
        for save in () if error_type else self._saves:
            save.result()

    def run(
        self,
        name: str,
        function: Callable[Arguments, Result],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result:
        """Run `function` as the stage `name`, unless its result is stored."""

        def work() -> Result:
            key = self._key(function, args, kwargs)
            if any(source.database for _, source in sources_in((args, kwargs))):
                # Nothing tells whether a database has changed, so it is read, and known by what it gave.
                result = function(*args, **kwargs)
                self.database_reads[name] = packing.digest(packing.pack(result))
                return self.identify(result, self.database_reads[name])
            if (stored := self._load(name, key)) is not None:
                self.reused.append(name)
                return self.identify(stored, key)
            result = function(*args, **kwargs)
            self.hashes.check_unchanged()
            self._save(name, key, result)
            return self.identify(result, key)

        return self.always(name, work)

    def always(self, name: str, work: Callable[[], Result]) -> Result:
        """Run a stage that is never reused."""
        start = time.perf_counter()
        result = self.executor.stage(name, work)
        self.timings[name] = round(time.perf_counter() - start, 3)
        self.executor.finished(name, self.timings[name], name in self.reused)
        return result

    def join(
        self, function: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result:
        """Combine results, too cheaply to be worth storing, into one that a later stage can take."""
        return self.identify(function(*args, **kwargs), self._key(function, args, kwargs))

    def identify(self, result: Result, key: str) -> Result:
        """Let later stages take `result`, a dataclass whose content `key` stands for."""
        self._keys[id(result)] = key
        weakref.finalize(result, self._keys.pop, id(result), None)
        return result

    def _key(self, function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> str:
        given = [args, {name: value for name, value in kwargs.items() if name != "mapper"}]
        code = [versions(), function.__module__, function.__name__]
        # The year settles which century a two-digit year is in.
        text = json.dumps([code, date.today().year, given], default=self._describe)
        return hashlib.sha256(text.encode()).hexdigest()

    def _describe(self, value: Any) -> Any:
        if id(value) in self._keys:
            return self._keys[id(value)]
        if isinstance(value, BaseModel):
            files = [self.hashes.of(source) for _, source in sources_in(value)]
            return [value.model_dump(mode="json"), value.model_dump(mode="json", exclude_unset=True), files]
        if isinstance(value, date):
            return value.isoformat()
        if dataclasses.is_dataclass(value):
            return vars(value)
        raise TypeError(f"a stage takes settings and other stages' results, not a {type(value).__name__}")

    def _load(self, name: str, key: str) -> Any:
        if self._store is None or not (file := self._store / f"{name}.{key[:40]}.zip").exists():
            return None
        try:
            return packing.load(file)
        except Exception:  # however the file is damaged, running the stage again mends it
            return None

    def _save(self, name: str, key: str, result: Any) -> None:
        if self._store is not None:
            self._saves.append(self._saver.submit(_replace, self._store, name, key, packing.pack(result)))
            if self.executor.worker is None:  # there is no second core
                self._saves.pop().result()


def _replace(store: Path, name: str, key: str, members: packing.Members) -> None:
    """Keep the latest result of each stage. On a full disk the run goes on without."""
    partial = store / f"{name}.partial"
    try:
        store.mkdir(exist_ok=True)
        for earlier in store.glob(f"{name}.*"):
            earlier.unlink()
        packing.save(members, partial)
        partial.replace(store / f"{name}.{key[:40]}.zip")
    except (OSError, MemoryError):
        with suppress(OSError):
            partial.unlink()
