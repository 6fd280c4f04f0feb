"""The land, the streets and the map layers of the synthetic town.

Read `terrain`, `streets`, then `surroundings`.
"""
