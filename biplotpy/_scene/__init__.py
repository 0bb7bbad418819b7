"""Describes what to draw, as tidy frames that depend on no plotting library."""
