"""The few lines that end a run."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from rich.padding import Padding

from riskpipe.outputs.text.digest import summary_of
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.trust import first_fixes
from riskpipe.results import Results

from .console import console
from .publishing import STANDARD_FILES


@dataclass(frozen=True)
class Summary:
    lines: list[str]
    warnings: list[str]
    files: list[str]

    @classmethod
    def of(cls, results: Results) -> Self:
        facts = Facts.of(results)
        fixes, rest = first_fixes(facts)
        more = [f"The report has {rest}, under Evidence and Data."] * bool(rest)
        return cls(summary_of(facts), [*fixes, *more], results.run["files"])

    def show(self, out: Path) -> None:
        console.print("", *self.lines, sep="\n")
        if self.warnings:
            console.print("\nTo fix first (the table `findings` in risk.gpkg has every row):", style="bold")
            for line in self.warnings:
                console.print(Padding(f"- {line}", (0, 0, 0, 2), expand=False))
        console.print(f"\nResults in {out}", style="bold", soft_wrap=True)
        for name, content in STANDARD_FILES.items():
            if name in self.files:
                console.print(f"  {name:<22}{content}")
