"""Running the command as a user would, with its time and memory."""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from benchmarks.figures import timed
from riskpipe.flows.executor import TITLES

COMMAND = [sys.executable, "-P", "-u", "-c", "from riskpipe.flows.cli import main; main()"]


@dataclass
class Watched:
    seconds: float = 0
    cpu_seconds: float = 0
    """Of the command and its children."""
    peak_gb: dict[str, float] = field(default_factory=dict)
    """By stage: the most memory that the command and its children held together."""


def watch(*arguments: object, source: Path | None = None) -> Watched:
    """The command prints a line as each stage ends. `source` holds another version's package."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    environment |= {"PYTHONPATH": str(source)} if source else {}
    watched, samples, ended = Watched(), [0], threading.Event()
    stages = {title: name for name, title in TITLES.items()}

    def sample(process: psutil.Process) -> None:
        while not ended.wait(0.25):
            with suppress(psutil.Error):
                samples.append(sum(p.memory_info().rss for p in (process, *process.children(recursive=True))))

    def run() -> None:
        command = [*COMMAND, *map(str, arguments)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
            threading.Thread(target=sample, args=(psutil.Process(process.pid),), daemon=True).start()
            for line in process.stdout or ():
                if stage := stages.get(line.strip().partition("  ")[0]):
                    watched.peak_gb[stage] = max(samples) / 1e9
                    del samples[:-1]
        ended.set()
        if process.returncode:
            raise RuntimeError(f"riskpipe {arguments[0]} ended with status {process.returncode}")

    before = sum(os.times()[2:4])
    watched.seconds = timed(run)[1]
    watched.cpu_seconds = sum(os.times()[2:4]) - before
    return watched
