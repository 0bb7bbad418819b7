"""The ``Biplot`` class, which is built from one immutable state and a mixin for each topic."""
