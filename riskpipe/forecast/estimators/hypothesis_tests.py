"""The outcome of a statistical test, and the table of them."""

from dataclasses import dataclass

import pandas as pd
from scipy.special import chdtrc


@dataclass(frozen=True)
class ChiSquareTest:
    """A χ² test, with what to say if it is significant at 5% and if it is not."""

    test: str
    subject: str
    statistic: float
    degrees_of_freedom: int
    if_significant: str
    if_not: str
    tail: float = 1.0
    """One half, if the hypothesis lies on the edge of what the parameter can be."""

    @property
    def p_value(self) -> float:
        return float(self.tail * chdtrc(self.degrees_of_freedom, max(self.statistic, 0)))


def tests_table(outcomes: list[ChiSquareTest]) -> pd.DataFrame:
    return pd.DataFrame(
        vars(outcome)
        | {
            "p_value": outcome.p_value,
            "conclusion": outcome.if_significant if outcome.p_value < 0.05 else outcome.if_not,
        }
        for outcome in outcomes
    )
