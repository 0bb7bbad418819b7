"""The ordinations. Each module gives the same kind of result: an Ordination."""
