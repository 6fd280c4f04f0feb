"""What a check finds."""

from dataclasses import dataclass

LEVEL, Z_95 = 0.05, 1.96
"""The significance level of every test, and its two-sided normal deviate."""


@dataclass(frozen=True)
class Check:
    topic: str
    text: str
    weakness: str = ""
    """A few words on what is wrong; empty if the check is passed."""

    @property
    def name(self) -> str:
        """Its key in `run.json`."""
        return self.topic.lower().replace(" ", "_")

    @property
    def verdict(self) -> str:
        return "weak" if self.weakness else "sound"
