"""A policy as the field crew's table."""

from itertools import compress

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Ints
from riskpipe.maintenance.masts.model import Mast, Policy
from riskpipe.schema.base import TEXT


def all_states(mast: Mast) -> Ints:
    """Return every joint state, by component (rows) and combination (columns)."""
    return np.indices(mast.shape).reshape(len(mast.shape), -1)


def look_up(mast: Mast, policy: Policy, states: Ints) -> tuple[Bools, Ints]:
    """Return the renewals and the next interval, with the whole horizon ahead."""
    renew, interval = policy.decide(0, list(states))
    return np.array(renew), np.broadcast_to(interval, states.shape[1:]).astype(np.int64)


def renewal_texts(mast: Mast, renew: Bools) -> pd.Series:
    """Return the names of the renewed components of each column; nothing where there is none."""
    names = [part.name for part in mast.components]
    distinct, which = np.unique((1 << np.arange(len(names))) @ renew, return_inverse=True)
    texts = [", ".join(compress(names, bits >> np.arange(len(names)) & 1)) or None for bits in distinct]
    return pd.Series(pd.array(texts, dtype=TEXT).take(which))


def state_texts(mast: Mast, states: Ints) -> pd.Series:
    """Return each column as in "pole 2, crossarm 1". A negative state is unknown."""
    text = pd.Series("", index=range(states.shape[1]), dtype=TEXT)
    for k, (part, size) in enumerate(zip(mast.components, mast.shape, strict=True)):
        labels = [f"{', ' if k else ''}{part.name} {state}" for state in (*range(1, size + 2), "unknown")]
        text += pd.array(labels, dtype=TEXT).take(states[k])
    return text


def lookup_table(mast: Mast, policy: Policy) -> pd.DataFrame:
    """Return a row for every joint state, with a column `state_<name>` for each component."""
    states = all_states(mast)
    renew, interval = look_up(mast, policy, states)
    columns = {f"state_{part.name}": state + 1 for part, state in zip(mast.components, states, strict=True)}
    return pd.DataFrame({**columns, "renew": renewal_texts(mast, renew), "interval_years": interval})
