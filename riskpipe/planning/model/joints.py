"""Where cables meet, and which of them form one project."""

import numpy as np
from scipy import sparse

from riskpipe.arrays import Ints
from riskpipe.indexing import components, ranges


def joints_of(count: int, first: Ints, second: Ints) -> sparse.csr_array:
    """Return a matrix of cables by joints, in which two cables share a joint exactly if they are a pair.

    Three cables at one joint are three pairs, but joining them saves only two mobilisations. So a pair and
    its common neighbours become one joint where all of them adjoin each other; a pair that is in none of
    those is a joint of its own. The order of the pairs does not matter.
    """
    pairs = np.unique((np.minimum(first, second) * count + np.maximum(first, second))[first != second])
    low, high = np.divmod(pairs, max(count, 1))
    one_way = sparse.csr_array((np.ones(len(low), np.int32), (low, high)), shape=(count, count))
    near = (one_way + one_way.T + sparse.eye_array(count, dtype=np.int32)).tocsr()

    around = near[low].multiply(near[high]).tocsr()
    size = np.diff(around.indptr)
    fingerprint = around @ np.random.default_rng(0).integers(2**63, size=count)
    _, example, kind = np.unique(fingerprint, return_index=True, return_inverse=True)
    sets = around[example]
    all_adjoin = (sets @ near).multiply(sets).sum(axis=1) == size[example] ** 2
    sets, alone = sets[np.flatnonzero(all_adjoin)].T.tocsr(), np.flatnonzero(~all_adjoin[kind])
    alone = alone[sets[low[alone]].multiply(sets[high[alone]]).sum(axis=1) == 0]
    ends = (np.tile(np.arange(len(alone)), 2), np.concatenate([low[alone], high[alone]]))
    plain = sparse.csr_array((np.ones(2 * len(alone), np.int32), ends), shape=(len(alone), count))
    return sparse.hstack([sets, plain.T]).tocsr()


def entries_of(matrix: sparse.csr_array, rows: Ints) -> tuple[Ints, Ints]:
    """For each entry in these rows, the position of its row among them, and its own in `matrix.data`."""
    start, stop = matrix.indptr.take(rows), matrix.indptr[1:].take(rows)
    if (stop - start).max(initial=0) > 1:
        return ranges(start, stop)
    return (row := np.flatnonzero(stop > start)), start.take(row)


def memberships(joints: sparse.csr_array, cables: Ints | None = None) -> tuple[Ints, Ints]:
    """Return the cable and the joint of each entry. Given `cables`, it is a position among those."""
    if cables is None:
        return np.repeat(np.arange(joints.shape[0]), np.diff(joints.indptr)), joints.indices.astype(np.int64)
    row, entry = entries_of(joints, cables)
    return row, joints.indices[entry].astype(np.int64)


def joints_among(joints: sparse.csr_array, cables: Ints) -> sparse.csr_array:
    """Return the rows of these cables, with only the joints that they have."""
    return joints_by_option(joints, cables, np.zeros(len(cables), np.int64))


def meetings(joints: sparse.csr_array, cable: Ints, option: Ints) -> tuple[Ints, Ints]:
    """Return the entries of `joints_by_option`."""
    row, joint = memberships(joints, cable)
    meeting = joint * (option.max(initial=0) + 1) + option[row]
    is_used = np.zeros(meeting.max(initial=0) + 1, bool)
    is_used[meeting] = True
    return row, (np.cumsum(is_used) - 1)[meeting]


def joints_by_option(joints: sparse.csr_array, cable: Ints, option: Ints) -> sparse.csr_array:
    """Return the joints of pairs of cable and option. Two pairs meet where their cables do, in one year."""
    row, meeting = meetings(joints, cable, option)
    starts = np.append(0, np.bincount(row, minlength=len(cable)).cumsum())
    return sparse.csr_array((np.ones(len(row)), meeting, starts), (len(cable), meeting.max(initial=0) + 1))


def project_labels(joints: sparse.csr_array, choice: Ints) -> Ints:
    """Number the connected sets of cables with one choice, from 0. A cable with choice 0 gets -1."""
    chosen = np.flatnonzero(choice > 0)
    cable, joint = memberships(joints, chosen)
    meeting = joint * (choice.max(initial=0) + 1) + choice[chosen][cable]
    last = np.empty(meeting.max(initial=0) + 1, np.int64)
    last[meeting] = cable
    links = np.flatnonzero(last[meeting] != cable)
    labels = np.full(len(choice), -1)
    labels[chosen] = components(len(chosen), cable[links], last[meeting[links]])
    return labels
