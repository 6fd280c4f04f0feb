"""Restoration by plain searches, one fault at a time, written from the method's description.

A grid is a list of `Edge`s. Nothing here is shared with the solver: no zones, trees or arrays.
"""

from typing import NamedTuple

PROTECTION = ("breaker", "fuse")


class Edge(NamedTuple):
    a: object
    b: object
    kind: str = "link"
    is_open: bool = False
    remote: bool = False


def search(starts, edges, avoiding=frozenset()):
    """The nodes reached along the edges. A transformer is passed from a to b only."""
    steps = {}
    for edge in edges:
        steps.setdefault(edge.a, []).append(edge.b)
        if edge.kind != "transformer":
            steps.setdefault(edge.b, []).append(edge.a)
    seen = set(starts) - avoiding
    pending = list(seen)
    while pending:
        for node in steps.get(pending.pop(), ()):
            if node not in seen and node not in avoiding:
                seen.add(node)
                pending.append(node)
    return seen


def still_off(edges, sources, fault):
    """The nodes that are off after the trip, remote switching and manual switching; None if it is dead."""
    closed = [edge for edge in edges if not edge.is_open]
    live = search(sources, closed)
    if fault not in live:
        return None
    level = [edge for edge in closed if edge.kind != "transformer"]
    faulted = search([fault], [edge for edge in level if edge.kind not in PROTECTION])
    spared = search(sources, closed, faulted)
    lost = live - spared

    untripped = [edge for edge in level if edge.a not in spared and edge.b not in spared]
    faulted = search([fault], [edge for edge in untripped if edge.kind == "link" or not edge.remote])
    after_remote = lost - search(sources, [e for e in edges if e.remote or not e.is_open], faulted)

    faulted = search([fault], [edge for edge in level if edge.kind == "link"])
    return lost, after_remote, after_remote - search(sources, edges, faulted)
