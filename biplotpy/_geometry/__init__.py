"""Geometry of the plot, on plain arrays: depth, polygons, densities, regions and curves."""
