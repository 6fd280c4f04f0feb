"""From segments to cables and networks, and from outages to the cables that failed."""

from riskpipe.network.linking.stage import link_outages
from riskpipe.network.results import Links, Network
from riskpipe.network.stage import build_network

__all__ = ["Links", "Network", "build_network", "link_outages"]
