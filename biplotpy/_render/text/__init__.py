"""Fonts, the size of text, and colours in which it can be read."""
