"""Which cables adjoin, and so can share a project."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Ints
from riskpipe.indexing import at, components, join
from riskpipe.network.cables.assembly import Assembly
from riskpipe.network.topology.devices import kinds_of
from riskpipe.network.topology.joints import BUSBAR_ENDS, Joints
from riskpipe.schema.inputs import BREAKER, FUSE, LINK, SWITCH, TRANSFORMER


def adjoining_cables(joints: Joints, assembly: Assembly, devices: pd.DataFrame) -> pd.DataFrame:
    """Return each pair of cables that share a joint, or have only breakers, fuses and switches between them.

    Meeting at a source or at a transformer's lower side does not count. Nor does a link, which may be long.
    """
    count = max(len(assembly.cables), 1)
    segment = np.append(np.repeat(np.arange(len(joints.ends)), 2), joints.tap_segment)
    node = np.append(joints.ends.ravel(), joints.tap_node)[assembly.in_cable[segment]]
    cable = assembly.cable[segment[assembly.in_cable[segment]]]
    device, u, v = (joints.between[name].to_numpy() for name in ("device", "u", "v"))
    kind, is_busbar = at(kinds_of(devices), device, LINK), joints.is_busbar
    is_busbar[v[kind == TRANSFORMER]] = True

    def pairs(place: Ints, kept: Bools) -> Ints:
        place, own = np.divmod(_distinct(place[kept] * count + cable[kept]), count)
        i, j = join(place, place)
        return (own[i] * count + own[j])[i < j]

    keys = pairs(node, ~is_busbar[node])
    if (switches := np.isin(kind, (BREAKER, FUSE, SWITCH))).any():
        place = components(joints.count, u[switches], v[switches])
        crowded = np.bincount(place[node], minlength=joints.count) > BUSBAR_ENDS
        crowded[place[is_busbar]] = True
        keys = np.append(keys, pairs(place[node], ~crowded[place[node]]))
    first, second = np.divmod(_distinct(keys), count)
    return pd.DataFrame({"cable": first, "neighbour": second})


def _distinct(keys: Ints) -> Ints:
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) != 0]
