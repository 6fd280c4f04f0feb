"""Who loses supply when a cable fails, and which step brings each of them back.

Read `solver` first: it knows only nodes, edges and devices, and rests on the tree algorithms in `trees`.
`switching` puts a traced network into that form and the answers on its cables. `customers` is the entry
point; it also counts customers where there are no devices.

A *zone* is all that lies between the same devices. A *step* is remote switching, manual switching or the
repair. *Protection* is a breaker or a fuse.
"""
