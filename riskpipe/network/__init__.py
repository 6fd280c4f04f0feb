"""From segments to cables and networks, and from outages to the cables that failed."""

from riskpipe.network.results import Links, Network

__all__ = ["Links", "Network"]
