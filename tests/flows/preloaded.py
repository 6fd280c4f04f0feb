"""Python processes that start with the pipeline's libraries loaded, which saves seconds each.

This file also runs as the program that loads them, and forks when it is asked to. A fork is a whole process,
with its own environment, output, signals and exit status. It loads the command and Prefect's logging
itself, since they read the environment as they load.
"""

import atexit
import gc
import json
import os
import runpy
import select
import signal
import subprocess
import sys
import tempfile
import time
from functools import cache
from importlib import import_module
from pathlib import Path

LOADED = (
    "riskpipe.flows.pipeline",
    "riskpipe.flows.replanning",
    "riskpipe.outputs.gis.geopackage",
    "riskpipe.outputs.report",
    "riskpipe.outputs.workbook",
    "lifelines",
    "prefect.context",
    "fastapi",
)


def start(command, stdout, stderr, env=None, cwd=".", own_session=False, fresh=False):
    """Start `python -c ...` or `python -m ...`, which appends its output to two files, or twice to one.

    A `fresh` process loads everything itself, for a test that rests on what happens meanwhile.
    """
    command, env = list(map(str, command)), {**os.environ, "PYTHONIOENCODING": "utf-8", **(env or {})}
    if sys.platform == "linux" and not fresh:  # elsewhere, forking is impossible or unsafe
        return _Fork(command, _ask([command[1:], [stdout, stderr], env, Path(cwd).resolve(), own_session]))
    with stdout.open("ab") as out, stderr.open("ab") as errors:
        session = {"start_new_session": True, "preexec_fn": _heed_interrupts} if own_session else {}
        return subprocess.Popen(command, stdout=out, stderr=errors, env=env, cwd=cwd, **session)


class _Fork:
    """What the tests use of `subprocess.Popen`."""

    def __init__(self, command, pid):
        self.command, self.pid, self.returncode = command, pid, None

    def poll(self):
        if self.returncode is None:
            self.returncode = _ask(self.pid)
        return self.returncode

    def wait(self, timeout=float("inf")):
        deadline = time.monotonic() + timeout
        while self.poll() is None:
            if time.monotonic() > deadline:
                raise subprocess.TimeoutExpired(self.command, timeout)
            time.sleep(0.02)
        return self.returncode

    def terminate(self):
        self._send(signal.SIGTERM)

    def kill(self):
        self._send(signal.SIGKILL)

    def _send(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)


@cache
def _parent():
    env = {**os.environ, "PYTHONIOENCODING": "utf-8"}
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    parent = subprocess.Popen([sys.executable, "-P", __file__], env=env, text=True, **pipes)
    atexit.register(parent.communicate)
    return parent


def _ask(request):
    print(json.dumps(request, default=str), file=_parent().stdin, flush=True)
    if select.select([_parent().stdout], [], [], 300)[0] and (answer := _parent().stdout.readline()):
        return json.loads(answer)
    _parent().kill()
    _parent.cache_clear()
    raise RuntimeError("The process that holds the libraries loaded does not answer")


def _heed_interrupts():
    """A test run in the background has them ignored, and its children would too."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def _serve():
    """Answer a process id with its exit status, and anything else with the id of a fork that runs it."""
    gc.set_threshold(import_module("riskpipe.flows.worker").YOUNG_OBJECTS)
    with tempfile.TemporaryDirectory() as os.environ["PREFECT_HOME"]:
        for module in LOADED:
            import_module(module)
    gc.freeze()
    atexit.register(gc.freeze)  # a fork that ends need not search its objects for garbage
    for request in map(json.loads, sys.stdin):
        if isinstance(request, int):
            ended, status = os.waitpid(request, os.WNOHANG)
            answer = os.waitstatus_to_exitcode(status) if ended else None
        elif (answer := os.fork()) == 0:
            return _run(*request)
        print(json.dumps(answer), flush=True)
    os._exit(0)


def _run(arguments, outputs, env, cwd, own_session):
    for stream, path in enumerate([os.devnull, *outputs]):
        os.dup2(os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND), stream)
    os.environ.clear()
    os.environ.update(env)
    os.chdir(cwd)
    import_module("prefect.context").refresh_global_settings_context()
    if own_session:
        os.setsid()
        _heed_interrupts()
    option, program, *sys.argv[1:] = arguments
    if option == "-m":
        runpy.run_module(program, run_name="__main__", alter_sys=True)
    else:
        exec(program, {"__name__": "__main__"})


if __name__ == "__main__":
    _serve()
