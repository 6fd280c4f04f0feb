"""What the log says of where an outage was, short of naming its asset.

`callers` finds who reported it, and `cable_sets` the cables of a named network, postcode or region. `levels`
tells its voltage level, and `outside` whether it was on the register's cables at all.
"""
