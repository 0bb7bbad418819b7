"""Geometry and linear algebra on plain arrays."""
