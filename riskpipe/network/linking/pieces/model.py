"""How well a repair piece fits an outage, by a model whose weights are learned from the log itself.

The fault lies on the caller's own cable, on the path that feeds it, anywhere on its feeder, or near the
outage's location: a mixture with a density per metre of cable. With only a set of cables, it lies anywhere on
them. The piece is dated some time after the outage: a mixture with a density per year.

Other pieces occur at a steady rate per metre and year. So

    odds = p / (1 - p) × place density × time density / rate of other pieces,

where p is the share of outages that leave a piece. Expectation-maximisation fits all of these.
It starts from the priors below, which weigh as much as a few outages and so decide a short log.
"""

from dataclasses import dataclass, replace

import numpy as np

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import sums
from riskpipe.network.linking.pieces.matching import assign, chances

SCALES_M = np.array([4.0, 16.0, 64.0])
"""The mean distances of the three meanings of "near"."""
OWN, PATH, FEEDER, NEAR_ON_FEEDER, NEAR, PLACES = 0, 1, 2, slice(3, 6), slice(6, 9), 9
NO_CALLER, SEVERAL_BRANCHES, ONE_BRANCH, UNTRACED, RECORDED, IN_SET = range(6)
NO_POINT, CALLERS_HOME, OWN_POINT = range(3)
_PRIOR_OUTAGES = 10
_ROUNDS = 4

_DELAY_DAYS = np.array([-366, -3, 4, 15, 61, 331, 401])
"""Where each class of delay begins. Pieces dated by year have two more: the same year, and a later one."""
_DELAY_PRIOR = np.array([0.05, 0.35, 0.2, 0.15, 0.13, 0.07, 0.05, 0.87, 0.13])
_BY_YEAR = (np.arange(len(_DELAY_PRIOR)) >= len(_DELAY_DAYS)).astype(np.int64)


def kind_of(caller: Ints, point: Ints) -> Ints:
    """Outages that are placed in the same way share one mixture."""
    return 3 * caller + point


def delay_class(delay_days: Ints, years_later: Ints, by_year: Bools) -> Ints:
    exact = np.searchsorted(_DELAY_DAYS, delay_days, side="right") - 1
    return np.where(by_year, len(_DELAY_DAYS) + (years_later > 0), exact)


def nearness(distance_m: Floats) -> Floats:
    """Return the density per metre of cable under each scale. Wider circles hold more cables side by side."""
    return np.exp(-distance_m[:, None] / SCALES_M) / (2 * SCALES_M * (1 + SCALES_M / 50))


@dataclass(frozen=True)
class PiecePairs:
    """Pairs of an outage and a piece, sorted by both."""

    outage: Ints
    piece: Ints
    kind: Ints
    density: Floats
    """By pair and place."""
    delay: Ints
    on_feeder: Bools


@dataclass(frozen=True)
class Model:
    place_share: Floats
    """By kind and place."""
    delay_share: Floats
    leaves_piece: Floats
    """By kind."""
    other_pieces: float
    """Per metre and year."""
    in_reach: Floats
    """By kind: the chance that a fault for which no piece was found lay within the search at all."""
    late_years: int

    def odds(self, pairs: PiecePairs) -> Floats:
        class_days = np.diff(_DELAY_DAYS, append=max(365 * (self.late_years + 0.5), 500))
        class_years = np.append(class_days / 365, [1, max(self.late_years, 1)])
        place = np.einsum("ij,ij->i", pairs.density, self.place_share[pairs.kind])
        prior = (self.leaves_piece / (1 - self.leaves_piece))[pairs.kind]
        return prior * place * (self.delay_share / class_years)[pairs.delay] / self.other_pieces + 1e-12

    def match(self, pairs: PiecePairs) -> tuple[Bools, Floats]:
        """Return the chosen pairs, and each pair's probability. Any piece is preferred to none."""
        odds = self.odds(pairs)
        chosen = assign(pairs.outage, pairs.piece, np.log1p(odds))
        return chosen, chances(pairs.outage, pairs.piece, odds, chosen)


def fit_model(pairs: PiecePairs, kinds: Ints, pieces: int, metre_years: float, late_years: int) -> Model:
    """Fit the model to outages of the given `kinds`, and `pieces` laid over `metre_years` of cable."""
    prior = _place_prior()
    outages = np.bincount(kinds, minlength=len(prior))
    spare = max(pieces - 0.8 * len(kinds), 0.1 * pieces)
    everywhere = np.ones(len(prior))
    model = Model(prior, _DELAY_PRIOR, 0.8 * everywhere, (spare + 1) / metre_years, everywhere, late_years)
    for _ in range(_ROUNDS if len(pairs.outage) else 0):
        _, chance = model.match(pairs)
        delays = sums(pairs.delay, chance, len(_DELAY_PRIOR)) + _PRIOR_OUTAGES * _DELAY_PRIOR
        paired = sums(pairs.kind, chance, len(prior))
        model = replace(
            model,
            place_share=_fit_places(pairs, chance, model.place_share, prior),
            delay_share=delays / sums(_BY_YEAR, delays, 2)[_BY_YEAR],
            leaves_piece=(paired + 0.8 * _PRIOR_OUTAGES) / (outages + _PRIOR_OUTAGES),
            other_pieces=(max(pieces - chance.sum(), 0) + 1) / metre_years,
            in_reach=_in_reach(paired, outages, pieces),
        )
    return model


def _in_reach(paired: Floats, outages: Ints, pieces: int) -> Floats:
    """An untraced caller may live far from the fault: that shows as fewer pieces than other outages have."""
    caller, point = np.divmod(np.arange(len(outages)), 3)
    complete = np.isin(caller, (SEVERAL_BRANCHES, ONE_BRANCH, RECORDED, IN_SET))
    guess = np.clip(pieces / outages.sum(), 0.01, 0.95)
    usual = (paired[complete].sum() + _PRIOR_OUTAGES * guess) / (outages[complete].sum() + _PRIOR_OUTAGES)
    found = (paired + _PRIOR_OUTAGES * usual) / (outages + _PRIOR_OUTAGES)
    odds_ratio = found / (1 - found) * (1 - usual) / usual
    return np.where(complete | (point == OWN_POINT), 1, np.minimum(odds_ratio, 1))


def _fit_places(pairs: PiecePairs, chance: Floats, share: Floats, prior: Floats) -> Floats:
    share = share.copy()
    for kind in np.unique(pairs.kind):
        rows = (pairs.kind == kind) & (chance > 0.01)
        density, weight = pairs.density[rows], chance[rows]
        for _ in range(20):
            counts = share[kind] * ((weight / (density @ share[kind] + 1e-300)) @ density)
            counts += _PRIOR_OUTAGES * prior[kind]
            share[kind] = counts / counts.sum()
    return share


def _place_prior() -> Floats:
    caller, point = np.divmod(np.arange(18), 3)
    traced = np.isin(caller, (SEVERAL_BRANCHES, ONE_BRANCH))[:, None]
    # An outage's own point is more often at the fault than its caller's home is.
    near = np.array([[0, 0, 0], [0.02, 0.1, 0.1], [1.2, 0.5, 0.3]])[point]
    prior = np.zeros((18, PLACES))
    prior[:, OWN] = np.where(caller == NO_CALLER, 1e-9, 0.2)
    prior[:, [PATH, FEEDER]] = traced * 0.3
    prior[:, NEAR_ON_FEEDER] = traced * near
    prior[:, NEAR] = near * np.where(traced, 0.25, np.where(point == CALLERS_HOME, 3, 1)[:, None])
    return prior / prior.sum(axis=1, keepdims=True)
