"""The ordination methods. Each returns the same kind of result, an ``Ordination``."""
