"""The chain methods and results that treat the classes as a model."""

from .state import Chain


class Models(Chain):
    """The chain methods and results that treat the classes as a model."""
