"""Coordinate systems and shapes.

`from_columns` finds a table's geometry, `shapes` cleans it, and `placing` brings it into the run's *frame*:
the register's CRS, and a *working* one in true metres (`crs`). For the register, `register_lines` chooses
that frame, and `redrawn_lines` merges tile pieces and phases.
"""
