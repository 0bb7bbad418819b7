"""Partial least squares (PLS), for responses and for classes, with its cross-validation."""
