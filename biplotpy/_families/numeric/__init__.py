"""Ordinations of one table of numbers: PCA, and regression on a map that was made elsewhere."""
