"""Geometry of the picture on plain arrays: depth, polygons, densities, regions and curves."""
