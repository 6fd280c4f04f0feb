"""From segments to cables and networks, and from outages to the cables that failed."""

from riskpipe.network.build import build_network
from riskpipe.network.linking import link_outages
from riskpipe.network.results import Links, Network

__all__ = ["Links", "Network", "build_network", "link_outages"]
