"""Let the data say how large a group of small effects is, and whether it is there at all.

The effects of a group are normal with mean 0 and one deviation. With the likelihood taken as quadratic about
its top, they and all other parameters integrate out, which gives the evidence for each deviation. Before the
data, a group is either absent or has any deviation in its range, all equally likely on a log scale.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from riskpipe.arrays import Floats, Ints

ODDS_AGAINST = 10.0
"""How many times likelier the data must be with a group than without, for it to be used."""
_STEPS = 15


@dataclass(frozen=True)
class Spread:
    deviation: float = 0.0
    """The root mean square of what it may be, if the group is there."""
    chance: float = 0.0
    """That it is there."""

    @property
    def is_proven(self) -> bool:
        return self.chance > 0.5

    @property
    def plausible(self) -> float:
        """The root mean square of what it may be, there or not."""
        return self.deviation * self.chance**0.5


def weigh_groups(
    precision: Floats,
    score: Floats,
    groups: dict[str, Ints],
    ranges: dict[str, tuple[float, float]],
    spreads: dict[str, Spread],
    presumed: str,
) -> dict[str, Spread]:
    """Revise each group's deviation in turn, given the others'.

    The log posterior is score · v - v · precision · v / 2 in all parameters v, without the groups' priors.
    `groups` are positions in v; `spreads` are the deviations so far. The `presumed` group always counts when
    another is weighed, so that the other must explain more than it could.
    """
    spreads = dict(spreads)
    for name, own in groups.items():
        prior, others = np.zeros(len(score)), np.ones(len(score), bool)
        for other, rows in groups.items():
            used = spreads[other].deviation * (spreads[other].is_proven or other == presumed)
            others[rows] = other != name and used > 0
            prior[rows] = used and used**-2
        cross = precision[np.ix_(own, others)]
        taken = np.linalg.solve(precision[np.ix_(others, others)] + np.diag(prior[others]), cross.T).T
        curvature, axes = np.linalg.eigh(precision[np.ix_(own, own)] - taken @ cross.T)
        pull = (score[own] - taken @ score[others]) @ axes * (curvature > 0)
        least, most = ranges[name]
        variance = (least * (most / least) ** np.linspace(0, 1, _STEPS))[:, None] ** 2
        gain = variance * np.maximum(curvature, 0)
        evidence = (pull**2 * variance / (1 + gain) - np.log1p(gain)).sum(axis=1) / 2
        total = np.logaddexp.reduce(evidence)
        log_odds = total - np.log(_STEPS * ODDS_AGAINST)
        typical = float(np.sqrt(np.exp(evidence - total) @ variance[:, 0]))
        spreads[name] = Spread(typical, float(expit(log_odds)))
    return spreads
