"""What every benchmark returns, and how it is timed and shown."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

Result = TypeVar("Result")


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str = ""
    at_most: float | None = None
    at_least: float | None = None

    def row(self) -> str:
        target = ""
        if self.at_most is not None:
            target = f"at most {self.at_most:g}" + ("" if self.value <= self.at_most else ": **missed**")
        if self.at_least is not None:
            target = f"at least {self.at_least:g}" + ("" if self.value >= self.at_least else ": **missed**")
        value = f"{self.value:,.0f}" if abs(self.value) >= 1000 else f"{self.value:.3g}"
        return f"| {self.name} | {f'{value} {self.unit}'.strip()} | {target} |"


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """Return what `work` returns, and the seconds that it took."""
    start = time.perf_counter()
    result = work()
    return result, time.perf_counter() - start


def show(figures: Iterable[Figure]) -> None:
    """Print a Markdown table."""
    print("| Figure | Measured | Target |\n|---|---|---|")
    for figure in figures:
        print(figure.row(), flush=True)
