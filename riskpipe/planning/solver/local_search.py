"""From multipliers to a choice that meets the limits, for a problem without joints."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from riskpipe.arrays import Floats, Ints
from riskpipe.indexing import ranges, sums
from riskpipe.planning.solver.problem import ROUNDING, Problem, row_max, smallest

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


class _Moves:
    """A problem's open options, each with what it uses of every limit that any option of its item does."""

    def __init__(self, problem: Problem) -> None:
        use, limits, self.problem = problem.use, len(problem.limit), problem
        item, option = np.divmod(np.repeat(np.arange(use.shape[0]), np.diff(use.indptr)), problem.options)
        pairs, pair = np.unique(item * limits + use.indices, return_inverse=True)
        self._owner, self._limit = np.divmod(pairs, max(limits, 1))
        self._use = sums(pair * problem.options + option, use.data, len(pairs) * problem.options)
        self._rows = np.arange(len(pairs)) * problem.options
        self._edges = np.searchsorted(self._owner, np.arange(len(problem) + 1))
        self.item, self.option = np.nonzero(np.isfinite(problem.value))
        self._value = problem.value[self.item, self.option]
        self._move, self._pair = ranges(self._edges[self.item], self._edges[self.item + 1])
        self._amount = self._use[self._rows[self._pair] + self.option[self._move]]

    def effects(self, choice: Ints) -> tuple[Floats, Ints, Ints, Floats]:
        """What each move adds to the value; and the move, the limit and the amount of each change in use."""
        change = self._amount - self._use[self._rows + choice[self._owner]][self._pair]
        entry = np.flatnonzero(change != 0)
        gain = self._value - self.problem.value_of(choice)[self.item]
        return gain, self._move[entry], self._limit[self._pair[entry]], change[entry]

    def make(self, moves: Ints, choice: Ints) -> Floats:
        """Change `choice`, and return what that adds to the use."""
        added = np.zeros(len(self.problem.limit))
        for item, option in zip(self.item[moves], self.option[moves], strict=True):
            own = slice(self._edges[item], self._edges[item + 1])
            rows = self._rows[own]
            added[self._limit[own]] += self._use[rows + option] - self._use[rows + choice[item]]
            choice[item] = option
        return added


def rounded(problem: Problem, multipliers: Floats, start: Ints | None = None) -> Ints:
    """Solve the linear relaxation over the options that are nearly best at `multipliers`, and round it.

    At most one item per limit is split, so the result is close to the limits. Other items stay as in `start`,
    or take their best option.
    """
    relaxed = problem.relaxed(multipliers)
    choice = relaxed.argmax(axis=1) if start is None else start.copy()
    regret = row_max(relaxed)[:, None] - relaxed
    regret[np.arange(len(problem)), choice] = np.inf
    limits, count = len(problem.limit), 200 + 40 * len(problem.limit)
    room = problem.limit - problem.used(choice)
    worth = multipliers + problem.multiplier_scale()
    while True:
        moves = _varied(regret, choice, count)
        if not len(moves) or not limits:
            return choice
        item, value = moves // problem.options, problem.value.ravel()
        now = item * problem.options + choice[item]
        gain, change = value[moves] - value[now], problem.use[moves] - problem.use[now]
        unit, own = float(np.abs(gain).mean()) or 1.0, np.unique(item, return_inverse=True)[1]
        # A column for each move, then one for the excess over each limit. A row for each limit, then item.
        move, each = np.arange(len(moves)), np.arange(limits)
        rows = np.concatenate([change.indices, each, limits + own])
        columns = np.concatenate([np.repeat(move, np.diff(change.indptr)), len(moves) + each, move])
        entries = [(worth / unit)[change.indices] * change.data, -np.ones(limits), np.ones(len(moves))]
        solved = _cheapest(
            np.append(-gain / unit, np.full(limits, 100)),
            sparse.csr_array((np.concatenate(entries), (rows, columns))),
            np.append(room * worth / unit, np.ones(own[-1] + 1)),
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
    regret = row_max(relaxed)[:, None] - relaxed
    regret[np.isfinite(relaxed).sum(axis=1) < 2] = np.inf
    astray = np.flatnonzero(choice != relaxed.argmax(axis=1))
    astray = astray[:: 1 + len(astray) // (4 * breadth)]
    near = smallest(np.where(regret > 0, regret, np.inf).ravel(), 4 * breadth + 40 * len(multipliers))
    tied = np.flatnonzero((regret == 0).sum(axis=1) > 1)[: 4 * breadth]
    room = problem.limit + ROUNDING / 2 * np.abs(problem.limit) - problem.used(choice)
    relieving = [
        _relieving_items(problem, choice, regret, limit) for limit in np.flatnonzero(room < 0).tolist()
    ]
    items = np.unique(np.concatenate([astray, tied, near // problem.options, *relieving]))

    part, result = problem.take(items), choice.copy()
    rate, own = FIRST_PENALTY * (multipliers + 0.05 * problem.multiplier_scale()), choice[items]
    entries = np.bincount(part.use.indices, minlength=len(multipliers))
    least = 0.1 * sums(part.use.indices, np.abs(part.use.data), len(entries)) / np.maximum(entries, 1)
    moves = _Moves(part)
    kept, kept_value = (own.copy(), part.value_of(own).sum()) if (room >= 0).all() else (own, -np.inf)
    for attempt in range(PENALTY_ROUNDS):
        penalties = _Penalties(rate, least * (attempt > 0))
        for _ in range(100 + 10 * len(multipliers)):
            step = _best_step(moves, multipliers, own, room, penalties, breadth)
            if not len(step):
                break
            room = room - moves.make(step, own)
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
    return smallest(-row_max(-multiplier), 30)


def _best_step(
    moves: _Moves, multipliers: Floats, choice: Ints, room: Floats, penalties: _Penalties, breadth: int
) -> Ints:
    """The move, or else the pair, that most raises the value less the penalties for broken limits."""
    is_move, nothing = moves.option != choice[moves.item], np.empty(0, np.int64)
    if not is_move.any():
        return nothing
    (gain, move, limit, change), count = moves.effects(choice), len(is_move)
    penalised = penalties.of(np.arange(len(room)), -room)
    more_penalty = penalties.of(limit, change - room[limit]) - penalised[limit]
    merit = gain - np.bincount(move, more_penalty, count)
    noise = 1e-9 * float(np.abs(gain[is_move]).mean()) + 1e-13 * float(np.abs(more_penalty).max(initial=0))
    if merit.max() > noise:
        return merit.argmax(axis=0, keepdims=True)

    loss = np.where(is_move, np.bincount(move, change * multipliers[limit], count) - gain, np.inf)
    mends = np.bincount(move, more_penalty < 0, count) > 0
    is_few = np.zeros(count, bool)
    is_few[smallest(loss, breadth)] = is_few[smallest(np.where(mends, loss, np.inf), breadth // 4)] = True
    if not len(few := np.flatnonzero(is_few)):
        return nothing
    by_limit, own_entry = np.zeros((len(room), len(few))), np.flatnonzero(is_few[move])
    by_limit[limit[own_entry], few.searchsorted(move[own_entry])] = change[own_entry]
    both, item = np.add.outer(merit[few], merit[few]), moves.item[few]
    for index in np.flatnonzero(2 * by_limit.max(axis=1, initial=0) > room).tolist():
        # Two moves' penalties add up, unless both touch the limit.
        amount = by_limit[index, touch := np.flatnonzero(by_limit[index])]
        own = penalties.of(index, amount - room[index]) - penalised[index]
        together = penalties.of(index, amount[:, None] + amount - room[index]) - penalised[index]
        both.ravel()[(len(few) * touch[:, None] + touch).ravel()] -= (together - (own[:, None] + own)).ravel()
    both[item[:, None] == item] = -np.inf
    best = both.argmax()
    return few[list(divmod(best, len(few)))] if both.flat[best] > noise else nothing
