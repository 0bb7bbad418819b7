"""The things that a figure is made of, and the canvas on which layers put them."""

from .canvas import Canvas
from .parts import Entry, Glyph

# A layer draws with these.
__all__ = ["Canvas", "Entry", "Glyph"]
