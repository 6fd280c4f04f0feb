"""From segments to cables and networks, and from outages to the cables that failed.

Start at `stage.build_network`, which goes through `register` (the segments as arrays), `topology` (how they
join and what feeds them), `cables` (which segments make up one asset) and `restoration` (who loses supply).
`diagnostics`, `device_layer` and `names` report on the result. `linking` then puts the outages on the cables.

A *segment* is a row of the register, and a *cable* what fails and is replaced. A *network* is a connected
part at one voltage level, a *feeder* what stays connected of it without its sources, and a *branch* the part
of a cable that lies in one feeder.
"""

from typing import TYPE_CHECKING

from riskpipe.lazy import on_first_use

if TYPE_CHECKING:
    from riskpipe.network.linking.stage import link_outages
    from riskpipe.network.results import Links, Network
    from riskpipe.network.stage import build_network

__all__ = ["Links", "Network", "build_network", "link_outages"]
__getattr__ = on_first_use(
    __name__, link_outages="linking.stage", Links="results", Network="results", build_network="stage"
)
