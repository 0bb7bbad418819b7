"""The tables that describe the dimensions, and the search for outliers."""

from .state import Chain


class Tables(Chain):
    """The tables that describe the dimensions, and the search for outliers."""
