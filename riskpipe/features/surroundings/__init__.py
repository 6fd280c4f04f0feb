"""What the user's map layers say of each cable: soil, groundwater, trees and the like.

Read `layer_values`. It cuts the cables into straight `edges`, lays them over polygons (`polygon_overlay`) or
cells (`raster_values`), and takes one value for each cable with `weighted`.
"""
