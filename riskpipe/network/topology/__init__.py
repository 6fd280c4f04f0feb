"""How lines join, and which source feeds each.

`levels` ranks the voltages. `joints` then finds where things meet: it takes the `nodes` of the line ends,
places `devices` and `substations`, and closes `gaps`, searching by way of `lines`. `links` lets drawn busbars
and service lines take part in that. `graph` splits the segments into edges, lets `supply` settle the
transformers, and runs `trace` on the result. `connections` and `networks` read the answers off.

A *tap* is a node in the middle of a segment. A *loose* end meets no other. *Gear* is every edge that is no
line. A *feed* is where supply enters a network: a source, or a transformer's lower side.
"""
