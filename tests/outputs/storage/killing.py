"""Kill the swap at every step. It runs as a program, since a test's own process is large and slow to fork."""

import itertools
import os
import signal
import sys
from pathlib import Path

from riskpipe.outputs.storage import typed_decisions  # noqa: F401  each child would load it anew
from riskpipe.outputs.storage.folder import WORKING, recover_folder
from riskpipe.outputs.storage.swap import Swap
from tests.outputs.storage.small_results import AFTER, BEFORE, NEW, USERS, publish, visible, write


def killed_at(step, work):
    """Really kill a process at its `step`th change to the file system. Return whether it got that far."""
    if (child := os.fork()) == 0:
        try:
            steps = itertools.count()

            def dying(change):
                def call(*args, **kwargs):
                    if next(steps) == step:
                        os.kill(os.getpid(), signal.SIGKILL)
                    return change(*args, **kwargs)

                return call

            for name in ("replace", "link", "symlink", "unlink", "mkdir", "rmdir", "fsync"):
                setattr(os, name, dying(getattr(os, name)))
            work()
            os._exit(0)
        finally:
            os._exit(1)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGKILL)
    return status != 0


def check_every_step(tmp_path, links):
    os.fsync = lambda file: None  # a kill loses nothing that was written, so the disk need not be waited for
    if not links:
        Swap._can_link = lambda self: False
    outcomes = []
    for step in itertools.count():
        folder = tmp_path / str(step)
        write(folder, BEFORE)
        if not killed_at(step, lambda folder=folder: publish(folder, "new", NEW)):
            break
        found = visible(folder)
        if links or "run.json" in found:
            assert found in (BEFORE, AFTER)
        assert USERS.items() <= found.items()
        assert found.items() <= BEFORE.items() or found.items() <= AFTER.items()

        killed_at(step % 7, lambda folder=folder: recover_folder(folder))
        recover_folder(folder)
        assert visible(folder) in (BEFORE, AFTER)
        assert not any(file.is_symlink() for file in folder.rglob("*") if WORKING not in file.parts)
        outcomes.append(visible(folder) == AFTER)
        publish(folder, "new", NEW)
        assert visible(folder) == AFTER
    assert outcomes == sorted(outcomes)
    assert set(outcomes) == {False, True}
    assert visible(folder) == AFTER


if __name__ == "__main__":
    check_every_step(Path(sys.argv[1]), sys.argv[2] == "True")
