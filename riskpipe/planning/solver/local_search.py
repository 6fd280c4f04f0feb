"""From multipliers to a choice that meets the limits, for a problem without joints."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from riskpipe.arrays import Floats, Ints
from riskpipe.planning.solver.problem import ROUNDING, Problem, smallest

MOST_MOVES = 5000
"""The rounding's linear programme grows up to this, which still takes under a second."""
FIRST_PENALTY, PENALTY_GROWTH, PENALTY_ROUNDS = 1.5, 3, 12
"""Passing a limit costs its multiplier times a factor, which grows each time the search ends beyond it.

It starts just above 1, where passing stops being worth it, and ends where no gain could outweigh it.
"""


@dataclass(frozen=True)
class _Penalties:
    rate: Floats
    least: Floats
    """Any excess counts as this much more, or a tiny one would be left for ever."""

    def of(self, limit: Ints | int, excess: Floats) -> Floats:
        return np.where(excess > 0, self.rate[limit] * (excess + self.least[limit]), 0)


def rounded(problem: Problem, multipliers: Floats, start: Ints | None = None) -> Ints:
    """Solve the linear relaxation over the options that are nearly best at `multipliers`, and round it.

    At most one item per limit is split, so the result is close to the limits. Other items stay as in `start`,
    or take their best option.
    """
    relaxed = problem.relaxed(multipliers)
    choice = relaxed.argmax(axis=1) if start is None else start.copy()
    regret = relaxed.max(axis=1, keepdims=True) - relaxed
    regret[np.arange(len(problem)), choice] = np.inf
    limits, count = len(problem.limit), 200 + 40 * len(problem.limit)
    room = problem.limit - problem.use_of(choice).sum(axis=0)
    worth = multipliers + problem.multiplier_scale()
    while True:
        moves = _varied(regret, choice, count)
        if not len(moves) or not limits:
            return choice
        gain, change = _effects(problem, choice, moves)
        item = np.unique(moves // problem.options, return_inverse=True)[1]
        once = sparse.csr_array((np.ones(len(moves)), (item, np.arange(len(moves)))))
        unit = float(np.abs(gain).mean()) or 1.0
        rows = [[sparse.diags_array(worth / unit) @ change.T, -sparse.eye_array(limits)], [once, None]]
        solved = _cheapest(
            np.append(-gain / unit, np.full(limits, 100)),
            sparse.block_array(rows, format="csr"),
            np.append(room * worth / unit, np.ones(once.shape[0])),
        )
        if solved is None:
            return choice
        share, excess = np.split(solved, [len(moves)])
        if len(moves) < count or excess.sum() < 1e-6 or count > MOST_MOVES:
            taken = moves[share > 0.5]
            choice[taken // problem.options] = taken % problem.options
            return choice
        count *= 4


def _cheapest(cost: Floats, rows: sparse.csr_array, most: Floats) -> Floats | None:
    """Minimise cost · x, with `rows` x ≤ `most` and x ≥ 0. SciPy's `linprog` is slow to load and to call."""
    lp, count = highspy.Highs(), len(cost)
    lp.setOptionValue("output_flag", False)
    lp.setOptionValue("presolve", "off")
    lp.addVars(count, np.zeros(count), np.full(count, np.inf))
    lp.changeColsCost(count, np.arange(count, dtype=np.int32), cost)
    lp.addRows(
        len(most), np.full(len(most), -np.inf), most, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
    )
    lp.run()
    is_solved = lp.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return np.array(lp.getSolution().col_value) if is_solved else None


def _varied(regret: Floats, choice: Ints, count: int) -> Ints:
    """The moves of least regret, with some from and to each option so that ties cannot crowd those out."""
    options = regret.shape[1]
    moves = [smallest(regret.ravel(), count)]
    for now in range(options * (count >= options**2)):
        items = np.flatnonzero(choice == now)
        moves += [
            items[smallest(regret[items, to], count // options**2)] * options + to for to in range(options)
        ]
    return np.unique(np.concatenate(moves))


def exchanged(problem: Problem, multipliers: Floats, choice: Ints, breadth: int) -> Ints:
    """Change one or two items at a time, first to meet the limits and then to use up what is left of them.

    Pairs are sought among `breadth` options. Penalties that grow get the search out of dead ends
    (Morris 1993), but the result breaks a limit if every choice on the way did.
    """
    relaxed = problem.relaxed(multipliers)
    regret = relaxed.max(axis=1, keepdims=True) - relaxed
    regret[np.isfinite(relaxed).sum(axis=1) < 2] = np.inf
    astray = np.flatnonzero(choice != relaxed.argmax(axis=1))
    astray = astray[:: 1 + len(astray) // (4 * breadth)]
    near = smallest(np.where(regret > 0, regret, np.inf).ravel(), 4 * breadth + 40 * len(multipliers))
    tied = np.flatnonzero((regret == 0).sum(axis=1) > 1)[: 4 * breadth]
    room = problem.limit + ROUNDING / 2 * np.abs(problem.limit) - problem.use_of(choice).sum(axis=0)
    relieving = [
        _relieving_items(problem, choice, regret, limit) for limit in np.flatnonzero(room < 0).tolist()
    ]
    items = np.unique(np.concatenate([astray, tied, near // problem.options, *relieving]))

    part, result = problem.take(items), choice.copy()
    rate, own = FIRST_PENALTY * (multipliers + 0.05 * problem.multiplier_scale()), choice[items]
    entries = np.bincount(part.use.indices, minlength=len(multipliers))
    least = 0.1 * abs(part.use).sum(axis=0) / np.maximum(entries, 1)
    kept, kept_value = (own.copy(), part.value_of(own).sum()) if (room >= 0).all() else (own, -np.inf)
    for attempt in range(PENALTY_ROUNDS):
        penalties = _Penalties(rate, least * (attempt > 0))
        for _ in range(100 + 10 * len(multipliers)):
            step = _best_step(part, multipliers, own, room, penalties, breadth)
            if not len(step):
                break
            room = room - _effects(part, own, step)[1].sum(axis=0)
            own[step // part.options] = step % part.options
            if (room >= 0).all() and (value := part.value_of(own).sum()) > kept_value:
                kept, kept_value = own.copy(), value
        if (room >= 0).all():
            break
        rate = np.where(room < 0, PENALTY_GROWTH * rate, rate)
    result[items] = kept
    return result


def _relieving_items(problem: Problem, choice: Ints, regret: Floats, limit: int) -> Ints:
    """The items that can take most off one limit's use for the least regret."""
    use = (problem.use @ np.eye(1, len(problem.limit), limit)[0]).reshape(regret.shape)
    relief = use[np.arange(len(problem)), choice, None] - use
    multiplier = np.divide(regret, relief, out=np.full(regret.shape, np.inf), where=relief > 0)
    return smallest(multiplier.min(axis=1), 30)


def _effects(problem: Problem, choice: Ints, moves: Ints) -> tuple[Floats, sparse.csr_array]:
    """What each move, a position in `value.ravel()`, adds to the value and to the use."""
    item = moves // problem.options
    now, value = item * problem.options + choice[item], problem.value.ravel()
    return value[moves] - value[now], problem.use[moves] - problem.use[now]


def _best_step(
    problem: Problem, multipliers: Floats, choice: Ints, room: Floats, penalties: _Penalties, breadth: int
) -> Ints:
    """The move, or else the pair, that most raises the value less the penalties for broken limits."""
    is_move = np.isfinite(problem.value)
    is_move[np.arange(len(problem)), choice] = False
    moves = np.flatnonzero(is_move)
    if not len(moves):
        return moves
    gain, change = _effects(problem, choice, moves)
    penalised, limit = penalties.of(np.arange(len(room)), -room), change.indices
    more_penalty = penalties.of(limit, change.data - room[limit]) - penalised[limit]
    move = np.repeat(np.arange(len(moves)), np.diff(change.indptr))
    merit = gain - np.bincount(move, more_penalty, len(moves))
    noise = 1e-9 * float(np.abs(gain).mean()) + 1e-13 * float(np.abs(more_penalty).max(initial=0))
    if merit.max() > noise:
        return moves[[merit.argmax()]]

    loss = change @ multipliers - gain
    mends = np.bincount(move, more_penalty < 0, len(moves)) > 0
    few = np.union1d(smallest(loss, breadth), smallest(np.where(mends, loss, np.inf), breadth // 4))
    moves, gain, by_limit = moves[few], gain[few], change[few].toarray().T
    item = moves // problem.options
    both = np.where(item[:, None] == item, -np.inf, gain[:, None] + gain)
    alone = np.zeros(len(moves))
    for index in np.flatnonzero(2 * by_limit.max(axis=1, initial=0) > room).tolist():
        # Two moves' penalties add up, unless both touch the limit.
        own = penalties.of(index, by_limit[index] - room[index]) - penalised[index]
        alone += own
        touch = np.flatnonzero(by_limit[index])
        together = penalties.of(index, by_limit[index, touch, None] + by_limit[index, touch] - room[index])
        both[np.ix_(touch, touch)] -= together - penalised[index] - own[touch, None] - own[touch]
    both -= alone[:, None] + alone
    return moves[list(np.unravel_index(both.argmax(), both.shape))] if both.max() > noise else moves[:0]
