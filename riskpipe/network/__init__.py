"""The graph, the trace, cables from segments, and outage linking."""
