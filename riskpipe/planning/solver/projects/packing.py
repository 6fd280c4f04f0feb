"""Choosing among listed projects, of which no two may share an item: set packing.

Whole projects are much better units for PuLP than items are: a project that fits and meets its floors needs
no constraints of its own. If the list holds every such project, its linear programme also gives a bound that
respects the floors, which the Lagrangian one does not.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.planning.model.joints import joints_by_option
from riskpipe.planning.solver.milp import Incumbent, Stop, solve_core
from riskpipe.planning.solver.problem import ROUNDING, Problem, smallest
from riskpipe.planning.solver.projects.beam import beam_search
from riskpipe.planning.solver.projects.listing import projects_of
from riskpipe.planning.solver.projects.packing_lp import SiftedLp

SHIFT = 2
"""A limit is moved by up to so many mean projects. Rounding leaves about one too many or too few."""
BEAM_SHIFT = 4
"""The beam search can use more projects than PuLP, and so gets those of limits that are moved further."""
LAST_GROUPS = 3
"""So many groups are solved together at the end, to have enough projects to fill the shared limits with."""


class Packing:
    """Maximise Σ value(p) x(p) over projects p, with x 0 or 1 and Σ use(p, row) x(p) ≤ limit(row).

    The rows are the problem's limits; one per item, which is in one project at most; one per item that must
    be in one; and, with a largest size, one per joint and year, since adjoining projects would merge.
    `listed` is (projects, items × options). Units are the problem's.
    """

    def __init__(self, problem: Problem, listed: sparse.csr_array, start: Ints | None) -> None:
        """`start` is a choice that meets all limits and floors, if one is known."""
        assert (
            problem.joints is not None and problem.start_use is not None and problem.start_value is not None
        )
        own = listed[:0] if start is None else projects_of(problem, start)
        self._problem, self._start = problem, None if start is None else np.arange(own.shape[0])
        self._projects = projects = sparse.vstack([own, listed], format="csr")
        item, option = np.divmod(np.arange(problem.value.size), problem.options)
        first = projects.indices[projects.indptr[:-1]]
        self._group, self._value = problem.group[item[first]], projects @ problem.value.ravel()
        self._value += problem.start_value[option[first]]

        held = (projects.data, item[projects.indices], projects.indptr)
        items, required = sparse.csr_array(held, (len(first), len(problem))), np.isinf(problem.value[:, 0])
        starts = sparse.csr_array(problem.start_use)[option[first]]
        rows = [projects @ problem.use + starts, items, -items[:, np.flatnonzero(required)]]
        if any((floor.least < 0).any() for floor in problem.project_floors):
            rows.append((projects @ joints_by_option(problem.joints, item, option)).sign())
        use = sparse.hstack(rows, format="csr")
        limit = np.concatenate([problem.limit, np.ones(len(problem)), -np.ones(required.sum())])
        limit = np.append(limit, np.ones(use.shape[1] - len(limit)))
        matters = (np.bincount(use.indices, minlength=len(limit)) > 0) | (limit < 0)
        matters[: len(problem.limit)] = True
        self._use, self._limit = use[:, np.flatnonzero(matters)], limit[matters]
        self._is_cap = self._use.minimum(0).sum(axis=0) == 0
        self._random = np.random.default_rng(0)

        self._lp = SiftedLp(self._value, self._use, self._limit, first)
        self._lp.keep_only(self._fitting(self._limit))
        self._lp.add(np.arange(own.shape[0]))
        multipliers, self._regret, self._used = self._lp.solve(self._limit)
        self._multipliers = multipliers[: len(problem.limit)]
        self.bound = float(multipliers @ self._limit - np.minimum(self._regret, 0).sum())
        """No choice made of the listed projects has more value."""

    def able_to_beat(self, value: float) -> int:
        """How many projects have so little regret that a choice with more than `value` could hold them."""
        return int((self._regret <= self.bound - value).sum())

    def beamed(self, trials: int) -> Ints | None:
        """Search the projects that the linear programme uses, and return the best choice so far.

        It is None where the beam search does not apply: a limit is a floor, or there is no start.
        """
        count = len(self._multipliers)
        if self._start is None or not count or not self._is_cap[:count].all():
            return None
        self._try_other_limits(self._limit, trials, is_rough=True)
        core = np.union1d(self._start, self._used)
        use, value = self._use[core], self._value[core]
        # A project that holds a required item, for which its row has -1, is made worth more than all others.
        worth = value - 2 * np.abs(value).sum() * (use @ ~self._is_cap)
        claims = use[:, count + np.flatnonzero(self._is_cap[count:])]
        found = beam_search(worth, use[:, :count].toarray(), claims, self._limit[:count], self._multipliers)
        if found is None:
            return None
        if self._problem.score(self._choice(core[found])) > self._problem.score(self._choice(self._start)):
            self._start = core[found]
        return self._choice(self._start)

    def searched(self, trials: int, count: int, stop: Stop) -> Incumbent:
        """Give PuLP the projects that the linear programme uses, and the `count` others of least regret."""
        self._try_other_limits(self._limit, trials)
        own = np.empty(0, np.int64) if self._start is None else self._start
        core = np.unique(np.concatenate([own, self._used, smallest(self._regret, count)]))
        start = None if self._start is None else np.isin(core, own).astype(np.int64)
        taken, found = self._solved(core, self._value[core], self._limit, start, stop)
        if taken is not None:
            self._start = taken
        left_out = self.bound - max(np.delete(self._regret, core).min(initial=np.inf), 0)
        bound = min(self.bound, max(found.bound, left_out))
        return replace(found, choice=None if taken is None else self._choice(taken), bound=bound)

    def by_group(self, trials: int, count: int, stop: Stop) -> Incumbent:
        """Fix one group's projects after another, the most constrained first. Nothing may be asked after it.

        A group keeps its own limits and pays for the shared ones, at multipliers found anew each time,
        which make up for what the earlier groups took. The last groups must meet what is left exactly.
        """
        room, fixed, calls = self._limit.copy(), [], 0
        owner = self._owners()
        groups, multipliers = np.unique(self._group), self._lp.solve(room)[0]
        pressure = (multipliers * np.abs(room))[: len(self._problem.limit)]
        order = sorted(groups, key=lambda group: -pressure[owner[: len(pressure)] == group].sum())
        for part in [*([each] for each in order[:-LAST_GROUPS]), order[-LAST_GROUPS:]]:
            is_member, is_last = np.isin(self._group, part), order[-1] in part
            self._try_other_limits(room, trials * len(part))
            multipliers, regret, used = self._lp.solve(room)
            regret[~is_member] = np.inf
            core = np.unique(np.concatenate([self._used, used, smallest(regret, count)]))
            core, is_own = core[np.isfinite(regret[core])], np.isin(owner, part) | is_last
            value = self._value[core] - self._use[core] @ (multipliers * ~is_own)
            own_stop = replace(stop, enough=np.inf, within=stop.within / len(groups))
            taken, found = self._solved(
                core, value, np.where(is_own | self._is_cap, room, np.inf), None, own_stop
            )
            calls += found.calls
            if taken is None or found.timed_out:
                return Incumbent(None, np.inf, found.timed_out, calls)
            fixed.append(taken)
            room -= self._use[taken].sum(axis=0)
            self._lp.keep_only(self._fitting(room) & ~is_member)
        return Incumbent(self._choice(np.concatenate(fixed)), np.inf, False, calls)

    def _owners(self) -> Ints:
        """For each row, the group whose projects use most of it if that is nearly all; else -1."""
        member = sparse.csr_array((np.ones(len(self._group)), (self._group, np.arange(len(self._group)))))
        share = (member @ abs(self._use)).toarray()
        return np.where(share.max(axis=0) > 0.5 * share.sum(axis=0), share.argmax(axis=0), -1)

    def _try_other_limits(self, room: Floats, trials: int, is_rough: bool = False) -> None:
        """Learn which projects could fill the gaps that rounding leaves, by solving for other limits."""
        count = len(self._problem.limit)
        use = abs(self._use[self._used][:, :count])
        shift = (BEAM_SHIFT if is_rough else SHIFT) * use.sum(axis=0) / np.maximum((use > 0).sum(axis=0), 1)
        for _ in range(trials * bool(count)):
            moved = room.copy()
            moved[:count] += shift * self._random.uniform(-1, 1, count)
            used = self._lp.solve(np.where(self._is_cap, np.maximum(moved, 0), moved), is_rough)[2]
            self._used = np.union1d(self._used, used)

    def _solved(
        self, core: Ints, value: Floats, room: Floats, start: Ints | None, stop: Stop
    ) -> tuple[Ints | None, Incumbent]:
        """The projects of `core` are the items of a problem without joints, each taken or not."""
        use = self._use[core]
        rows = np.flatnonzero(use.maximum(0).sum(axis=0) > room)
        use = use[:, rows].sorted_indices()
        by_option = sparse.csr_array(
            (use.data, use.indices, use.indptr.repeat(2)[:-1]), (2 * len(core), len(rows))
        )
        packing = Problem(np.column_stack([0 * value, value]), by_option, room[rows], 0 * core)
        found = solve_core(packing, np.ones(packing.value.shape, bool), start, stop)
        return None if found.choice is None else core[found.choice > 0], found

    def _choice(self, taken: Ints) -> Ints:
        item, option = np.divmod(self._projects[taken].indices, self._problem.options)
        choice = np.zeros(len(self._problem), np.int64)
        choice[item] = option
        return choice

    def _fitting(self, room: Floats) -> Bools:
        """The projects that by themselves break no cap."""
        most = np.where(self._is_cap, room + ROUNDING * np.abs(self._limit), np.inf)
        return ~np.logical_or.reduceat(self._use.data > most[self._use.indices], self._use.indptr[:-1])
